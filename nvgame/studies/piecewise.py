"""A profit that is a rising, piecewise-linear function of sales."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from nvgame.core import Profit
from nvgame.market import Market
from nvgame.numerics import Array, Values


class Pieces:
    """An order's sales, cut into pieces at rising knots that run from 0 to the order."""

    def __init__(self, market: Market, knots: Array) -> None:
        self.knots, self.widths = knots, np.diff(knots)
        self.sales = market.sales(knots[-1])
        self.capped_sales = market.sales(knots)
        sold, self.chances = market.table.states(knots)
        self.filled = np.clip(sold - knots[:-1, None], 0, self.widths[:, None])
        """How much of each piece is sold in each state."""


@dataclass(frozen=True)
class PiecewiseProfit(Profit):
    """sure + the sum over pieces of per_sale * the units sold in that piece.

    `per_sale` has the pieces on its last axis, and is never negative. So all pieces rise together,
    and their tail means and quantiles add up.
    """

    pieces: Pieces
    per_sale: Array
    sure: Values

    @cached_property
    def _deviations(self) -> Array:
        filled, chances = self.pieces.filled, self.pieces.chances
        return self.per_sale @ (filled - (filled @ chances)[:, None])

    @property
    def mean(self) -> Array:
        return self._added(self.pieces.capped_sales.mean)

    def central_moment(self, power: int) -> Array:
        square = self._deviations * self._deviations
        return (square * {2: 1, 3: self._deviations, 4: square}[power]) @ self.pieces.chances

    def tail_mean(self, level: Values) -> Array:
        return self._added(self.pieces.capped_sales.tail_mean(np.asarray(level)[..., None]))

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        rate = np.asarray(risk_aversion, float)
        log_mean = logsumexp(-rate[..., None] * self._deviations, b=self.pieces.chances, axis=-1)
        gentle = np.abs(rate) * self.sd < 1e-5
        return self.mean - np.where(
            gentle, rate * self.variance / 2, log_mean / np.where(rate, rate, 1)
        )

    def chance_of(self, amount: Values) -> Array:
        earned = self.per_sale * self.pieces.widths
        missing = np.asarray(amount - self.sure)[..., None] - (np.cumsum(earned, axis=-1) - earned)
        needed = np.clip(missing / np.maximum(self.per_sale, 1e-200), 0, self.pieces.widths)
        possible = missing[..., -1] <= earned[..., -1]
        return np.where(possible, self.pieces.sales.chance_of(needed.sum(axis=-1)), 0.0)

    def assured(self, probability: Values) -> Array:
        return self._added(self.pieces.capped_sales.assured(np.asarray(probability)[..., None]))

    def __add__(self, cash: Values) -> "PiecewiseProfit":
        return replace(self, sure=self.sure + cash)

    def _added(self, at_knots: Array) -> Array:
        return (self.per_sale * np.diff(at_knots)).sum(axis=-1) + self.sure
