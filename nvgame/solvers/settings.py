"""How closely to search, where each profit costs a sum over many states."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from nvgame.contracts import Contract
from nvgame.game.firm import Firm
from nvgame.game.split import is_exact
from nvgame.market import Market
from nvgame.numerics import Array, Precision

ORDERING = Precision(
    tolerance=1e-12, rounds=12, smoothness=1e-4, probe=2e-5, beam=3, steep_edges=True
)
_ROUGH_ORDERS = 36
_FEW_STATES = 24
_MANY_STATES = 1024


def is_costly(market: Market, firms: Iterable[Firm], contract: Contract | None = None) -> bool:
    """Whether these firms' scores need more than the market's ready-made curves."""
    curved = contract is not None and not contract.linear
    if is_exact(market, contract):
        return False
    table = market.state_table
    by_moments = not curved and all(firm.preference.reads_only_moments for firm in firms)
    return len(table.sample) > _FEW_STATES and not (by_moments and table.has_curves)


def is_rough(market: Market, firms: Iterable[Firm], contract: Contract | None = None) -> bool:
    """Whether, besides, the finest detail of a score is only the grain of the table."""
    if not is_costly(market, firms, contract):
        return False
    sample = market.state_table.sample
    return market.sketchy or sample.dimensions > 0 or len(sample) > _MANY_STATES


def order_search(
    market: Market, rough: bool, fixed: float | None = None
) -> tuple[Array, Precision]:
    """The orders that a search starts from, and how closely it then looks."""
    orders = market.orders if fixed is None else np.array([fixed])
    if rough and fixed is None:
        steps = market.reach.steps[:: len(market.reach.steps) // _ROUGH_ORDERS + 1]
        spread = np.r_[orders[:: len(orders) // _ROUGH_ORDERS + 1], orders[-1]]
        orders = np.union1d(spread, np.intersect1d(orders, steps))
    return orders, eased(ORDERING, rough)


def eased(precision: Precision, rough: bool) -> Precision:
    """In a rough search, peaks are interpolated over the grain, and not chased into it."""
    return replace(precision, rounds=4, smoothness=0.1, beam=2) if rough else precision
