"""The global maximum of many functions of one variable, which may have several peaks and jumps.

Every function is tabulated on a grid. Each peak that could still win is followed: a grid point
that is itself a sharp peak stands as it is, a smooth peak is interpolated, and any other is
closed in on by finer and finer grids, which crowd round a kink or a constraint's boundary.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from nvgame.numerics.arrays import Array, clip
from nvgame.numerics.clear_peak import clear_peaks
from nvgame.numerics.peaks import (
    boundary,
    headroom,
    headroom_at_jump,
    kink,
    local_peaks,
    smooth_summit,
    window,
)
from nvgame.numerics.ranking import FAR, PROBE, Keys, Precision, rank, tidy
from nvgame.numerics.skim import skimmed

Goal: TypeAlias = Callable[[Array, Array], Keys]
"""The keys of problem numbers and points, which broadcast against each other."""

_EVEN = np.linspace(0, 1, 9)[:-1]
_CROWDED = 1 - np.array([1, 0.7, 0.45, 0.25, 0.1, 0.03, 0.008, 0.002])
"""Shares of the way from a bracket's end to its peak, or to an expected kink or boundary."""
_FAR_BEHIND = 0.01
"""A problem that trails its group by more than this is solved to this share of the distance."""
_CLOSE = 2
"""After this many rounds a bracket is taken to hold one jump at most."""
_BLUNTED = 3
"""Ties and peaks that first appear after this many rounds come from rounding."""


def maximise(
    goal: Goal,
    grid: Array,
    problems: int,
    precision: Precision,
    *,
    tiebreak: Goal | None = None,
    whole: bool = False,
    groups: Array | None = None,
) -> Array:
    """Each problem's best point within its grid, the smallest among equals.

    `grid` rises strictly, and has one row or one for each problem. `tiebreak` gives further keys
    that are too costly to work out everywhere. With `whole`, grid and answer are whole numbers.
    A problem with no feasible point gets about the least infeasible one. Problems with the same
    number in `groups` compete in an outer search, so one that is far behind is solved roughly.
    """
    grid = np.atleast_2d(grid)
    if grid.shape[1] == 1:
        return np.broadcast_to(grid[:, 0], problems)

    def keys_at(rows: Array, points: Array) -> Array:
        return tidy(goal(rows[:, None], points), (len(rows), points.shape[1]), precision.tolerance)

    def best_of(among: Array, grid: Array) -> Array:
        keys = keys_at(among, grid)
        grid = np.broadcast_to(grid, keys[0].shape)
        found = np.full(len(among), np.nan)
        if not whole:
            found = clear_peaks(lambda rows, at: keys_at(among[rows], at), grid, keys, precision)
        if (left := np.flatnonzero(np.isnan(found))).size:
            numbers = among[left]
            search = _Search(
                lambda rows, points: keys_at(numbers[rows], points),
                tiebreak and (lambda rows, points: tiebreak(numbers[rows], points)),
                precision,
                whole,
                _rival_values(keys, groups)[left],
                None if groups is None else groups[left],
            )
            found[left] = search.run(grid[left], keys[:, left])
        return found

    if groups is not None:  # Rivals must be tabulated together.
        return best_of(np.arange(problems), grid)
    best = np.empty(problems)
    for among, points in skimmed(keys_at, grid, problems, precision):
        best[among] = best_of(among, points)
    return best


def _rival_values(keys: Array, groups: Array | None) -> Array:
    """For each problem, the best feasible value that its group has on the grid."""
    best = np.full(len(keys[0]), -np.inf)
    if groups is None:
        return best
    np.maximum.at(best, groups, np.where(keys[0] < 0, -np.inf, keys[1]).max(axis=1))
    return best[groups]


