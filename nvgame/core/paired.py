"""A firm's profit together with the other firm's, for a preference that weighs both."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from nvgame.core.mixture import MixedOverLastAxis, MixedProfit
from nvgame.core.profit import Profit
from nvgame.numerics import Array, Values


@dataclass(frozen=True)
class PairedProfit(Profit):
    """The firm's `own` profit in every respect, which also knows the `other` firm's."""

    own: Profit
    find_other: Callable[[], Profit]
    """Gives the other's profit, and remembers it. A selfish firm never asks."""
    others_cash: Values = 0.0
    """A sure sum on top of the other's profit."""
    transfers: bool = False
    """Whether cash that is added comes from the other firm, and not from outside the chain."""

    @property
    def other(self) -> Profit:
        return self.find_other() + self.others_cash

    def __add__(self, cash: Values) -> "PairedProfit":
        others_cash = self.others_cash - cash if self.transfers else self.others_cash
        return PairedProfit(self.own + cash, self.find_other, others_cash, self.transfers)

    @property
    def mean(self) -> Array:
        return self.own.mean

    def central_moment(self, power: int) -> Array:
        return self.own.central_moment(power)

    def tail_mean(self, level: Values) -> Array:
        return self.own.tail_mean(level)

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        return self.own.certainty_equivalent(risk_aversion)

    def chance_of(self, amount: Values) -> Array:
        return self.own.chance_of(amount)

    def assured(self, probability: Values) -> Array:
        return self.own.assured(probability)

    def mean_below(self, amount: Values) -> Array:
        return self.own.mean_below(amount)

    def expect(self, function: Callable[[Array], Array], smooth: bool = False) -> Array:
        return self.own.expect(function, smooth)


def paired(own: Profit, other: Profit) -> PairedProfit:
    """One profit with another beside it."""
    return PairedProfit(own, lambda: other)


def unpaired(profit: Profit) -> Profit:
    """The firm's own profit alone."""
    return profit.own if isinstance(profit, PairedProfit) else profit


def paying_the_other(profit: Profit) -> Profit:
    """The same profit, from which any cash that is given up goes to the other firm."""
    return replace(profit, transfers=True) if isinstance(profit, PairedProfit) else profit


def with_others_cash(profit: Profit, cash: Values) -> Profit:
    """The same profit, while the other firm gets a sure sum more."""
    if not isinstance(profit, PairedProfit):
        return profit
    return replace(profit, others_cash=profit.others_cash + cash)


def mixed(parts: Sequence[Profit], chances: Sequence[float]) -> Profit:
    """The profit that is each part with its chance. It is paired if they all are."""
    own = MixedProfit([unpaired(part) for part in parts], chances)
    pairs = [part for part in parts if isinstance(part, PairedProfit)]
    if len(pairs) < len(parts):
        return own
    return PairedProfit(own, lambda: MixedProfit([part.other for part in pairs], chances))


def mixed_over_last_axis(profits: Profit, chances: Array) -> Profit:
    """The profit that is each entry along the last axis with its chance. Pairs stay paired."""
    own = MixedOverLastAxis([unpaired(profits)], [chances])
    if not isinstance(profits, PairedProfit):
        return own
    return PairedProfit(own, lambda: MixedOverLastAxis([profits.other], [chances]))
