"""One moment as the objective, with bounds on the others."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from nvgame.core import InputError, NonNegative, Number, Profit
from nvgame.core.tolerances import MET, TIE
from nvgame.numerics import Array, Values
from nvgame.preferences.moments import RiskNeutral
from nvgame.preferences.preference import Preference

_POWERS = {"mean": 1, "variance": 2, "third_moment": 3, "fourth_moment": 4}
_OBJECTIVES_IN_WORDS = {
    "mean": "the highest expected profit",
    "variance": "the steadiest profit (the least variance)",
    "third_moment": "the profit that leans most to the upside (the highest third moment)",
    "fourth_moment": "the least extreme profit (the least fourth moment)",
}
_BOUNDS_IN_WORDS = {
    "min_mean": "an expected profit of at least {:g}",
    "max_variance": "a variance of at most {:g}",
    "min_third_moment": "a third moment of at least {:g}",
    "max_fourth_moment": "a fourth moment of at most {:g}",
    "max_loss_probability": "a chance of a loss of at most {:g}",
}


class Constrained(Preference):
    """The objective, or minus infinity where a bound fails. Even moments count against a profit.

    Zhang, Sethi, Choi and Cheng: the objective `mean` gives (P1) and (OP1), `third_moment` gives
    (OP2), `variance` gives (P2) and (OP3), and `fourth_moment` gives (OP4).
    """

    kind = "constrained"
    objective: Literal["mean", "variance", "third_moment", "fourth_moment"] = "mean"
    min_mean: Number | None = None
    max_variance: NonNegative | None = None
    min_third_moment: Number | None = None
    max_fourth_moment: NonNegative | None = None
    max_loss_probability: Annotated[Number, Field(ge=0, le=1)] | None = None

    def check(self) -> None:
        if self.objective != "mean" and self.min_mean is None:
            reason = f"With the objective '{self.objective}' nothing else makes the firm want money"
            raise InputError(f"is missing. {reason}. Add the least expected profit.", "min_mean")

    @property
    def cash_additive(self) -> bool:  # type: ignore[override]
        return self.objective == "mean" and self.reads_only_moments

    @property
    def reads_only_moments(self) -> bool:  # type: ignore[override]
        return self.max_loss_probability in (None, 1)

    @property
    def score_unit(self) -> str:
        moment = self.objective.replace("_", " ")
        return {"mean": "money", "third_moment": moment}.get(self.objective, f"minus the {moment}")

    def in_words(self) -> str:
        limits = [
            words.format(bound)
            for key, words in _BOUNDS_IN_WORDS.items()
            if (bound := getattr(self, key)) is not None
        ]
        aim = _OBJECTIVES_IN_WORDS[self.objective]
        return f"{aim}, with {' and '.join(limits)}" if limits else aim

    def score(self, profit: Profit) -> Array:
        holds = np.asarray(self.breach(profit, -np.inf)) <= MET
        if self.min_mean is not None:
            size = abs(self.min_mean) + profit.sd
            holds = holds & (profit.mean >= self.min_mean - MET * size)
        if not self.reads_only_moments:
            holds = holds & (
                self._before_a_loss(profit) >= -MET * (np.abs(profit.mean) + profit.sd)
            )
        value = (
            profit.mean if self.objective == "mean" else _signed(profit, _POWERS[self.objective])
        )
        return np.where(holds, value, -np.inf)

    def surplus(self, profit: Profit, score: Values) -> Array:
        least = -np.inf if self.min_mean is None else self.min_mean
        spare = profit.mean - np.maximum(least, score if self.objective == "mean" else -np.inf)
        return spare if self.reads_only_moments else np.minimum(spare, self._before_a_loss(profit))

    def _before_a_loss(self, profit: Profit) -> Array:
        """The most cash that can go before a loss becomes too likely: minus the value at risk."""
        return profit.assured(1 - (self.max_loss_probability or 0.0))

    def excesses(self, profit: Profit, score: Values) -> list[Array]:
        bounds = [(2, self.max_variance), (3, self.min_third_moment), (4, self.max_fourth_moment)]
        floors: list[tuple[int, Values]] = [
            (power, bound if power == 3 else -bound) for power, bound in bounds if bound is not None
        ]
        if self.objective != "mean" and np.isfinite(score).any():
            floors.append((_POWERS[self.objective], np.maximum(score, -1e300)))
        return [
            (floor - _signed(profit, power)) / np.maximum(np.abs(floor) + profit.sd**power, 1e-300)
            - TIE  # Rounding must not push a profit over a bound that it just meets.
            for power, floor in floors
        ]

    def broken_bounds(self, profit: Profit) -> list[str]:
        bounds = self.model_dump(exclude={"objective"}, exclude_none=True)
        alone = {key: Constrained(**{key: bounds[key]}) for key in bounds.keys() - {"kind"}}
        return sorted(key for key, bound in alone.items() if bound.score(profit) == -np.inf)

    def as_mean_variance(self) -> Preference:
        objective = "mean" if _POWERS[self.objective] % 2 else "variance"
        return self.with_changes(objective=objective, min_third_moment=None, max_fourth_moment=None)

    def on_one_edge(self) -> Preference:
        return RiskNeutral()

    def comparable(self, score: Array, money: Values) -> Array:
        return np.sign(score) * np.abs(score) ** (1 / _POWERS[self.objective]) / money


def _signed(profit: Profit, power: int) -> Array:
    """A central moment, signed so that more is better."""
    return profit.central_moment(power) * (1 if power == 3 else -1) + 0.0
