"""What a learning manufacturer may offer, and how each candidate retailer would respond."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nvgame.core import Profit, cached
from nvgame.core.tolerances import SEARCHED
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer, deal_profits
from nvgame.game.split import Split
from nvgame.market import Selling
from nvgame.numerics import Array
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.uncertain_offer import mixed_profit
from nvgame.strategies.information import InformationSet

WITHDRAWN = NoOffer("the manufacturer expects no terms to meet its reservation")
_WORST = -10.0
"""Scaled scores are clipped to lie between this and its opposite, so that all are finite."""


@dataclass(frozen=True, eq=False)
class CandidateOffers:
    """First no offer, and then those that are best for some candidate or some mixture of them."""

    believed: Sequence[InformationSet]
    """The information set for each candidate retailer, who is not left any cushion."""
    offers: Sequence[Offer | NoOffer]
    orders: Array
    """A row for each offer and a column for each candidate, with -1 for a refusal."""
    values: Array
    """The manufacturer's `value` of each of those responses."""
    sellings: Array
    """The price and the effort in each, along a last axis, where the retailer chooses them."""

    @classmethod
    def of(cls, believed: Sequence[InformationSet]) -> "CandidateOffers":
        """The table whose only row is to make no offer, which is worth the reservation."""
        # It is put just below, so that an offer that only meets the reservation is still made.
        least = [least_value(each.game.manufacturer) - SEARCHED for each in believed]
        refusals = np.full((1, len(believed)), -1.0)
        return cls(
            believed, [WITHDRAWN], refusals, np.array([least]), np.zeros((1, len(believed), 2))
        )

    @cached
    def with_offers(self, *proposals: Offer | NoOffer) -> "CandidateOffers":
        """The table with a row for each new one of these offers, which must be of one contract."""
        new = [p for p in dict.fromkeys(proposals) if isinstance(p, Offer) and p not in self.offers]
        if not new:
            return self
        split = self._split(new)
        orders, values, sellings = [], [], []
        for game in (each.game for each in self.believed):
            decided, placed, deals = best_responses(game, split)
            earned = value(game.manufacturer, decided.manufacturer_profit(game.market, placed))
            orders.append(np.where(deals, placed, -1))
            values.append(np.where(deals, earned, value_of_deal(game, None, 0.0)))
            sellings.append(np.broadcast_arrays(*decided.selling or (0.0, 0.0), placed)[:2])
        return CandidateOffers(
            self.believed,
            [*self.offers, *new],
            np.vstack([self.orders, np.transpose(orders)]),
            np.vstack([self.values, np.transpose(values)]),
            np.vstack([self.sellings, np.transpose(sellings, (2, 0, 1))]),
        )

    def mixed_values(self, chances: Array) -> Array:
        """Each offer's `value`, when the candidates have these probabilities.

        It scores one profit that is mixed over their responses, so doubt counts as risk.
        """
        game = self.believed[0].game
        possible = np.flatnonzero(chances)
        found = self.values @ chances
        if len(possible) == 1:
            return found
        for contract in self.believed[0].contracts:
            own = {
                row: offer
                for row, offer in enumerate(self.offers)
                if isinstance(offer, Offer) and offer.contract == contract
            }
            if not own:
                continue
            split = self._split(list(own.values()))
            rows = list(own)
            deals = []
            for candidate in possible:
                orders = self.orders[rows, candidate]
                if game.market.has_decisions:
                    split = split.at(Selling(*self.sellings[rows, candidate].T))
                accepts = orders >= 0  # A candidate who refuses pays no fee and orders nothing.
                deals.append((split.only_where(accepts, game.market), np.maximum(orders, 0)))
            candidates = tuple((game, chance) for chance in chances[possible])
            found[rows] = value(game.manufacturer, mixed_profit(candidates, deals))
        return found

    def _split(self, offers: Sequence[Offer]) -> Split:
        """One `Split` with an entry for each of these offers, which are of one contract."""
        terms = {key: np.array([offer.terms[key] for offer in offers]) for key in offers[0].terms}
        return Split.of(offers[0].contract, self.believed[0].game.market.prices, terms)


def value(firm: Firm, profit: Profit) -> Array:
    """A score that can be averaged: finite, and with a target's ties settled by the mean."""
    score, *mean = firm.utility(profit)
    return np.clip(score, _WORST, -_WORST) + 1e-3 * sum(mean)


def least_value(firm: Firm) -> float:
    """The firm's reservation on the scale of `value`, above any deal that breaks its bounds."""
    least = firm.preference.comparable(np.array(firm.reservation), firm.money)
    return float(np.clip(least, _WORST + 1e-6, -_WORST))


@cached
def value_of_deal(game: Game, deal: Offer | None, order: float) -> float:
    """The manufacturer's `value` of a deal and order. No deal is worth at least its reservation."""
    found = float(value(game.manufacturer, deal_profits(game.market, deal, order)[1]))
    return found if deal else max(found, least_value(game.manufacturer))
