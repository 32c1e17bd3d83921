"""The manufacturer who gives a little more after each refusal."""

from typing import Annotated

import numpy as np
from pydantic import Field

from nvgame.core import Number
from nvgame.core.tolerances import NOISE
from nvgame.game.moves import NoOffer, Observation, Offer
from nvgame.game.terms import FEE, multiple
from nvgame.solvers.best_response import best_deal
from nvgame.solvers.concession import concession_ranges
from nvgame.solvers.participation import reservation_fee
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller


class ConcedingManufacturer(ManufacturerStrategy):
    """Opens with its best offer, and moves one term the retailer's way after each refusal.

    It keeps to an offer that is taken, and concedes nothing that it expects to take it below its
    own reservation.
    """

    kind = "conceding"
    yields_to_plug_ins = True
    must_lead = True
    informed = True
    step: Annotated[Number, Field(gt=0, le=1)] = 0.01
    """As a share of the chain's margin on a unit, of its best profit for a payment, or of 1."""

    def start(
        self, brief: InformationSet, outlet: InformationSet, rng: np.random.Generator
    ) -> Seller:
        return _Conceder(outlet, self.step)


class _Conceder(Seller):
    """The behaviour of a `ConcedingManufacturer`."""

    def __init__(self, known: InformationSet, step: float) -> None:
        self._game = known.game
        self._step = step
        self._offer = known.best_offer(known.contracts)
        self._concessions = 0

    def in_new_market(self, outlet: InformationSet) -> Seller:
        """A seller that opens with as many concessions as this one has had to make so far."""
        seller = _Conceder(outlet, self._step)
        for _ in range(self._concessions):
            seller._concede()
        return seller

    def offer(self) -> Offer | NoOffer:
        return self._offer

    def observe(self, news: Observation) -> None:
        if not news.accepted:
            self._concede()

    def _concede(self) -> None:
        """Move its standing offer one step, if it has one and there is a step left to take."""
        if not isinstance(self._offer, Offer):
            return
        new = self._conceded(self._offer)
        if new != self._offer:
            self._offer = new
            self._concessions += 1

    def _conceded(self, offer: Offer) -> Offer:
        """The offer with one term moved by a step, or the same offer if none can be.

        It moves the first term that stays legal, leaves the retailer no worse off, and still meets
        the manufacturer's reservation.
        """
        game = self._game
        market = self._game.market
        contract = offer.contract
        space = game.space(contract)
        for name, end in concession_ranges(game, offer):
            units = {"money": market.price - market.cost, "units": market.typical_sales}
            unit = units.get(contract.term_unit(name), 1.0)
            size = self._step * (market.typical_profit if name == FEE else unit)
            value = offer.terms[name] + float(np.clip(end - offer.terms[name], -size, size))
            if step := space.steps.get(name):
                round_onward = np.floor if end < offer.terms[name] else np.ceil
                value = float(multiple(round_onward(round(value / step, 6)), step))
            new = Offer(contract, {**offer.terms, name: value})
            if new == offer or space.excess(new.terms) > NOISE:
                continue
            surplus_before = reservation_fee(game, offer.split(market))
            surplus_after = reservation_fee(game, new.split(market))
            deal, order = best_deal(game, new)
            _, earned = deal.profits(market, order)
            if surplus_after >= surplus_before and game.manufacturer.accepts(earned):
                return new
        return offer
