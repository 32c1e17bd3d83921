"""The players and the market that they play in."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.game.split import Split
from nvgame.game.terms import TermSpace, term_space
from nvgame.market import Market
from nvgame.numerics import Values
from nvgame.preferences import Preference

_ROUNDING = 1e-8
"""A reservation that is missed by a smaller share of the chain's profit is met."""
_JUMP = 1e-6


@dataclass(frozen=True)
class Firm:
    """A preference and the least score that it accepts, both fixed for one market."""

    preference: Preference
    reservation: float
    money: float
    """The size of the market's profits, against which small differences are judged."""
    default_reservation: float
    premium: float = 0.0
    """A further fee that the retailer must be able to pay, as when it bargains or has rivals."""

    def violation(self, profit: Profit, score: Values = -np.inf) -> Values:
        """How far a profit is from this score, as a pure number: 0 if it gets there.

        By default only the firm's own bounds count.
        """
        lacking = np.fmax(-self.preference.surplus(profit, score), 0)
        return self.preference.breach(profit, score) + lacking / self.money

    def participation_violation(self, profit: Profit) -> Values:
        """How far a profit is from being acceptable, as a pure number."""
        shortfall = self.violation(profit, self.reservation)
        if self.preference.cash_additive or self.reservation == -np.inf:
            return shortfall
        # Such a score may jump, so a shortfall that is tiny in money need not be tiny in score.
        score, least = (
            self.preference.comparable(np.asarray(value), self.money)
            for value in (self.preference.score(profit), self.reservation)
        )
        return shortfall + _JUMP * (score < least - _JUMP)

    def accepts(self, profit: Profit) -> bool:
        return bool(self.participation_violation(profit) <= _ROUNDING)

    def limits_losses(self, market: Market, score: float) -> bool:
        """Whether there is any loss large enough to take the firm below this score."""
        return bool(self.preference.surplus(market.chain_profit(0.0), score) < np.inf)

    def with_limited_losses(self, market: Market) -> "Firm":
        """This firm, with a real reservation if it would accept any loss."""
        scores = self.reservation, self.default_reservation
        return replace(
            self, reservation=next((s for s in scores if self.limits_losses(market, s)), 0.0)
        )

    def utility(self, profit: Profit, money: Values | None = None) -> list[Values]:
        """What the firm ranks profits by: its score and, with a target, then the mean."""
        money = self.money if money is None else money
        score = self.preference.comparable(self.preference.score(profit), money)
        return [score, profit.mean / money] if self.preference.prefers_higher_mean else [score]


@dataclass(frozen=True)
class Game:
    """Everything but the contract."""

    market: Market
    manufacturer: Firm
    retailer: Firm
    fixed_order: float | None = None
    """The only order that the retailer may place, for what-if questions."""
    tolerance: float = 1e-6
    """The largest Pareto gap that counts as none, as a share of the best expected gain."""
    pool: Callable[[Split, Values], Profit] | None = None
    """The manufacturer's total profit from terms and orders, where it has other retailers too."""
    known: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """Costly figures that depend on nothing else, kept once they are worked out."""

    @cached_property
    def smooth(self) -> bool:
        """Whether there are no kinks in demand, no bounds, and cash adds to both firms' scores."""
        nothing, firms = self.market.chain_profit(0.0), (self.retailer, self.manufacturer)
        simple = all(
            f.preference.cash_additive and not f.preference.excesses(nothing, 0.0) for f in firms
        )
        return simple and self.market.plain and not self.market.kinks

    def space(self, contract: Contract) -> TermSpace:
        return term_space(self.market, contract)

    def manufacturer_profit(self, split: Split, orders: Values) -> Profit:
        """The profit by which the manufacturer ranks its offers."""
        return (
            self.pool(split, orders)
            if self.pool
            else split.manufacturer_profit(self.market, orders)
        )

    def on(self, market: Market) -> "Game":
        """The same firms in another market. A retailer who need only beat no trade still does."""
        retailer = self.retailer
        if retailer.reservation == retailer.default_reservation:
            idle = retailer.preference.default_reservation(market.chain_profit(0.0))
            retailer = replace(retailer, reservation=idle, default_reservation=idle)
        return replace(self, market=market, retailer=retailer)

    def with_retailer(self, **changes: Any) -> "Game":
        return replace(self, retailer=replace(self.retailer, **changes))
