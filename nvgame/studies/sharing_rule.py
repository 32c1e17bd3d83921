"""The best sharing rule that need not be proportional, which Zhang et al. leave open in (42)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from nvgame.contracts import Proportional, RevenueSharing
from nvgame.core import Season
from nvgame.core.tolerances import MET, NOISE, OFFER_TIE
from nvgame.equilibrium.rational_play import equilibrium_outcome
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.market.sales import PiecewiseProfit
from nvgame.numerics import Array, Keys, Precision, maximise
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.scenario.studies import SharingRuleSettings
from nvgame.solvers.risk_sharing import best_sharing
from nvgame.studies.finding import Finding, Measure, set_aside, with_limited_losses

_ORDERS = Precision(OFFER_TIE, rounds=3, smoothness=0.05, beam=2)
_STEP = 1e-5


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
    """A global search over orders, and for each a local search over slopes from three starts."""

    def __init__(self, game: Game, floors: list[ScoreFloor], pieces: int, share: float) -> None:
        self.market = game.market
        self.floors = floors
        self.pieces = pieces
        ramp = np.linspace(0, 1, pieces)
        self.starts = np.full(pieces, share), ramp, 1 - ramp
        self.best_at = lru_cache(None)(self._best_at)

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

        def goal(_: Array, points: Array) -> Keys:
            found = [self.best_at(order)[:2] for order in points.ravel().tolist()]
            return list(np.array(found).T.reshape(2, *points.shape))

        return maximise(goal, grid, 1, _ORDERS, whole=market.whole_units).item()

    def _best_at(self, order: float) -> tuple[float, float, Array]:
        """Minus any breach of bounds, the cash freed as a share of profit, and the slopes."""
        market = self.market
        retailer, manufacturer = self.floors
        knots = np.minimum(self.knots(order), market.table.highest)
        margin = market.price - market.salvage
        steps = _STEP * np.vstack(
            [np.zeros(self.pieces), np.eye(self.pieces), -np.eye(self.pieces)]
        )

        @lru_cache(1)
        def table(slopes: tuple[float, ...]) -> Array:
            """Loss and breach, at the slopes and a step to either side of each."""
            shares = np.array(slopes) + steps
            bought = PiecewiseProfit(market.table, knots, margin * shares, 0.0)
            earned = PiecewiseProfit(
                market.table,
                knots,
                margin * (1 - shares),
                market.prices.chain_claim(order > 0).earned(Season(order, 0.0)),
            )
            cash = (retailer.surplus(bought) + manufacturer.surplus(earned)) / market.typical_profit
            room = [
                -bound
                for firm, p in ((retailer, bought), (manufacturer, earned))
                for bound in firm.preference.excesses(p, firm.scores)
            ]
            return np.array([-cash, *room])

        def slope(slopes: Array) -> Array:
            return np.subtract(*np.split(table(tuple(slopes))[:, 1:], 2, axis=1)) / (2 * _STEP)

        bounds = {
            "type": "ineq",
            "fun": lambda x: table(tuple(x))[1:, 0],
            "jac": lambda x: slope(x)[1:],
        }
        found = []
        for start in self.starts:
            slopes = minimize(
                lambda x: table(tuple(x))[0, 0],
                start,
                jac=lambda x: slope(x)[0],
                method="SLSQP",
                bounds=[(0, 1)] * self.pieces,
                constraints=[bounds] if len(table(tuple(start))) > 1 else [],
                options={"ftol": NOISE, "maxiter": 150},
            ).x.clip(0, 1)
            loss, *room = table(tuple(slopes))[:, 0]
            slack = min(room, default=0.0)
            found.append((0.0 if slack > -MET / 10 else float(slack), -float(loss), slopes))
        return max(found, key=lambda result: result[:2])
