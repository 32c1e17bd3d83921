"""A search over terms, one inside another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from nvgame.numerics import Array, Keys, Precision, maximise
from nvgame.solvers.axes import Axis
from nvgame.solvers.settings import eased

TOLERANCE = 1e-10
_INNER = Precision(TOLERANCE, rounds=10, smoothness=1e-3, probe=1e-5, beam=4)
_OUTER = replace(_INNER, rounds=8, probe=1e-4, beam=3, terraced=True)
_ALONE = replace(_INNER, beam=8, terraced=True)
_FINE_TEETH = 64

TermArrays: TypeAlias = dict[str, Array]


@dataclass(frozen=True)
class TermSearch:
    axes: Sequence[Axis]
    rank: Callable[[TermArrays], Keys]
    """The keys of complete sets of terms."""
    seeds: Sequence[TermArrays] = ()
    wide: bool = True
    """Whether the terms' whole ranges are open, which takes a finer grid."""

    def run(self) -> TermArrays:
        return self._best({}, 0, ranked=False)[1]

    def _best(self, terms: TermArrays, depth: int, ranked: bool = True) -> tuple[Keys, TermArrays]:
        """Complete each set of terms in the best way, from this axis on."""
        if depth == len(self.axes):
            return self.rank(terms) if ranked else (), terms
        axis = self.axes[depth]
        low, high = axis.span(terms)

        def placed(rows: Array, position: Array) -> TermArrays:
            value = low[rows] + position * (high - low)[rows]
            value = np.where(position == 1, high[rows], np.minimum(value, high[rows]))
            rows = np.broadcast_to(rows, value.shape).ravel()
            return {name: known[rows] for name, known in terms.items()} | {axis.name: value.ravel()}

        def goal(rows: Array, position: Array) -> Keys:
            keys, _ = self._best(placed(rows, position), depth + 1)
            # Among equals the end of the range wins, since it is known exactly.
            return [*(np.reshape(key, (len(rows), -1)) for key in keys), 1.0 * (position == 1)]

        if not axis.searched:
            held = {axis.name: low if axis.end == "low" else high}
            return self._best(terms | held, depth + 1, ranked)
        searched = [each for each in self.axes if each.searched]
        alone = len(searched) == 1 and self.wide
        precision = eased(
            _ALONE if alone else _INNER if axis is searched[-1] else _OUTER, axis.rough
        )
        grid = axis.grid(terms, low, high, [seed[axis.name].item() for seed in self.seeds], alone)
        position, open_rows = np.ones(len(low)), np.flatnonzero(high > low)
        if open_rows.size:
            position[open_rows] = maximise(
                lambda rows, at: goal(open_rows[rows], at),
                grid[open_rows],
                len(open_rows),
                precision,
            )
        if alone and not axis.rough and (kinks := axis.game.market.kinks) > _FINE_TEETH:
            # The score is a fine saw, and teeth near the best differ by less than a grid can see.
            near = np.unique(np.clip(position + np.linspace(-12, 12, 257) / kinks, 0, 1))
            position = maximise(goal, near, 1, replace(precision, beam=_FINE_TEETH))
        return self._best(placed(np.arange(len(low)), position), depth + 1, ranked)
