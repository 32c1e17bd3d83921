"""The firms as Mesa agents. Their strategies decide, and the agents trade and keep the books."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import mesa

from nvgame.core import Season
from nvgame.game.outcome import realised
from nvgame.market import State
from nvgame.protocols.negotiation import Counter, Link


class Trade(NamedTuple):
    """What one season brought on one edge."""

    state: State
    season: Season
    retailer_profit: float
    manufacturer_profit: float
    hedge_profit: float


class FirmAgent(mesa.Agent):  # type: ignore[misc]
    def __init__(self, model: mesa.Model, name: str) -> None:
        super().__init__(model)
        self.name, self.total_profit = name, 0.0


class Manufacturer(FirmAgent):
    def hear(self, link: Link, trade: Trade) -> None:
        """Book the profit from one retailer, and learn what there is to learn."""
        self.total_profit += trade.manufacturer_profit
        link.seller.observe(link.news(trade.manufacturer_profit))


class Retailer(FirmAgent):
    def __init__(
        self,
        model: mesa.Model,
        name: str,
        counter: Counter,
        seasons: Sequence[Iterator[State]],
        sees_demand: bool,
    ) -> None:
        super().__init__(model, name)
        self.links, self._buyer, self._seasons = counter.links, counter.buyer, seasons
        self._sees_demand = sees_demand

    def sell(self) -> list[Trade]:
        """Meet the season's demand. Without a deal, its first edge carries any emergency orders."""
        active = next((link for link in self.links if link.answer.refusal is None), self.links[0])
        trades = []
        for link, seasons in zip(self.links, self._seasons, strict=True):
            state = next(seasons)
            season = state.season(link.answer.order)
            trades.append(
                self._trade(link, state, season)
                if link is active
                else Trade(state, season, 0.0, 0.0, 0.0)
            )
        return trades

    def _trade(self, link: Link, state: State, season: Season) -> Trade:
        market, deal, order = link.truth.game.market, link.deal, link.answer.order
        own, other = realised(market.prices, deal, season)
        hedge = 0.0
        if market.hedge:
            hedge = sum(
                float(held.gain(state.asset, order)) for held in link.truth.holdings(deal, order)
            )
        self.total_profit += float(own) + hedge
        # A retailer who buys what it lacks knows how much that was.
        seen = self._sees_demand or market.emergency_cost is not None
        self._buyer.observe(season if seen else replace(season, short=0.0))
        return Trade(state, season, float(own) + hedge, float(other), hedge)
