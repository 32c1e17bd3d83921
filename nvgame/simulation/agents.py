"""The two firms as Mesa agents."""

import mesa

from nvgame.contracts import Contract
from nvgame.game import Answer, NoOffer, Offer
from nvgame.preferences import Preference
from nvgame.scenario import Solver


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
    """The leader. Its strategy is told the game only as the manufacturer believes it to be."""

    def __init__(self, model: mesa.Model, solver: Solver, contract: Contract) -> None:
        super().__init__(model, solver.truth.game.manufacturer.preference)
        self.strategy = solver.scenario.manufacturer.strategy
        self._offering = self.strategy.start(solver.belief, contract)

    def make_offer(self) -> Offer | NoOffer:
        return self._offering()


class Retailer(FirmAgent):
    """The follower, who orders before demand is known."""

    def __init__(self, model: mesa.Model, solver: Solver) -> None:
        super().__init__(model, solver.truth.game.retailer.preference)
        self.strategy = solver.scenario.retailer.strategy
        self._ordering = self.strategy.start(solver.truth)

    def respond(self, offer: Offer) -> Answer:
        return self._ordering(offer)
