"""Differences between profits in money, by a firm's own preference."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from nvgame.core import Profit
from nvgame.core.tolerances import CLEAR, MET
from nvgame.game.firm import Firm
from nvgame.numerics import Array, Values
from nvgame.preferences import Preference


@dataclass(frozen=True)
class ScoreFloor:
    """Scores that a firm must keep, one for each of several problems."""

    preference: Preference
    scores: Array
    means: Array
    """What it is held to where no score is lower, since any loss would keep such a score."""
    attained: bool = False
    """Whether the scores are those of profits. A reservation of -inf still asks for any min_mean,
    but a firm that scores -inf is no worse off without it."""

    @classmethod
    def of(cls, firm: Firm, profit: Profit) -> Self:
        """The floor at the scores that a firm gets from these profits."""
        scores = np.atleast_1d(firm.preference.score(profit))
        return cls(firm.preference, scores, np.broadcast_to(profit.mean, scores.shape), True)

    def __getitem__(self, rows: Array) -> "ScoreFloor":
        """The floor for only these problems."""
        return replace(self, scores=self.scores[rows], means=self.means[rows])

    def surplus(self, profit: Profit) -> Array:
        """The surplus: the sure sum that could be taken from a profit and leave the floor's score.

        It is negative if the profit scores less. Where no loss could take the score below the
        floor, it is the gain in expected profit instead.
        """
        surplus = self.preference.surplus(profit, self.scores)
        any_loss_passes = (surplus == np.inf) | (self.attained & np.isneginf(self.scores))
        return np.where(any_loss_passes, profit.mean - self.means, surplus)

    def breach(self, profit: Profit) -> Values:
        """The constraint violation: how far a profit breaks the preference's bounds, or 0."""
        return self.preference.breach(profit, self.scores)


def money_gain(firm: Firm, before: Profit, after: Profit) -> float:
    """The sure sum that the firm could give up from `after` and be as well off as with `before`.

    A sum within tolerance of 0 is returned as 0.
    """
    floor = ScoreFloor.of(firm, before)
    gain = (floor.surplus(after) - floor.surplus(before)).item()
    return gain if abs(gain) > MET * firm.money else 0.0


def preferred_by(firm: Firm, before: Profit, after: Profit) -> float:
    """The `money_gain`, or an infinity where no cash can make up the difference.

    That is so when just one of the two profits violates a constraint at the other's score.
    """
    worse = np.max(ScoreFloor.of(firm, before).breach(after)) > CLEAR
    better = np.max(ScoreFloor.of(firm, after).breach(before)) > CLEAR
    if worse == better:
        return money_gain(firm, before, after)
    return np.inf if better else -np.inf