@dataclass(frozen=True)
class _Peaks:
    """Peaks being followed, each with the bracket that holds it."""

    problem: Array
    left: Array
    point: Array
    right: Array
    value: Array
    room: Array
    """How much the value may yet rise or, while it is infeasible, the violation fall."""
    flat: Array
    """Whether it lies on a true plateau, as opposed to a tip that rounding has blunted."""
    boundary: Array
    """Where a constraint is expected to bind, or NaN."""
    kink: Array
    """Where the value is expected to turn sharply, or NaN."""

    def __getitem__(self, which: Array) -> "_Peaks":
        return _Peaks(*(column[which] for column in vars(self).values()))

    @staticmethod
    def joined(parts: list["_Peaks"]) -> "_Peaks":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return _Peaks(*map(np.concatenate, columns))

    def finer_grid(self) -> Array:
        inside = (self.left < self.point) & (self.point < self.right)
        pivot = np.where(inside, self.point, (self.left + self.right) / 2)
        aim = np.where(np.isnan(self.boundary), self.kink, self.boundary)
        bound = np.isfinite(aim)
        pivot = np.where(bound, aim, pivot)[:, None]
        left = self.left[:, None]
        right = self.right[:, None]
        side = np.where(bound[:, None], _CROWDED, _EVEN)
        grid = np.hstack(
            [left + (pivot - left) * side, pivot, right + (pivot - right) * side[:, ::-1]]
        )
        if (rows := np.flatnonzero(bound & inside)).size:  # The best point so far stays in.
            nearest = np.abs(grid[rows, 1:-1] - self.point[rows, None]).argmin(axis=1) + 1
            nearest = np.where(nearest == len(_EVEN), 1, nearest)
            grid[rows, nearest] = np.where(
                pivot[rows, 0] == self.point[rows], grid[rows, nearest], self.point[rows]
            )
        return np.sort(grid)


