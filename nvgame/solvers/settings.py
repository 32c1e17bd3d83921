"""How closely to search, and which orders to start from."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import cached
from nvgame.core.tolerances import OFFER_TIE, TIE
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.split import is_exact
from nvgame.market import Market
from nvgame.numerics import Array, Precision

ORDERS = Precision(TIE, rounds=12, smoothness=1e-4, beam=3)
OFFERS = Precision(OFFER_TIE, rounds=11, smoothness=1e-3, beam=8)

_FEW_STATES = 24
_MANY_STATES = 1024
_FOR_ONE_PEAK = 24


def is_costly(market: Market, firms: Iterable[Firm], contract: Contract | None = None) -> bool:
    """Whether each of these firms' scores takes a sum over many states."""
    if is_exact(market, contract):
        return False
    table = market.state_table
    linear = contract is None or contract.linear
    by_moments = linear and all(firm.preference.reads_only_moments for firm in firms)
    return len(table.sample) > _FEW_STATES and not (by_moments and table.has_curves)


def is_coarse(market: Market, firms: Iterable[Firm], contract: Contract | None = None) -> bool:
    """Whether scores are costly, and their states so many or so rough that searches stop early.

    Such a search stops at the grain of the table of states, below which peaks mean nothing.
    """
    if not is_costly(market, firms, contract):
        return False
    sample = market.state_table.sample
    return market.is_reduced or sample.dimensions > 0 or len(sample) > _MANY_STATES


def at_grain(precision: Precision, coarse: bool) -> Precision:
    """The precision as it is or, for a coarse search, one that interpolates a peak early."""
    return replace(precision, rounds=4, smoothness=0.1, beam=2) if coarse else precision


def order_search(
    market: Market, coarse: bool, fixed: float | None = None
) -> tuple[Array, Precision]:
    """The orders that a search starts from, and how closely it then looks."""
    if fixed is not None:
        return np.array([fixed]), ORDERS
    orders = few_orders(market, 36) if coarse else market.orders
    return orders, at_grain(ORDERS, coarse)


def few_orders(market: Market, most_kinks: int) -> Array:
    """Some three dozen of the market's orders, and up to so many of the kinks among them."""
    orders = market.orders
    steps = market.reach.steps
    if market.whole_units:
        steps = np.r_[np.floor(steps), np.ceil(steps)]
    kinks = orders[np.isin(orders, steps)]
    order_stride = len(orders) // 36 + 1
    kink_stride = max(len(kinks) - 1, 0) // most_kinks + 1
    spread = np.r_[orders[::order_stride], orders[-1]]
    return np.union1d(spread, kinks[::kink_stride])


@cached
def orders_for_one_peak(market: Market) -> Array:
    """The orders to start from if the score is concave: a few, with the ends and all the kinks."""
    orders = market.orders
    steps = np.r_[market.reach.steps, market.reach.lowest, market.reach.highest]
    if market.whole_units:
        steps = np.r_[np.floor(steps), np.ceil(steps)]
    spread = orders[:: len(orders) // _FOR_ONE_PEAK + 1]
    return np.unique(np.r_[orders[:2], spread, orders[np.isin(orders, steps)], orders[-1]])


@cached
def rough_game(game: Game, contract: Contract) -> Game:
    """The game for a first look at many terms, in which the retailer's decisions come quicker."""
    if game.rough or not game.market.has_decisions:
        return game
    market = game.market if is_exact(game.market, contract) else game.market.reduced
    return replace(game, market=market, rough=True)
