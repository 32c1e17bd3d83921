"""A profit that is a continuous, piecewise-linear function f of demand D.

For any smooth h and the middle m of demand, integration by parts gives

    E[h(f(D))] = h(f(m)) + the integral of h'(f(x)) f'(x) (1[x > m] - F(x)) dx.

On each piece f' is a constant, so moments and tails follow from the table's partial moments.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from nvgame.core import Profit
from nvgame.core.series import refined
from nvgame.core.tolerances import GENTLE, NOISE, TIE, TINY
from nvgame.market.sales.expectation import expectation, over_nodes
from nvgame.market.sales.order_sales import OrderSales, signed_third
from nvgame.market.sales.table import DemandTable
from nvgame.numerics import Array, Values, clip, last_reached

_MOST_STEPS = 60
_FEWEST_DROPPED = 100
"""For fewer finished tails than this, carrying them on is quicker than leaving them out."""
_MOST_SORTED = 200
"""Up to so many values of demand, sorting finds a quantile sooner than bisection does."""


@dataclass(frozen=True)
class PiecewiseProfit(Profit):
    """`sure` at a demand of 0, and from there the `slopes` between rising `knots`.

    Both run along the last axis. The knots start at 0 and go no higher than the table.
    """

    demand: DemandTable
    knots: Array
    slopes: Array
    sure: Values
    _moments: dict[int, Array] = field(default_factory=dict)
    """Without the sure sum, so that all sums share them."""

    @classmethod
    def through(cls, demand: DemandTable, knots: Array, values: Array) -> Self:
        rises = np.diff(values)
        widths = np.diff(knots)
        level = np.abs(rises) <= NOISE * np.abs(values[..., 1:])
        slopes = np.where(level, 0, rises) / np.maximum(widths, TINY)
        if slopes.shape[-1] > 1 and level[..., -1].all():  # It is level beyond its knots anyway.
            knots, slopes = knots[..., :-1], slopes[..., :-1]
        return cls(demand, knots, slopes, values[..., 0])

    def __add__(self, cash: Values) -> "PiecewiseProfit":
        return replace(self, sure=self.sure + cash)

    @property
    def mean(self) -> Array:
        return np.asarray(self._mean_without_sure + self.sure)

    def central_moment(self, power: int) -> Array:
        if 2 not in self._moments:
            self._moments.update(self._central_moments())
        moment = self._moments[power]
        return np.broadcast_to(moment, np.broadcast(moment, self.sure).shape)

    def tail_mean(self, level: Values) -> Array:
        self._check_level(level)
        level = np.asarray(level)
        if not level.any():
            return self.mean + level
        if (self.slopes >= 0).all():  # The pieces then rise together, and their tails add up.
            sales = OrderSales(self.demand, self.knots)
            return self._sum(sales.tail_mean(level[..., None])) + self.sure
        sign = np.where(level > 0, 1.0, -1.0)  # The best outcomes of f are the worst of -f.
        turned = PiecewiseProfit(self.demand, self.knots, sign[..., None] * self.slopes, 0.0)
        return sign * turned._lower_tail_mean(1 - np.abs(level)) + self.sure

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        rate = np.asarray(risk_aversion, float)
        demand = self.demand
        lows = self.knots[..., :-1]
        highs = self.knots[..., 1:]
        at_lowest = self._values[..., :-1] + self.slopes * (demand.lowest - lows)
        pieces = demand.log_laplace_within(lows, highs, rate[..., None] * self.slopes)
        with np.errstate(divide="ignore"):
            above = demand.chance_of(np.nextafter(self.knots[..., -1], np.inf))
            beyond = np.log(above) - rate * self._values[..., -1]
            ends = np.logaddexp(np.log(demand.cdf(0.0)), beyond)
        logs = reduce(np.logaddexp, np.moveaxis(pieces - rate[..., None] * at_lowest, -1, 0), ends)
        value = np.array(clip(-logs / np.where(rate, rate, 1), *self._range))
        # Moments are costly, and matter only where the risk premium is slight.
        slight = np.abs(rate * (self._mean_without_sure - value)) < GENTLE**2
        if slight.any():
            rates = np.broadcast_to(rate, slight.shape)[slight]
            value[slight] = refined(self._chosen(slight), rates, value[slight])
        return np.asarray(value + self.sure)

    def chance_of(self, amount: Values) -> Array:
        slack = NOISE * (np.abs(amount) + np.abs(self.sure))
        return clip(1 - self._below(np.asarray(amount - self.sure - slack))[0], 0, 1)

    def assured(self, probability: Values) -> Array:
        if (self.slopes >= 0).all():
            demand = self.demand.assured(np.asarray(probability)[..., None])
            return self._sum(np.minimum(self.knots, demand)) + self.sure
        low, high = self._range
        allowed = np.where(np.less(probability, 1), 1 - probability + TIE, 0)
        if self.demand.is_discrete and len(steps := self.demand.steps) <= _MOST_SORTED:
            values = clip(
                steps[:, None] - self.knots[..., None, :-1], 0, np.diff(self.knots)[..., None, :]
            )
            values = np.vecdot(self.slopes[..., None, :], values)
            chances = np.diff(self.demand.cdf(steps), prepend=0)[np.argsort(values)]
            reached = np.cumsum(chances, axis=-1) - chances <= allowed[..., None]
            return np.where(reached, np.sort(values), -np.inf).max(axis=-1) + self.sure
        share = last_reached(lambda at: allowed - self._below(low + at * (high - low))[0], 0, 1)
        return np.where(allowed, low + share * (high - low), low) + self.sure

    def mean_below(self, amount: Values) -> Array:
        return self._below(np.asarray(amount - self.sure))[1]

    def expect(self, function: Callable[[Array], Array], smooth: bool = False) -> Array:
        return expectation(self.demand, self.knots, self.slopes, self.sure, function, smooth)

    def over_outcomes(self, statistic: Callable[..., Array], *parameters: Values) -> Array:
        pieces = self.knots, self.slopes, self.sure
        return over_nodes(self.demand, *pieces, True, statistic, *parameters)

    def floored(self, chance: float) -> "PiecewiseProfit":
        """With the highest demands, which have this chance, lowered to the next highest."""
        knots = np.minimum(self.knots, self.demand.quantile(1 - chance))
        return PiecewiseProfit(self.demand, knots, self.slopes, self.sure)

    @property
    def _mean_without_sure(self) -> Array:
        if 1 not in self._moments:
            self._moments[1] = self._sum(self.demand.expected_sales(self.knots))
        return self._moments[1]

    def _chosen(self, mask: Array) -> "PiecewiseProfit":
        """The profits that a mask picks, along one axis and without the sure sum."""
        knots, slopes = (
            np.broadcast_to(each, (*mask.shape, each.shape[-1]))[mask]
            for each in (self.knots, self.slopes)
        )
        return PiecewiseProfit(self.demand, knots, slopes, 0.0)

    def _sum(self, at_knots: Array) -> Array:
        """The slopes times the growth of some measure of min(D, knot) from knot to knot."""
        return np.vecdot(self.slopes, at_knots[..., 1:] - at_knots[..., :-1])

    @cached_property
    def _values(self) -> Array:
        rises = np.cumsum(self.slopes * np.diff(self.knots), axis=-1)
        return np.concatenate([np.zeros((*rises.shape[:-1], 1)), rises], axis=-1)

    @cached_property
    def _range(self) -> tuple[Array, Array]:
        least = self._sum(np.minimum(self.knots, self.demand.lowest))[..., None]
        possible = np.where(self.knots > self.demand.lowest, self._values, least)
        return possible.min(axis=-1), possible.max(axis=-1)

    @cached_property
    def _at_middle(self) -> Array:
        return self._sum(np.minimum(self.knots, self.demand.middle))

    def _central_moments(self) -> dict[int, Array]:
        slopes = self.slopes
        partial = np.diff(self.demand.partial_moments(self.knots), axis=-2)
        square = slopes * slopes
        scales = slopes, square, square * slopes, square * square
        b0, b1, b2, b3 = (scale * partial[..., power] for power, scale in enumerate(scales))
        off = -b0.sum(axis=-1)  # f(m) less the mean.
        # On each piece, f less the mean is a + slope * (x - m).
        a = self._values[..., :-1] + slopes * (self.demand.middle - self.knots[..., :-1])
        a = a + (off - self._at_middle)[..., None]
        second = np.maximum(off * off + 2 * (a * b0 + b1).sum(axis=-1), 0)
        third = off * off * off + 3 * (a * (a * b0 + 2 * b1) + b2).sum(axis=-1)
        fourth = (off * off) ** 2 + 4 * (a * (a * (a * b0 + 3 * b1) + 3 * b2) + b3).sum(axis=-1)
        return {2: second, 3: signed_third(second, third), 4: np.maximum(fourth, 0)}

    def _below(self, amount: Array) -> tuple[Array, Array]:
        """P(f < amount) and E[(amount - f)+], without the sure sum."""
        demand, lows, highs, values = self.demand, *self._pieces
        at_knots, _ = self._at_knots
        sides, at_worst, of_worst = self._worst_ends
        run = (amount[..., None] - values) / np.where(self.slopes, self.slopes, TINY)
        crossing = clip(lows + run, lows, highs)
        chance = np.vecdot(sides, demand.cdf(crossing) - at_worst) + at_knots[..., 0] * (amount > 0)
        chance += (1 - at_knots[..., -1]) * (amount > self._values[..., -1])
        sold = demand.expected_sales(crossing) - np.minimum(crossing, demand.middle)
        inside = np.vecdot(np.abs(self.slopes), sold - of_worst)
        return chance, np.maximum(np.maximum(amount - self._at_middle, 0) - inside, 0)

    @cached_property
    def _pieces(self) -> list[Array]:
        """Where each starts and ends, and its first value. Copies are quicker to read."""
        parts = self.knots[..., :-1], self.knots[..., 1:], self._values[..., :-1]
        return [part.copy() for part in parts]

    @cached_property
    def _worst_ends(self) -> list[Array]:
        """For each piece, -1 if it falls and else 1; and `_at_knots` at its lower value."""
        falls = self.slopes < 0
        ends = (np.where(falls, each[..., 1:], each[..., :-1]) for each in self._at_knots)
        return [np.where(falls, -1.0, 1.0), *ends]

    @cached_property
    def _at_knots(self) -> tuple[Array, Array]:
        demand = self.demand
        knots = self.knots
        return demand.cdf(knots), demand.expected_sales(knots) - np.minimum(knots, demand.middle)

    def _lower_tail_mean(self, mass: Array) -> Array:
        """The maximum over z of z - E[(z - f)+] / mass, by Rockafellar and Uryasev's formula.

        It is concave, so the tangents at a bracket's ends bound it. Trying where they cross finds
        a kink in a few steps, and a secant through their slopes finds a smooth peak. The first
        trials are f at demand's own tails, which bracket z if f rises and then falls.
        """
        shares = np.multiply.outer([0.5, 1], mass := np.maximum(mass, TINY))
        least, most, mass = np.broadcast_arrays(*self._range, mass)
        shares = shares.reshape(2, *[1] * (mass.ndim + 1 - shares.ndim), *shares.shape[1:], 1)
        edges = self.demand.quantile(np.array([shares, 1 - shares]))
        trials = clip(self._sum(np.minimum(self.knots, edges)).min(axis=0), least, most)
        low = np.array([least, 0 * least, 0 * least])  # Each end has z, P(f < z) and E[(z - f)+].
        high = np.array([most, 1 + 0 * most, most - self.mean])
        best = np.maximum(least, most - high[2] / mass)
        enough = np.where(mass > TINY, NOISE * (most - least), np.inf)
        found = np.empty(best.size)
        places = np.arange(best.size).reshape(best.shape)
        profits = self
        for _ in range(_MOST_STEPS):
            for trial in np.array([trials, *profits._below(trials)]).swapaxes(0, 1):
                best = np.maximum(best, trial[0] - trial[2] / mass)
                low = np.where((trial[1] <= mass) & (trial[0] > low[0]), trial, low)
                high = np.where((trial[1] >= mass) & (trial[0] < high[0]), trial, high)
            width, rise, gain = high - low
            rise = np.maximum(rise, TINY)
            cross = clip((high[1] * width - gain) / rise, 0, width)
            found[places] = best
            known = low[0] + cross - (low[2] + low[1] * cross) / mass - best <= enough
            if known.all():
                break
            # The slope's secant, bent so that it has the right integral.
            share = clip((mass - low[1]) / rise, 0, 1)
            bend = clip(6 * cross / np.maximum(width, TINY) - 3, -1, 1)
            trials = low[0] + np.array([cross, width * share * (1 + bend * (1 - share))])
            if np.count_nonzero(known) > max(known.size / 3, _FEWEST_DROPPED):
                profits = profits._chosen(~known)
                state = places, mass, enough, best, low, high, trials
                places, mass, enough, best, low, high, trials = (at[..., ~known] for at in state)
        return found.reshape(least.shape)
