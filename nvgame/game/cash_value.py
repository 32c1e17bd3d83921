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
        scores = np.atleast_1d(firm.preference.score(profit))
        return cls(firm.preference, scores, np.broadcast_to(profit.mean, scores.shape), True)

    def __getitem__(self, rows: Array) -> "ScoreFloor":
        return replace(self, scores=self.scores[rows], means=self.means[rows])

    def spare(self, profit: Profit) -> Array:
        """The cash that could be taken out of another profit."""
        cash = self.preference.surplus(profit, self.scores)
        lowest = (cash == np.inf) | (self.attained & np.isneginf(self.scores))
        return np.where(lowest, profit.mean - self.means, cash)

    def breach(self, profit: Profit) -> Values:
        return self.preference.breach(profit, self.scores)


def money_gain(firm: Firm, before: Profit, after: Profit) -> float:
    """The sure sum that the firm could give up from one profit and be as well off as before."""
    floor = ScoreFloor.of(firm, before)
    gain = (floor.spare(after) - floor.spare(before)).item()
    return gain if abs(gain) > MET * firm.money else 0.0


def preferred_by(firm: Firm, before: Profit, after: Profit) -> float:
    """The same, but infinite where one profit is the better in a way that no cash can make up."""
    worse, better = (
        np.max(ScoreFloor.of(firm, a).breach(b)) > CLEAR
        for a, b in ((before, after), (after, before))
    )
    return money_gain(firm, before, after) if worse == better else np.inf if better else -np.inf