class _Search:
    def __init__(
        self,
        keys_at: Callable[[Array, Array], Array],
        tiebreak: Goal | None,
        precision: Precision,
        whole: bool,
        rival_values: Array,
        groups: Array | None,
    ) -> None:
        self._keys = keys_at
        self.tiebreak = tiebreak
        self.precision = precision
        self.whole = whole
        self.rival_values = rival_values
        self.groups = groups
        self.record = np.full(len(rival_values), -np.inf)
        self.finalists: list[_Peaks] = []

    def run(self, grid: Array, keys: Array) -> Array:
        peaks = self._probe(self._survey(np.arange(len(self.record)), grid, keys, None, 0))
        for depth in range(1, self.precision.rounds + 1):
            if not peaks.problem.size:
                break
            grid = peaks.finer_grid()
            peaks = self._survey(peaks.problem, grid, self._keys(peaks.problem, grid), peaks, depth)
        self.finalists.append(peaks)
        return self._final()

    def _rank(
        self, keys: Array, problem: Array, points: Array, **marks: Array | None
    ) -> tuple[Array, Array]:
        tiebreak = self.tiebreak
        further = tiebreak and (lambda row, column: tiebreak(problem[row], points[row, column]))
        return rank(keys, self.precision.tolerance, further, **marks)

    @np.errstate(all="ignore")
    def _survey(
        self, problem: Array, points: Array, keys: Array, parents: _Peaks | None, depth: int
    ) -> _Peaks:
        """The peaks among the points that need a closer look."""
        tolerance = self.precision.tolerance
        own_keys = len(keys)
        blurred = ~parents.flat if parents and depth > _BLUNTED else None
        winner, keys = self._rank(keys, problem, points, blurred=blurred)
        peaks, row, column = self._peaks(keys, problem, points, winner, depth)
        if blurred is not None:
            peaks.flat[:] = ~blurred[row]
        elif len(keys) > own_keys:
            peaks.flat[:] = keys[own_keys][row, column] > -FAR
        if parents is not None and depth > 1:  # Beside a jump, the slopes alone never settle.
            alike = np.isfinite(peaks.value) == np.isfinite(parents.value[row])
            np.minimum(peaks.room, parents.room[row] / 2, out=peaks.room, where=alike)
        np.maximum.at(self.record, peaks.problem, peaks.value)

        record = self.record[peaks.problem]
        won = column == winner[row]
        feasible = np.isfinite(peaks.value)
        hope = np.where(feasible, peaks.value + peaks.room, -np.inf)
        leads = won & (peaks.value >= record - tolerance)
        may_become_feasible = ~feasible & (keys[0][row, column] + peaks.room >= 0)
        follow = (leads & feasible) | (hope > record + tolerance) | may_become_feasible
        beam = self.precision.beam if depth <= _BLUNTED else 2
        follow &= _places(peaks.problem, np.where(leads, np.inf, hope)) < beam
        settled = ~follow & won
        if parents is not None:
            # An edge has been seen before, and a peak there belongs to another bracket.
            settled |= (
                follow
                & ((column == 0) | (column == points.shape[1] - 1))
                & (peaks.point != parents.point[row])
            )
            summit = smooth_summit(keys, points, row, column, self.precision)
            smooth = follow & np.isfinite(summit)
            np.copyto(peaks.point, summit, where=smooth)
            closed = peaks.right - peaks.left <= tolerance * peaks.right
            reached = (peaks.boundary == peaks.point) | (peaks.kink == peaks.point)
            settled |= smooth | (follow & (closed | reached | self._known_well(peaks, depth)))
        elif self.whole:
            listed = np.maximum(peaks.right - peaks.point, peaks.point - peaks.left) <= 1
            settled |= follow & listed & won
            follow &= ~listed
        self.finalists.append(peaks[settled])
        return peaks[follow & ~settled]

    def _known_well(self, peaks: _Peaks, depth: int) -> Array:
        """Whether each peak can rise so little that it is not worth another round.

        In a group that is a small share of its distance from the best. A peak that cannot rise at
        all lies on a plateau, where later keys are still to be searched.
        """
        feasible = np.isfinite(peaks.value)
        enough = self.precision.enough if depth >= _CLOSE else 0.0
        rivals = self.rival_values
        if self.groups is not None and enough:
            records = np.full(self.groups.max() + 1, -np.inf)
            np.maximum.at(records, self.groups, self.record)
            rivals = np.maximum(rivals, records[self.groups])
        behind = rivals[peaks.problem] - peaks.value
        beaten = (behind > _FAR_BEHIND) & (peaks.room < _FAR_BEHIND * behind)
        if enough:
            beaten |= (behind > enough) & (peaks.room < behind / 10)
        close = (10 * self.precision.tolerance < peaks.room) & (peaks.room < enough)
        close &= np.isnan(peaks.boundary) & np.isnan(peaks.kink)  # These end in a round or two.
        return feasible & (beaten | close)

    def _peaks(
        self, keys: Array, problem: Array, points: Array, winner: Array, depth: int
    ) -> tuple[_Peaks, Array, Array]:
        """The peaks of the value and the dips of the violation, with their rows and columns."""
        tolerance = self.precision.tolerance
        slack, value = keys[:2]
        constrained = slack.any()
        if constrained:
            value = np.where(slack < 0, -np.inf, value)
        # A higher step may hide by a flat.
        found = local_peaks(value, tolerance, terraces=depth < 2)
        if constrained:
            found |= (slack < 0) & local_peaks(slack, 0, terraces=False)
        if constrained and depth == 0:  # The value may rise steeply toward a constraint.
            beyond = np.where(slack < 0, keys[1], -np.inf)
            found[:, 1:] |= (beyond[:, :-1] > value[:, 1:]) & (slack[:, 1:] == 0)
            found[:, :-1] |= (beyond[:, 1:] > value[:, :-1]) & (slack[:, :-1] == 0)
        found[np.arange(len(winner)), winner] = True
        row, column = np.nonzero(found)
        x = window(points, row, column)
        near = window(np.array([slack, keys[1], value]), row, column)
        reach, rise, room = headroom(x, near)
        slack, raw, y = near
        point = x[3]
        root = np.full(len(row), np.nan)
        if constrained:  # There is no use in looking for a feasible pocket that could not win.
            lost = (raw[3] > -FAR) & (raw[3] + rise < value.max(axis=1)[row])
            room = np.where(slack[3] < 0, np.where(lost, 0, reach), room if depth else rise)
            root, known, passed = boundary(x, slack, raw, tolerance)
            if depth:
                point = np.where(known, root, point)
                root = np.where(passed, np.nan, root)
        if self.precision.enough and depth >= _CLOSE:
            room = np.minimum(room, headroom_at_jump(x, y))
        turn, gain = kink(x, y, tolerance)
        if depth and not self.whole:
            tips = self._are_tips(problem[row], turn, y[3], gain)
            point = np.where(tips, turn, point)
            turn = np.where((turn == point) & ~tips, np.nan, turn)  # It was tried, and fell short.
        peaks = _Peaks(
            problem[row], x[2], point, x[4], y[3], room, np.zeros(len(row), bool), root, turn
        )
        return peaks, row, column

    def _are_tips(self, problem: Array, points: Array, sampled: Array, gain: Array) -> Array:
        """Whether the value at each expected kink is the expected `gain` above the sampled one."""
        tolerance = self.precision.tolerance
        tips = np.isfinite(gain)
        if (unseen := np.flatnonzero(gain > tolerance)).size:
            slack, value = self._keys(problem[unseen], points[unseen, None])[:2, :, 0]
            tips[unseen] = (slack == 0) & (value >= (sampled + gain)[unseen] - 4 * tolerance)
        return tips

    def _probe(self, peaks: _Peaks) -> _Peaks:
        """Settle the grid points that beat small steps to either side, and return the rest.

        Over the smaller step, a gentle slope would pass for a tie.
        """
        if np.isfinite(peaks.boundary).all():
            return peaks
        steps = np.outer(PROBE * (peaks.right - peaks.left), [-100, -1, 0, 1, 100])
        points = clip(peaks.point[:, None] + steps, peaks.left[:, None], peaks.right[:, None])
        winner, _ = self._rank(self._keys(peaks.problem, points), peaks.problem, points)
        sharp = (points[np.arange(len(points)), winner] == peaks.point) & np.isnan(peaks.boundary)
        self.finalists.append(peaks[sharp])
        return peaks[~sharp]

    def _final(self) -> Array:
        """Each problem's best finalist."""
        # A peak at the end of a plateau may have slid a tolerance or two over its edge.
        peaks = _Peaks.joined(self.finalists)
        tolerance = 4 * self.precision.tolerance
        if self.whole:
            between = peaks[peaks.point % 1 > 0]
            problem = np.concatenate([peaks.problem, between.problem])
            point = np.concatenate([np.floor(peaks.point), np.ceil(between.point)])
        else:
            best = np.full(len(self.record), -np.inf)
            np.maximum.at(best, peaks.problem, peaks.value)
            hope = peaks.value + np.minimum(peaks.room, FAR)
            peaks = peaks[hope >= best[peaks.problem] - tolerance]
            problem = peaks.problem
            point = peaks.point
        place = _places(problem, -point)
        points = np.zeros((len(self.record), place.max() + 1))
        points[problem, place] = point
        if points.shape[1] == 1:
            return points[:, 0]
        entered = np.zeros(points.shape, bool)
        entered[problem, place] = True
        found = self._keys(problem, point[:, None])[..., 0]
        keys = np.zeros((len(found), *points.shape))
        keys[:, problem, place] = found
        every = np.arange(len(points))
        keys[1] /= 4
        return points[every, self._rank(keys, every, points, entered=entered)[0]]


def _places(group: Array, merit: Array) -> Array:
    """Each item's place within its group, from 0 for the highest merit."""
    order = np.lexsort((-merit, group))
    places = np.empty(len(group), int)
    places[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return places
