"""One replication of one contract."""

from collections.abc import Iterator
from typing import Any

import mesa
import numpy as np

from nvgame.contracts import Contract
from nvgame.game import Outcome, realised
from nvgame.market import SOURCES, Market, State
from nvgame.scenario import Solver
from nvgame.simulation.agents import Manufacturer, Retailer

_DRAWN_AT_ONCE = 256


class SupplyChain(mesa.Model):  # type: ignore[misc]
    """A manufacturer and a retailer who negotiate one contract anew in every round.

    Demands depend only on the scenario's seed and the replication, so every contract meets the
    same ones, whatever the agents draw from the model's own generator.
    """

    def __init__(self, solver: Solver, contract: Contract, replication: int = 1) -> None:
        scenario = solver.scenario
        demand_seed, agent_seed = np.random.SeedSequence([scenario.seed, replication]).spawn(2)
        super().__init__(rng=int(agent_seed.generate_state(1)[0]))
        self.market, self.protocol = scenario.hedged_market, scenario.play.protocol
        self.contract, self.replication, self.referee = contract, replication, solver.truth
        self.manufacturer = Manufacturer(self, solver, contract)
        self.retailer = Retailer(self, solver)
        self.outcome: Outcome | None = None
        self.log: list[dict[str, Any]] = []
        self._states = _states(self.market, demand_seed)

    def step(self) -> None:
        """Offer, answer, demand, profit."""
        offer, answer = self.protocol.negotiate(self.manufacturer.make_offer, self.retailer.respond)
        self.outcome = outcome = self.referee.judge(self.contract, offer, answer)
        state, deal = next(self._states), offer if outcome.accepted else None
        season = state.season(outcome.order)
        profits = realised(self.market.prices, deal, season)
        held = self.referee.holdings(deal, outcome.order)
        hedge = sum(float(each.gain(state.asset, outcome.order)) for each in held)
        self.retailer.book(float(profits[0]) + hedge)
        self.manufacturer.book(float(profits[1]))
        self.log.append(
            {
                "contract": outcome.contract,
                "replication": self.replication,
                "round": len(self.log) + 1,
                "accepted": outcome.accepted,
                "order": outcome.order,
                **state.columns,
                "delivered": season.delivered,
                "sold": season.sold,
                "retailer_profit": self.retailer.last_profit,
                "manufacturer_profit": self.manufacturer.last_profit,
                **({"hedge_profit": hedge} if held else {}),
                "retailer_utility": outcome.retailer.utility,
                "manufacturer_utility": outcome.manufacturer.utility,
                "efficiency": outcome.efficiency,
                "pareto_gap": outcome.pareto_gap,
                "coordinated": outcome.coordinated,
                **outcome.terms,
            }
        )

    def play(self, rounds: int) -> list[dict[str, Any]]:
        """Play the rounds, end the run, and return the log."""
        try:
            for _ in range(rounds):
                self.step()
        finally:
            # Mesa 3.3 would keep the model alive for ever through this register.
            getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self.running = False
        return self.log


def _states(market: Market, seed: np.random.SeedSequence) -> Iterator[State]:
    streams = [np.random.default_rng(each) for each in (seed, *seed.spawn(len(SOURCES) - 1))]
    while True:
        block = market.draw(np.array([stream.random(_DRAWN_AT_ONCE) for stream in streams]))
        yield from (block[place] for place in range(_DRAWN_AT_ONCE))
