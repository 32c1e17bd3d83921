"""The best sharing rule that need not be proportional, which Zhang et al. leave open in (42)."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nvgame.contracts import Proportional, RevenueSharing
from nvgame.core.tolerances import MET, OFFER_TIE
from nvgame.equilibrium.rational_play import equilibrium_outcome
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.numerics import Array, Keys, Precision, maximise
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.scenario.studies import SharingRuleSettings
from nvgame.solvers.risk_sharing import best_sharing
from nvgame.solvers.sharing_slopes import CLOSE, GLANCE, ROUGH, Effort, Slopes, SlopeSearch, best_of
from nvgame.studies.finding import Finding, Measure, set_aside, with_limited_losses

_ORDERS = Precision(OFFER_TIE, rounds=3, smoothness=0.05, beam=2)
_WITHIN_REACH = 0.02
"""An order that trails by more than this share of a typical profit is only glanced at."""


@dataclass(frozen=True)
class Rule:
    """An order, and the retailer's share of the revenue from each piece of its sales."""

    order: float
    knots: tuple[float, ...]
    slopes: tuple[float, ...]
    value: float
    """The sum of both scores; or, if cash does not add to both, the cash above the reservations."""


@dataclass(frozen=True)
class SharingRule(Finding):
    kind = "sharing_rule"
    proportional: Rule | None
    """None if no proportional deal keeps both firms' bounds."""
    best: Rule | None
    gain: float | None
    value_is_sum_of_scores: bool
    tied_price: Outcome
    """The equilibrium of a proportional contract, w = share * cost, with a free side payment."""
    free_price: Outcome
    """That of revenue sharing with the wholesale price free as well."""

    def measures(self) -> Iterator[Measure]:
        if self.gain is not None:
            yield Measure("", "gain over a proportional rule", self.gain)


def sharing_rule(scenario: ScenarioSource) -> SharingRule:
    """The best piecewise-linear split of sales revenue, and its gain over a proportional one.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.

    Returns:
        The `proportional` and the `best` rule, and the `gain` between them.

    Example:
        >>> round(nvgame.sharing_rule("textbook").gain, 6)
        0.0
    """
    scenario = load_scenario(scenario)
    pieces = scenario.settings(SharingRuleSettings).pieces
    game = with_limited_losses(scenario.game)
    firms = game.retailer, game.manufacturer
    floors = [ScoreFloor(f.preference, np.array([f.reservation]), np.zeros(1)) for f in firms]
    additive = all(firm.preference.cash_additive for firm in firms)
    # A min_mean above the reservation is what cash must first cover.
    nothing = game.market.chain_profit(0.0)
    base = -sum(floor.surplus(nothing).item() for floor in floors) if additive else 0.0
    sharing = best_sharing(game, *floors)
    order = sharing.orders.item()
    share = sharing.shares.item()
    freed = sharing.freed.item()
    proportional = Rule(order, (0.0, order), (share,), freed + base) if freed > -np.inf else None

    search = _RuleSearch(game, floors, pieces, share)
    best_order = search.best_order(order)
    slack, value, slopes = search.best_at(best_order)
    best = proportional
    value = value * game.market.typical_profit
    if slack == 0 and value > freed + MET / 10 * game.market.typical_profit:
        knots = search.knots(best_order).tolist()
        best = Rule(best_order, tuple(knots), tuple(slopes.tolist()), value + base)
    return SharingRule(
        proportional=proportional,
        best=best,
        gain=best.value - proportional.value if best and proportional else None,
        value_is_sum_of_scores=additive,
        tied_price=equilibrium_outcome(game, Proportional(side_payment="free")),
        free_price=equilibrium_outcome(game, RevenueSharing(side_payment="free")),
        notes=set_aside(scenario),
    )


class _RuleSearch:
    """A global search over orders, and for each a local search over slopes."""

    def __init__(self, game: Game, floors: list[ScoreFloor], pieces: int, share: float) -> None:
        self.market = game.market
        self.floors = floors
        self.pieces = pieces
        ramp = np.linspace(0, 1, pieces)
        self.starts = np.full(pieces, share), ramp, 1 - ramp
        self._rough: dict[float, Slopes] = {}

    def knots(self, order: float) -> Array:
        """Equal steps over the sales that can occur. The first piece reaches down to 0."""
        least = min(float(self.market.table.quantile(1e-9)), 0.99 * order)
        return np.r_[0, np.linspace(least, order, self.pieces + 1)[1:]]

    def best_order(self, proportional_order: float) -> float:
        market = self.market
        orders = market.orders[market.orders <= market.table.quantile(1 - 1e-4) + 1]
        place = np.searchsorted(orders, proportional_order)
        grid = np.r_[
            orders[:: len(orders) // 16 + 1], orders[max(place - 3, 0) : place + 3], orders[-1]
        ]
        grid = np.union1d(grid[~np.isclose(grid, proportional_order)], proportional_order)
        self._survey(grid.tolist())

        def goal(_: Array, points: Array) -> Keys:
            found = [self._rough_at(order)[:2] for order in points.ravel().tolist()]
            return list(np.array(found).T.reshape(2, *points.shape))

        return maximise(goal, grid, 1, _ORDERS, whole=market.whole_units).item()

    def best_at(self, order: float) -> Slopes:
        """The best slopes at an order, climbed closely from every start and the rough ones."""
        starts = [*self.starts, self._rough_at(order).shares]
        return best_of(self._climbs(order, starts, CLOSE))

    def _survey(self, orders: list[float]) -> None:
        """Glance at each order from every start, and climb on where it could be the best."""
        glances = {order: self._climbs(order, self.starts, GLANCE) for order in orders}
        self._rough = {order: best_of(found) for order, found in glances.items()}
        lead = best_of(self._rough.values())
        for order, found in glances.items():
            if self._rough[order].value >= lead.value - _WITHIN_REACH:
                starts = [slopes.shares for slopes in found]
                self._rough[order] = best_of(self._climbs(order, starts, ROUGH))

    def _rough_at(self, order: float) -> Slopes:
        """The best slopes at an order, climbed from those at the nearest order on either side."""
        if order not in self._rough:
            known = sorted(self._rough)
            place = bisect(known, order)
            starts = [self._rough[near].shares for near in known[max(place - 1, 0) : place + 1]]
            self._rough[order] = best_of(self._climbs(order, starts, ROUGH))
        return self._rough[order]

    def _climbs(self, order: float, starts: Sequence[Array], effort: Effort) -> list[Slopes]:
        search = SlopeSearch(self.market, self.floors, self.knots(order))
        return [search.climb(start, effort) for start in starts]
