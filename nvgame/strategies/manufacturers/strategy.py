"""The interface of a manufacturer's strategy."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import InputError, Plugin
from nvgame.game.moves import Answer, NoOffer, Observation, Offer, Turn, ordering
from nvgame.solvers.best_response import response_of
from nvgame.strategies.bargaining import beats_waiting, equilibrium_offer
from nvgame.strategies.information import InformationSet


class Seller(ABC):
    """A manufacturer's behaviour toward one retailer, over one replication."""

    @abstractmethod
    def offer(self) -> Offer | NoOffer:
        """Its offer in this round, or the reason why it makes none."""

    def observe(self, news: Observation) -> None:  # noqa: B027 (a seller need not learn)
        """Take in `news`, its observation of the round."""

    def in_new_market(self, outlet: InformationSet) -> "Seller":
        """The seller to go on with once a replay has changed the forecast. By default, itself.

        `outlet` is its new information set with this retailer.
        """
        return self

    def outlook(self) -> InformationSet | None:
        """The information set by which it bargains. With None, it only repeats its first offer."""
        return None

    def bargaining_offer(self, turn: Turn) -> Offer | NoOffer:
        """Its offer in one turn of alternating offers."""
        believed = self.outlook()
        if believed is not None:
            return equilibrium_offer(believed, turn)
        if turn.number == 0:
            self.__opening = self.offer()
        return self.__opening

    def response_to(self, view: InformationSet, offer: Offer) -> Answer:
        """Its response to a leading retailer's offer, or its stock where it chooses that.

        `view` is its information set with this retailer.
        """
        if offer.suggested_order is not None and view.game.leader == "manufacturer":
            return ordering(offer, offer.suggested_order)  # It has planned for its total profit.
        return response_of(view.game, offer, "manufacturer")

    def takes_counteroffer(self, offer: Offer, turn: Turn) -> bool:
        """Whether it accepts the retailer's offer in one turn of alternating offers."""
        believed = self.outlook()
        return believed is not None and beats_waiting(believed, offer, turn)

    def beliefs(self) -> Mapping[str, float]:
        """Its probability for each kind of retailer that it holds possible."""
        return {}

    def notes(self) -> Mapping[str, Any]:
        """Further columns for the log of rounds. A name that is taken gets "note_" in front."""
        return {}


class ManufacturerStrategy(Plugin):
    """How a manufacturer makes offers. Each replication starts it afresh."""

    informed: ClassVar[bool] = False
    """Whether it knows the retailer when given no belief. Others then take it to be neutral."""

    must_lead: ClassVar[bool] = False
    """Whether it is only a way to make offers, and so pointless where the retailer leads."""

    needs_steady_demand: ClassVar[bool] = False
    """Whether it cannot play a replay, in which demand differs by round."""

    @abstractmethod
    def start(
        self, brief: InformationSet, outlet: InformationSet, rng: np.random.Generator
    ) -> Seller:
        """Its behaviour toward one retailer, over one replication.

        `brief` is its information set with all its retailers, and `outlet` that with this one.
        """

    def start_all(self, brief: InformationSet, rng: np.random.Generator) -> list[Seller]:
        """A `Seller` for each retailer in its information set, `brief`, by default independent."""
        if brief.one_for_all and len(brief.outlets) > 1:
            raise InputError(f'a {self.kind} manufacturer needs "tailored".', "network.offers")
        return [self.start(brief, outlet, rng) for outlet in brief.outlets]

    def check_for(self, contract: Contract) -> None:
        """Raise an InputError if it cannot play this contract."""
