"""The candidate forecasts of a history, and the choice among them by their past errors."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from nvgame.core.tolerances import NOISE, TINY
from nvgame.data.forecasting.predictors import CALENDAR, within_reach
from nvgame.data.forecasting.regression import SCALES, RollingRegression
from nvgame.data.forecasting.sell_outs import with_lost_sales
from nvgame.data.periods import Period
from nvgame.numerics import Array

_MEMORIES = {"day": 90.0, "week": 26.0, "month": 36.0}
_LEVELS = (30.0, 10.0, 3.0, 1.0)
"""Half-lives of a drifting level, in periods."""
_CLEARLY = 1.7
"""By so many standard errors must a forecast beat the plain average."""
_SHARPNESS = 3.3
"""Times the root of the number of errors, the power at which a mean error lowers a weight."""


class Model(NamedTuple):
    terms: tuple[str, ...]
    drifts: bool


class Candidates:
    """Each candidate's forecast of each period. Sales may end before the predictors do."""

    def __init__(
        self,
        sales: Array,
        sold_out: Array,
        predictors: Mapping[str, Array],
        optional: Sequence[str],
        period: Period,
        ahead: int,
    ) -> None:
        size = len(next(iter(predictors.values())))

        targets = {
            term: values if term in CALENDAR else within_reach(values, ahead)
            for term, values in predictors.items()
        }

        def columns(terms: Sequence[str], source: Mapping[str, Array] = predictors) -> Array:
            return np.hstack([np.zeros((size, 0)), *(source[term] for term in terms)])

        def padded(values: Array) -> Array:
            return np.pad(values, (0, size - len(values)))

        self.sales = padded(sales)
        if sold_out.any():
            steady = [term for term in predictors if term == "weekday" or term not in optional]
            self.sales = with_lost_sales(
                self.sales, padded(sold_out), columns(steady), columns(steady, targets)
            )
        z = np.column_stack([scale.there(self.sales) for scale in SCALES])
        self.models = list[Model]()
        found = list[Array]()
        for kept in itertools.product((False, True), repeat=len(optional)):
            left_out = set(optional) - set(itertools.compress(optional, kept))
            terms = tuple(term for term in predictors if term not in left_out)
            short = [_MEMORIES[period]] * bool(terms and "month" not in terms)
            for memory in (math.inf, *short):
                regression = RollingRegression(columns(terms), columns(terms, targets), memory)
                effects = regression.effects(z)
                for level in (memory, *_LEVELS):
                    made = regression.forecasts(z, effects, level, ahead)
                    found += [scale.back(each) for scale, each in zip(SCALES, made.T, strict=True)]
                    self.models += [Model(terms, level < math.inf)] * len(SCALES)
        most = 10 * np.maximum.accumulate(np.r_[np.zeros(ahead), self.sales[: size - ahead]])
        self.forecasts = np.clip(found, 0, most)
        self._losses = np.abs(self.forecasts - self.sales)

    def combined(self, scored: slice) -> tuple[Array, Model]:
        """A forecast of each period, and the terms that weigh most in it.

        Candidates count by their mean absolute error over the scored periods. Averaging is
        steadier than choosing one, but the simplest stands alone unless it is clearly beaten.
        """
        losses = self._losses[:, scored]
        totals = losses.sum(axis=1)
        count = losses.shape[1]
        least = totals.min() + NOISE * totals.max() + TINY
        weights = np.exp(-_SHARPNESS * count**0.5 * np.log1p((totals - totals.min()) / least))
        weights /= weights.sum()
        blend = weights @ self.forecasts
        simplest = self.models[0]
        gains = losses[0] - np.abs(blend - self.sales)[scored]
        if (
            not simplest.terms
            and gains.sum() <= _CLEARLY * gains.std() * count**0.5 + least * NOISE
        ):
            return self.forecasts[0], simplest
        terms = tuple(
            t for t in self.models[-1].terms if weights @ [t in m.terms for m in self.models] > 0.5
        )
        drifts = weights @ [model.drifts for model in self.models] > 0.5
        return blend, Model(terms, bool(drifts) or not terms)
