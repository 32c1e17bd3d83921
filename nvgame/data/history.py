"""A sales history as a law of demand."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy import optimize, special, stats

from nvgame.core import InputError, NonNegative, suggest
from nvgame.data.sales import SalesKeys, read_sales
from nvgame.market import Exponential, Gamma, Law, Lognormal, Normal, Poisson, Weibull

_POINTS = 200


class History(Law):
    """Past sales, each equally likely: a `column` of a `file`, or the `observations` as such.

    A file is read at once. From then on the history stands alone, with its `source` and the `notes`
    on how it was read. With `fit`, a law with the history's mean and spread takes its place.
    """

    kind = "history"
    observations: Annotated[tuple[NonNegative, ...], Field(min_length=1)]
    fit: (
        Literal["best", "normal", "lognormal", "gamma", "weibull", "exponential", "poisson"] | None
    ) = None
    source: str | None = None
    notes: tuple[str, ...] = ()

    def __init__(self, /, **keys: Any) -> None:
        reading = {key: keys.pop(key) for key in list(keys) if key in SalesKeys.model_fields}
        for key in keys.keys() - type(self).model_fields:
            raise InputError(
                f"unknown key. {suggest(key, [*SalesKeys.model_fields, 'fit', 'observations'])}",
                key,
            )
        if "observations" not in keys:
            sales = read_sales(SalesKeys(**reading))
            keys |= {key: getattr(sales, key) for key in ("observations", "source", "notes")}
        elif reading:
            problem = "is for reading a file, and this history has its observations. In a sweep"
            raise InputError(
                f"{problem}, list whole histories under market.demand.", next(iter(reading))
            )
        super().__init__(**keys)

    def check(self) -> None:
        if self.fit is not None and min(self.observations) == max(self.observations):
            raise InputError("needs observations that differ. Leave it out.", "fit")

    def distribution(self) -> Any:
        if self.fitted is not None:
            return self.fitted.frozen
        values, counts = self._tally
        return stats.rv_discrete(values=(values, counts / counts.sum()))()

    def cautions(self) -> list[str]:
        warnings = list(self.notes)
        if (
            self.fitted is not None
            and (distance := self._distance(self.fitted)) > 0.05 + 1 / len(self.observations) ** 0.5
        ):
            warnings.append(
                f"The fitted {self.fitted.kind} law suits the history poorly: its chances are "
                f"off by up to {distance:.2f}. Try another, or leave out fit."
            )
        return warnings

    @cached_property
    def fitted(self) -> Law | None:
        """By the method of moments. The best is the one whose chances stray least."""
        if self.fit is None:
            return None
        mean, sd = float(np.mean(self.observations)), float(np.std(self.observations, ddof=1))
        laws = [
            *(family(mean=mean, sd=sd) for family in (Gamma, Normal, Lognormal)),
            *_weibull(mean, sd),
            *(family(mean=mean) for family in (Exponential, Poisson)),
        ]
        if not (laws := [law for law in laws if self.fit in ("best", law.kind)]):
            raise InputError("finds no such law with this spread. Try gamma.", "fit")
        return min(laws, key=self._distance)

    def picture(self) -> dict[str, Any]:
        """The history's chance of each amount or less, and that of any fitted law, to be drawn."""
        values, counts = self._tally
        kept = np.unique(np.linspace(0, len(values) - 1, _POINTS).round().astype(int))
        reached = (np.cumsum(counts) / counts.sum())[kept]
        steps = np.column_stack([np.repeat(values[kept], 2), np.r_[0, np.repeat(reached, 2)[:-1]]])
        if self.fitted is None:
            return {"observed": steps.tolist()}
        amounts = np.linspace(values[0], values[-1], _POINTS)
        return {
            "observed": steps.tolist(),
            "fitted": np.column_stack([amounts, self.frozen.cdf(amounts)]).tolist(),
            "fit": self.fitted.to_dict(),
            "distance": self._distance(self.fitted),
        }

    @cached_property
    def _tally(self) -> tuple[np.ndarray, np.ndarray]:
        values, counts = np.unique(self.observations, return_counts=True)
        return values, counts

    def _distance(self, law: Law) -> float:
        """The largest difference in chance. A whole number covers half a unit to each side."""
        values, counts = self._tally
        reached, half = np.cumsum(counts) / counts.sum(), 0.5 * (values % 1 == 0).all()
        above = reached - law.frozen.cdf(values + half)
        below = reached - counts / counts.sum() - law.frozen.cdf(values - half) * (values > 0)
        return float(max(np.abs(above).max(), np.abs(below).max()))


def _weibull(mean: float, sd: float) -> list[Law]:
    def excess(shape: float) -> float:
        return (
            special.gammaln(1 + 2 / shape)
            - 2 * special.gammaln(1 + 1 / shape)
            - math.log1p((sd / mean) ** 2)
        )

    if not excess(0.1) > 0 > excess(1000):
        return []
    shape = optimize.brentq(excess, 0.1, 1000)
    return [Weibull(shape=shape, scale=mean / math.gamma(1 + 1 / shape))]
