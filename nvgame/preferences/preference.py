"""The interface of a preference."""

from abc import abstractmethod
from collections.abc import Collection
from functools import reduce
from typing import ClassVar, Self

import numpy as np

from nvgame.core import InputError, Plugin, Profit
from nvgame.core.tolerances import CLEAR
from nvgame.numerics import Array, Values, last_reached

_NONE = np.zeros(())


class Preference(Plugin):
    """A way to score a random profit. A subclass needs only `score`, which cash must not lower.

    The other members have defaults that are right for any such score.
    """

    cash_additive: ClassVar[bool] = False
    """Whether one more unit of cash adds one to the score. Saying so speeds every search."""

    reads_only_moments: ClassVar[bool] = False
    """Whether the score needs no tail of the profit. Saying so speeds searches over states."""

    prefers_higher_mean: ClassVar[bool] = False
    """Whether the higher expected profit wins between equal scores."""

    has_money_weights: ClassVar[bool] = False
    """Whether its parameters must be rescaled when the unit of money changes."""

    is_social: ClassVar[bool] = False
    """Whether the score weighs the other firm's profit too. See `SocialPreference`."""

    @abstractmethod
    def score(self, profit: Profit) -> Array:
        """Higher is better."""

    @property
    def level_range(self) -> tuple[float, float] | None:
        """The lowest and highest score, if it is the root of a `surplus` that falls steadily.

        Searches then climb through the surplus, rather than finding that root at every order.
        """
        return None

    @property
    def is_concave(self) -> bool:
        """Whether the score is known to be concave in profit, and to rise with it in every state.

        Under a linear contract it then has one peak in the order, and fewer orders are tried.
        """
        return False

    def in_words(self) -> str:
        """What the firm aims for, as words for a player that follow "Your aim is"."""
        return f"the highest score by this preference: {self.description}"

    @property
    def score_unit(self) -> str:
        """What the score measures, for labels."""
        return "money" if self.cash_additive else "its own scale"

    def surplus(self, profit: Profit, score: Values) -> Array:
        """The largest sure sum that the firm could give up and still score this much."""
        if np.equal(score, -np.inf).all():
            return np.asarray(np.inf)
        if self.cash_additive:
            return self.score(profit) - score
        size = np.abs(profit.mean) + profit.sd
        size = np.where(size > 0, size, 1)

        def cash(position: Array) -> Array:
            return size * position / (1 - np.abs(position))

        def spare(position: Array) -> Array:
            with np.errstate(all="ignore"):
                return self.score(profit + -cash(position)) - score

        end = 1 - 1e-9
        position = last_reached(spare, -end, end)
        return np.where((position == end) | np.isneginf(score), np.inf, cash(position))

    def excesses(self, profit: Profit, score: Values) -> list[Array]:
        """For each bound that no cash can make up for, how far a profit oversteps it at this score.

        Each is a pure number: at most 0 where the bound holds, and about 1 where it is far off.
        """
        return []

    def breach(self, profit: Profit, score: Values) -> Values:
        """The worst of the excesses, or 0."""
        return reduce(np.maximum, self.excesses(profit, score), _NONE)

    def comparable(self, score: Array, money: Values) -> Array:
        """Scores in the same order, scaled to be about 1 for a profit of about `money`."""
        return score / money if self.cash_additive else np.arcsinh(score)

    def broken_bounds(self, profit: Profit) -> list[str]:
        """The keys of the bounds that one profit fails."""
        return []

    def as_mean_variance(self) -> "Preference | None":
        """This preference with all moments past the second dropped, if it can be read so."""
        return None

    def on_one_edge(self) -> "Preference":
        """How a firm with several partners judges one deal: without the bounds on its total."""
        return self

    def default_reservation(self, nothing: Profit) -> float:
        """The least score that the firm accepts, given its profit when nothing is ordered."""
        return float(self.score(nothing))

    def verify(self, profits: Profit) -> None:
        """Raise an InputError if `score` misbehaves on an array of sample profits."""
        name = type(self).__name__
        cash = float(np.abs(profits.mean).max() + 1)
        with np.errstate(all="ignore"):
            scores = self.score(profits)
            richer = self.score(profits + cash)
        if np.shape(scores) != profits.mean.shape:
            raise InputError(f"{name}.score must return one number for each profit in an array.")
        if np.isnan(scores).any():
            raise InputError(
                f"{name}.score gives NaN for some profits, such as a sure 0 or a loss. "
                "Return a number there, or -inf."
            )
        known = np.isfinite(scores)
        if self.cash_additive and not np.allclose(
            richer[known] - cash, scores[known], atol=CLEAR * cash
        ):
            raise InputError(f"cash does not add one for one to {name}.score. Drop cash_additive.")

    @classmethod
    def _by_position(cls) -> list[str]:
        return list(cls.model_fields)

    @classmethod
    def keys_to_fit(cls, given: Collection[str]) -> list[str]:
        """The keys that `estimate` fits, beside those given: by default, every real number."""
        return [name for name, field in cls.model_fields.items() if field.annotation is float]

    def anchored(self, best_profit: float, unit_margin: float) -> Self:
        """This preference with any amounts that are relative to the market made absolute."""
        return self


def aim_in_words(preference: Preference) -> str:
    """The `in_words` of its own class. A subclass may score otherwise, and so inherits none."""
    has_own = "in_words" in vars(type(preference))
    return preference.in_words() if has_own else Preference.in_words(preference)
