"""The retailer's shares at which a proportional contract is acceptable, or coordinates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from nvgame.analysis.pareto import free_gains, pareto_gaps
from nvgame.core.tolerances import CLEAR, OFFER_TIE, SEARCHED
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.numerics import Array, Keys, last_reached, maximise
from nvgame.solvers.best_decisions import Decided, best_decisions
from nvgame.solvers.participation import reservation_fee
from nvgame.solvers.risk_sharing import SHARING, share_grid


@dataclass(frozen=True)
class ProportionalDeals:
    """Proportional contracts in a game, with the highest side payment that the bounds allow."""

    game: Game
    fee_bounds: tuple[float, float] = (0.0, 0.0)

    def acceptable_shares(self) -> list[tuple[float, float]]:
        """The ranges of shares that both firms accept, with the retailer ordering as it likes."""
        return _zeros(
            lambda shares: (self._violations(*self._played(shares)), np.zeros(len(shares)))
        )

    def coordinating_shares(self) -> list[tuple[float, float]]:
        """The ranges of acceptable shares whose Pareto gap is exactly zero, and not dominated."""
        market = self.game.market

        def faults(shares: Array) -> tuple[Array, Array]:
            split, orders = self._played(shares)
            violations = self._violations(split, orders)
            gaps = np.zeros(len(shares))
            if (agreed := violations <= 10 * OFFER_TIE).any():
                gaps[agreed] = pareto_gaps(
                    self.game, *split[agreed].profits(market, orders[agreed])
                )
            if (closed := agreed & (gaps <= 10 * OFFER_TIE * market.typical_profit)).any():
                profits = split[closed].profits(market, orders[closed])
                violations[closed] += free_gains(self.game, *profits, gaps[closed]).any(axis=0)
            return violations, gaps / market.typical_profit

        return _zeros(faults)

    def limit_at(self, share: float, direction: int) -> str:
        """What stops a coordinating share from moving on in a direction, at the same decisions."""
        beyond = share + direction * 1e-4
        if not 0 <= beyond <= 1:
            return "the share itself"
        inside, order = self._played(np.array([share - direction * CLEAR]))
        moved = self._played(np.array([beyond])).split.at(inside.selling)
        profits = moved[0].profits(self.game.market, order.item())
        firms = {"retailer": self.game.retailer, "manufacturer": self.game.manufacturer}
        pairs = list(zip(firms.items(), profits, strict=True))
        for (role, firm), profit in pairs:
            if broken := firm.preference.broken_bounds(profit):
                return f"the {role}'s {broken[0]}"
        for (role, firm), profit in pairs:
            if not firm.accepts(profit):
                return f"the {role}'s reservation"
        return "the best sharing of risk"

    def _played(self, shares: Array) -> Decided:
        market = self.game.market
        low, high = self.fee_bounds
        split = Split.proportional(market.prices, shares)
        fee = np.clip(reservation_fee(self.game, split), low, high) if low < high else low
        split = replace(split, fee=split.fee + fee)
        # At a thin margin, a tie on the scale of turnover would be a real gap in profit.
        scale = (shares + 0.01) * market.typical_profit + np.abs(split.fee)
        return best_decisions(self.game, split, scale)

    def _violations(self, split: Split, orders: Array) -> Array:
        bought, earned = split.profits(self.game.market, orders)
        violations = self.game.retailer.participation_violation(
            bought
        ) + self.game.manufacturer.participation_violation(earned)
        return violations + 1.0 * (orders == 0)


def _zeros(faults: Callable[[Array], tuple[Array, Array]]) -> list[tuple[float, float]]:
    """The stretches of [0, 1], or single points, with neither a violation nor a gap."""

    def distance(shares: Array) -> Array:
        return np.add(*faults(shares))

    def goal(_: Array, shares: Array) -> Keys:
        return [-fault.reshape(shares.shape) for fault in faults(shares.ravel())]

    grid = share_grid(65)
    if not ((distances := distance(grid)) <= OFFER_TIE).any():  # A stretch may lie between points.
        distances = distance(grid := np.union1d(grid, maximise(goal, grid, 1, SHARING)))
    inside = np.r_[False, distances <= OFFER_TIE, False]
    firsts = np.flatnonzero(inside[1:] > inside[:-1])
    lasts = np.flatnonzero(inside[1:] < inside[:-1]) - 1
    if not firsts.size:
        return []
    inner = np.tile(grid[np.r_[firsts, lasts]], 2)
    allowed = np.repeat([OFFER_TIE, 4 * OFFER_TIE], len(inner) // 2)
    clear = np.r_[
        0, grid[distances > 4 * OFFER_TIE], 1
    ]  # Both crossings lie before the next of these.
    below = np.searchsorted(clear[1:], grid[firsts])
    above = np.searchsorted(clear[:-1], grid[lasts], "right")
    outer = np.tile(clear[np.r_[below, above]], 2)

    def margin(position: Array) -> Array:
        return np.sqrt(allowed) - np.sqrt(distance(inner + position * (outer - inner)))

    near, far = np.split(inner + last_reached(margin, 0, 1, SEARCHED) * (outer - inner), 2)
    # A gap grows as the square of the distance from its zero, so two crossings point back to it.
    lows, highs = np.split(np.clip(2 * near - far, 0, 1), 2)
    return [
        (low, high) if high - low > CLEAR else ((low + high) / 2,) * 2
        for low, high in zip(lows.tolist(), highs.tolist(), strict=True)
    ]
