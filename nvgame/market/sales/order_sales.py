"""The random sales S = min(q, D) of an array of orders q."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from nvgame.core import cached
from nvgame.core.series import cumulant_series
from nvgame.core.tolerances import GENTLE, TIE
from nvgame.market.sales.expectation import expectation, over_nodes
from nvgame.market.sales.table import DemandTable
from nvgame.numerics import Array, Values, clip


class OrderSales:
    """Sales without supply risk. It has the interface of `core.Sales`."""

    def __init__(self, demand: DemandTable, orders: Values) -> None:
        self._demand = demand
        self._most = np.asarray(np.minimum(orders, demand.highest))
        self._mean: Array | None = None
        self._curves: Array | None = None
        self._moments: dict[int, Array] = {}

    @property
    def mean(self) -> Array:
        if self._mean is None:
            self._mean = self._demand.expected_sales(self._most)
        return self._mean

    def central_moment(self, power: int) -> Array:
        if power not in self._moments:
            if self._curves is None:
                self._curves = self._demand.central_moments(self._most)
            moment = self._curves[..., power - 2]
            self._moments[power] = (
                signed_third(self.central_moment(2), moment)
                if power == 3
                else np.maximum(moment, 0)
            )
        return self._moments[power]

    def tail_mean(self, level: Values) -> Array:
        """With x the sales at the tail's edge: x - E[(x - S)+] / p, or x + E[(S - x)+] / p."""
        demand = self._demand
        mass = np.maximum(1 - np.abs(level), 1e-300)
        worst = np.asarray(level) > 0
        share = np.where(worst, 1 - level, -level)
        edge = _one_quantile(demand, share.item()) if share.size == 1 else demand.quantile(share)
        least = np.minimum(demand.lowest, self._most)
        lower = upper = np.zeros(())
        if worst.any():
            sold = np.minimum(edge, self._most)
            lower = sold - np.maximum(demand.expected_left_over(sold), 0) / mass
        if not worst.all():
            beyond = np.maximum(self.mean - demand.expected_sales(edge), 0)
            upper = np.where(level == -1, self._most, edge + beyond / mass)
        return clip(np.where(worst, lower, upper), least, self._most)

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        rate = np.asarray(risk_aversion, float)
        lowest = self._demand.lowest
        gentle = np.abs(rate) * (self._most - lowest) < GENTLE
        value = np.zeros(())
        if not gentle.all():
            value = lowest - self._log_laplace(rate) / np.where(rate, rate, 1)
        if gentle.any():
            value = np.where(gentle, cumulant_series(self, rate), value)
        return clip(value, np.minimum(lowest, self._most), self._most)

    def chance_of(self, amount: Values) -> Array:
        return np.where(amount <= self._most, self._demand.chance_of(amount), 0.0)

    def chance_of_at_most(self, amount: Values) -> Array:
        return np.where(amount >= self._most, 1.0, self._demand.cdf(amount))

    def assured(self, probability: Values) -> Array:
        return np.minimum(self._demand.assured(probability), self._most)

    def quantile(self, probability: Values) -> Array:
        return np.minimum(self._demand.quantile(probability), self._most)

    def mean_below(self, amount: Values) -> Array:
        inside = self._demand.expected_left_over(clip(amount, 0, self._most))
        return inside + np.maximum(amount - self._most, 0)

    def expect(
        self, function: Callable[[Array], Array], scale: Values, shift: Values, smooth: bool
    ) -> Array:
        """E[function(scale * S + shift)]."""
        slopes = np.asarray(scale)[..., None]
        return expectation(self._demand, self._knots, slopes, shift, function, smooth)

    def over_outcomes(
        self, statistic: Callable[..., Array], scale: Values, shift: Values, *parameters: Values
    ) -> Array:
        """A statistic of the outcomes of scale * S + shift, as in `Profit.over_outcomes`."""
        slopes = np.asarray(scale)[..., None]
        return over_nodes(self._demand, self._knots, slopes, shift, True, statistic, *parameters)

    @property
    def _knots(self) -> Array:
        return self._most[..., None] * np.array([0.0, 1.0])

    @cached_property
    def _log_laplace(self) -> Callable[[Array], Array]:
        return self._demand.log_laplace(self._most)


@cached
def _one_quantile(demand: DemandTable, probability: float) -> Array:
    return demand.quantile(probability)


def signed_third(second: Array, third: Array) -> Array:
    """A symmetric amount has no third moment, and rounding must not give it a sign."""
    return np.where(np.abs(third) < 10 * TIE * second * np.sqrt(second), 0.0, third)
