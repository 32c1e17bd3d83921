"""The retailer's best share of each piece of sales, at one order: a local search.

Neighbouring pieces sell nearly together, and those far in a tail hardly vary, so the shares are
poor variables. The search runs in others, in which each step adds about as much variance.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from nvgame.core import Season
from nvgame.core.tolerances import MET, NOISE, OFFER_TIE, SEARCHED
from nvgame.game.cash_value import ScoreFloor
from nvgame.market import Market
from nvgame.market.sales import PiecewiseProfit
from nvgame.numerics import Array, clip

_STEP = 1e-5
_MOST_STEPS = 150
_RIDGE = 1e-5
"""The least variance that a direction counts with, as a share of the greatest."""


class Slopes(NamedTuple):
    slack: float
    """Minus any breach of the firms' bounds."""
    value: float
    """The cash that is freed, as a share of the market's typical profit."""
    shares: Array


def best_of(found: Iterable[Slopes]) -> Slopes:
    """Those that breach the bounds least, and among them free the most cash."""
    return max(found, key=lambda slopes: (slopes.slack, slopes.value))


class Effort(NamedTuple):
    """When a climb ends. Gains are shares of the market's typical profit."""

    last_gain: float
    """A step that gains less ends the search at a smooth peak."""
    progress: float
    patience: int
    """At a kink, so many feasible trials that together gain less than `progress` end it."""


GLANCE = Effort(OFFER_TIE, 1e-4, 6)
ROUGH = Effort(OFFER_TIE, SEARCHED, 12)
CLOSE = Effort(NOISE, OFFER_TIE, 100)


class _StalledError(Exception):
    """Ends SciPy's search from within."""


class _Record:
    """The trials of one search."""

    def __init__(self, effort: Effort) -> None:
        self.tried: list[Slopes] = []
        self._effort = effort
        self._to_beat = -np.inf
        self._idle = 0

    def add(self, trial: Slopes) -> None:
        self.tried.append(trial)
        if trial.slack < 0:
            return
        self._idle += 1
        if trial.value > self._to_beat:
            self._to_beat = trial.value + self._effort.progress
            self._idle = 0
        if self._idle >= self._effort.patience:
            raise _StalledError


class SlopeSearch:
    """The pieces lie between the `knots`, the last of which is the order."""

    def __init__(self, market: Market, floors: Sequence[ScoreFloor], knots: Array) -> None:
        order = float(knots[-1])
        self._market = market
        self._floors = floors
        self._knots = np.minimum(knots, market.table.highest)
        self._margin = market.price - market.salvage
        self._unsold = market.prices.chain_claim(order > 0).earned(Season(order, 0.0))
        self._directions = self._even_directions()

    def climb(self, start: Array, effort: Effort) -> Slopes:
        """The best slopes that a climb from these shares meets."""
        directions = self._directions
        record = _Record(effort)

        @lru_cache(1)
        def measures_at(steps: tuple[float, ...]) -> tuple[Array, Array]:
            shares = clip(start + directions @ steps, 0, 1)
            found, slopes = self._measures(shares)
            slack = min(found[1:], default=0.0)
            record.add(Slopes(0.0 if slack > -MET / 10 else float(slack), float(found[0]), shares))
            return found, slopes @ directions

        def room(steps: Array) -> Array:
            shares = start + directions @ steps
            return np.concatenate([shares, 1 - shares, measures_at(tuple(steps))[0][1:]])

        def room_slopes(steps: Array) -> Array:
            return np.vstack([directions, -directions, measures_at(tuple(steps))[1][1:]])

        with suppress(_StalledError):
            minimize(
                lambda steps: -measures_at(tuple(steps))[0][0],
                np.zeros(len(start)),
                jac=lambda steps: -measures_at(tuple(steps))[1][0],
                method="SLSQP",
                constraints={"type": "ineq", "fun": room, "jac": room_slopes},
                options={"ftol": effort.last_gain, "maxiter": _MOST_STEPS},
            )
        return best_of(record.tried)

    def _measures(self, shares: Array) -> tuple[Array, Array]:
        """The cash freed and the room within each bound, and their slopes in every share.

        The steps stay between 0 and 1, since a score may have a kink where a share changes sign.
        """
        steps = _STEP * np.eye(len(shares))
        above = np.minimum(shares + steps, 1)
        below = np.maximum(shares - steps, 0)
        tried = np.vstack([shares, above, below])
        table = self._market.table
        bought = PiecewiseProfit(table, self._knots, self._margin * tried, 0.0)
        earned = PiecewiseProfit(table, self._knots, self._margin * (1 - tried), self._unsold)
        firms = list(zip(self._floors, (bought, earned), strict=True))
        cash = sum(floor.surplus(profit) for floor, profit in firms) / self._market.typical_profit
        rooms = [
            -excess
            for floor, profit in firms
            for excess in floor.preference.excesses(profit, floor.scores)
        ]
        found = np.array([cash, *rooms])
        rises = np.subtract(*np.split(found[:, 1:], 2, axis=1))
        return found[:, 0], rises / np.diagonal(above - below)

    def _even_directions(self) -> Array:
        """Columns of changes to the shares, each of which moves about a typical profit of risk."""
        widths = np.diff(self._knots)
        pieces = PiecewiseProfit(self._market.table, self._knots, np.eye(len(widths)), 0.0)
        # A piece sells only if all before it have sold out.
        between = np.triu(np.outer(widths - pieces.mean, pieces.mean), 1)
        covariance = between + between.T + np.diag(pieces.variance)
        scale = self._margin / self._market.typical_profit
        variances, directions = np.linalg.eigh(covariance * scale**2)
        return directions / np.sqrt(np.maximum(variances, 0) + _RIDGE * variances[-1] + MET)
