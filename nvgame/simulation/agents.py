"""The two firms as Mesa agents."""

import mesa

from nvgame.contracts import Contract
from nvgame.game import Analyst, Answer, NoOffer, Offer
from nvgame.negotiation import ManufacturerStrategy, RetailerStrategy
from nvgame.preferences import Preference


class FirmAgent(mesa.Agent):  # type: ignore[misc]
    """A firm with a preference and an account."""

    def __init__(self, model: mesa.Model, preference: Preference) -> None:
        super().__init__(model)
        self.preference = preference
        self.last_profit = 0.0
        self.total_profit = 0.0

    def book(self, profit: float) -> None:
        self.last_profit = profit
        self.total_profit += profit


class Manufacturer(FirmAgent):
    """The leader. Its analyst knows the game only as the manufacturer believes it to be."""

    def __init__(
        self,
        model: mesa.Model,
        strategy: ManufacturerStrategy,
        analyst: Analyst,
        contract: Contract,
    ) -> None:
        super().__init__(model, analyst.game.manufacturer.preference)
        self.strategy = strategy
        self._offering = strategy.start(analyst, contract)

    def make_offer(self) -> Offer | NoOffer:
        return self._offering()


class Retailer(FirmAgent):
    """The follower, who orders before demand is known."""

    def __init__(self, model: mesa.Model, strategy: RetailerStrategy, analyst: Analyst) -> None:
        super().__init__(model, analyst.game.retailer.preference)
        self.strategy = strategy
        self._ordering = strategy.start(analyst)

    def respond(self, offer: Offer) -> Answer:
        return self._ordering(offer)
