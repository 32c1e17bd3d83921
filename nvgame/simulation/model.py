"""One replication of one contract."""

from typing import Self

import mesa
import numpy as np

from nvgame.scenario import Stage
from nvgame.simulation.agents import Manufacturer, Retailer
from nvgame.simulation.draws import seasons
from nvgame.simulation.recorder import Log


class SupplyChain(mesa.Model):  # type: ignore[misc]
    """Firms who negotiate anew in every round. Two firms are a network of one edge."""

    def __init__(self, stage: Stage, replication: int = 1) -> None:
        seed = stage.scenario.seed
        super().__init__(rng=int(np.random.SeedSequence([seed, replication]).generate_state(1)[0]))
        self.exchange = stage.exchange(self.rng)
        self.manufacturers = {name: Manufacturer(self, name) for name in stage.edges_of}
        self.retailers = []
        edges = {(edge.manufacturer, edge.retailer): edge for edge in stage.scenario.edges}
        for name, counter in self.exchange.counters.items():
            own, number = (
                [edges[link.manufacturer, name] for link in counter.links],
                stage.numbers[name],
            )
            draws = [seasons(e.pair.market, seed, replication, number, e.loading) for e in own]
            sees_demand = own[0].pair.retailer.strategy.sees_demand
            self.retailers.append(Retailer(self, name, counter, draws, sees_demand))
        self.round, self.log = 0, Log(stage, replication)

    def step(self) -> None:
        """Offers and orders, then the season, and then what each firm makes of it."""
        self.round += 1
        self.exchange.negotiate()
        for retailer in self.retailers:
            for link, trade in zip(retailer.links, retailer.sell(), strict=True):
                self.log.write(self.round, link, trade)
                self.manufacturers[link.manufacturer].hear(link, trade)

    def play(self, rounds: int) -> Log:
        """Play so many more rounds, and return the log."""
        for _ in range(rounds):
            self.step()
        return self.log

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """End the run. Mesa 3.3 would keep the model alive for ever through this register."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self.running = False
