"""The range of each term in the search for an offer, and the grid that the search starts from."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from nvgame.contracts import Terms
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Array, Values
from nvgame.solvers.hull import promising_prices
from nvgame.solvers.participation import fee_ceiling, room_per_unit, searched_ceiling
from nvgame.solvers.settings import is_rough

End: TypeAlias = Literal["low", "high"] | None

_NEAR_ENDS = np.array([0.002, 0.006, 0.018, 0.982, 0.994, 0.998])
_HULL_PRICES = 6
_GRAIN = 1e-6
"""A rough search stays this far inside a ceiling, which it knows no better."""


@dataclass(frozen=True)
class Axis:
    """One term, held at an `end` of its range or else searched. Positions run from 0 to 1."""

    game: Game
    space: TermSpace
    name: str
    end: End

    @property
    def searched(self) -> bool:
        return self.end is None and self.space.is_free(self.name)

    @property
    def rough(self) -> bool:
        game = self.game
        return is_rough(game.market, (game.retailer, game.manufacturer), self.space.contract)

    def span(self, earlier: Terms) -> tuple[Array, Array]:
        """The lowest and highest value worth trying, given the earlier terms."""
        return self.space.span(self.name, earlier)

    def grid(
        self, earlier: Terms, low: Array, high: Array, seeds: list[float], alone: bool
    ) -> Array:
        """Positions to start from, with the `seeds` among them. A search `alone` affords more."""
        even = np.union1d(np.linspace(0, 1, self._points(alone)), _NEAR_ENDS)
        if self.rough:
            even = np.union1d(np.linspace(0, 1, 25 if alone else 9), _NEAR_ENDS[2:4])
        values = [np.tile(seeds, (len(low), 1)), *self._hints(earlier, low, high)]
        width = np.where(high > low, high - low, 1)[:, None]
        return _merged(even, (np.hstack(values) - low[:, None]) / width)

    def _points(self, alone: bool) -> int:
        """Enough for several between one jump in the order and the next."""
        kinks = self.game.market.kinks
        return int(np.clip(16 * kinks, 129, 1025) if alone else np.clip(3 * kinks, 25, 129))

    def _hints(self, earlier: Terms, low: Array, high: Array) -> list[Array]:
        return []


class RiskAxis(Axis):
    """A term that moves risk between the firms, such as a share or a buyback price."""

    def _points(self, alone: bool) -> int:
        if alone:
            return super()._points(alone)
        # A manufacturer's bounds may allow each of the orders only in a narrow pocket of terms.
        game = self.game
        bounded = game.manufacturer.preference.excesses(game.market.chain_profit(0.0), 0.0)
        return (
            129 if bounded and game.market.kinks and game.retailer.preference.cash_additive else 21
        )


class PriceAxis(Axis):
    """The price paid for each unit delivered."""

    def span(self, earlier: Terms) -> tuple[Array, Array]:
        low, high = super().span(earlier)
        if not self.space.is_free(self.name) or self.end == "low":
            return low, high
        fee_adjusts = self.space.contract.bounds(FEE)[0] == -np.inf
        limit = low + self.game.market.prices.widest_margin
        if self._is_sure:
            cheapest, slope = self._cheapest(earlier, low)
            room, _ = room_per_unit(self.game, cheapest, fee_adjusts)
            high = np.minimum(high, low + np.maximum(room, 0) / slope)
            return low, np.where(np.isfinite(high), high, limit)
        width = np.where(np.isfinite(high), high, limit) - low

        def split_at(rows: Array, position: Array) -> Split:
            terms: dict[str, Values] = {
                name: np.asarray(known)[rows] for name, known in earlier.items()
            }
            price = low[rows] + position * width[rows]
            return self.space.split(terms | {self.name: price, FEE: self._least_fee()})

        top = searched_ceiling(self.game, split_at, len(low), fee_adjusts)
        ceiling = low + width * np.where(self.rough & (top < 1), top * (1 - _GRAIN), top)
        if (cost := self.game.market.emergency_cost) is not None:  # A tie there must be exact.
            near = (np.abs(ceiling - cost) < 2 * _GRAIN * width) & (low <= cost) & (cost <= high)
            ceiling = np.where(near, cost, ceiling)
        return low, ceiling

    def grid(
        self, earlier: Terms, low: Array, high: Array, seeds: list[float], alone: bool
    ) -> Array:
        """In a smooth game the hull has ranked all prices, and the best lies by its hints."""
        if not (self._has_hull and self.game.smooth):
            return super().grid(earlier, low, high, seeds, alone)
        hints = (self._hints(earlier, low, high)[0] - low[:, None]) / np.where(
            high > low, high - low, 1
        )[:, None]
        first, last = hints.min(axis=1, keepdims=True), hints.max(axis=1, keepdims=True)
        margin = np.where(last > first, np.maximum((last - first) / 4, 0.01), 1)
        start, end = np.maximum(first - margin, 0), np.minimum(last + margin, 1)
        inside = _merged(np.linspace(0, 1, 25 if alone else 11), (hints - start) / (end - start))
        return np.where(inside == 1, end, start + inside * (end - start))

    @property
    def _is_sure(self) -> bool:
        """Whether the price moves only cash, and no risk."""
        return self.game.market.sure_delivery and self.space.contract.linear

    @property
    def _has_hull(self) -> bool:
        return self._is_sure and self.game.retailer.preference.cash_additive

    def _points(self, alone: bool) -> int:
        if self._has_hull:
            return 129 if alone else 11
        return super()._points(alone)

    def _hints(self, earlier: Terms, low: Array, high: Array) -> list[Array]:
        if not self._has_hull:
            return []
        cheapest, slope = self._cheapest(earlier, low)
        dearest = cheapest.per_unit + slope * (high - low)
        least, most = self.space.contract.bounds(FEE)
        fee_room = least - self._least_fee(), most - self._least_fee()
        prices = promising_prices(self.game, cheapest, dearest, fee_room, _HULL_PRICES)
        return [low[:, None] + (prices - cheapest.per_unit[:, None]) / slope[:, None]]

    def _least_fee(self) -> float:
        least = self.space.contract.bounds(FEE)[0]
        return least if np.isfinite(least) else 0.0

    def _cheapest(self, earlier: Terms, low: Array) -> tuple[Split, Array]:
        """The split at the lowest price and fee, and how `per_unit` grows with the price."""
        terms, step = {**earlier, FEE: self._least_fee()}, self.game.market.price
        split = self.space.split(terms | {self.name: low})
        dearer = self.space.split(terms | {self.name: low + step})
        return split, np.maximum((dearer.per_unit - split.per_unit) / step, 1e-100)


class FeeAxis(Axis):
    """The side payment."""

    def span(self, earlier: Terms) -> tuple[Array, Array]:
        low, high = super().span(earlier)
        if not self.space.is_free(self.name):
            return low, high
        market = self.game.market
        high = np.clip(fee_ceiling(self.game, self.space.split({**earlier, FEE: 0.0})), low, high)
        turnover = market.prices.widest_margin * market.typical_sales
        return np.where(np.isfinite(low), low, high - turnover), high


def _merged(even: Array, extra: Array) -> Array:
    """Each row's extra positions among the even ones. A repeat is moved to a spot of its own."""
    extra = np.clip(np.nan_to_num(extra), 0, 1)
    grid = np.sort(np.hstack([np.tile(even, (len(extra), 1)), extra]))
    repeated = np.diff(grid, prepend=-1) < 1e-11
    spare = np.broadcast_to(np.arange(1, grid.shape[1] + 1) * (5**0.5 - 1) / 2 % 1, grid.shape)
    grid = np.sort(np.where(repeated, spare, grid))
    grid[:, -1] = 1
    return grid
