"""The best offer of a leader whose score may not rise with cash, as when its target is sure.

Many terms then share the best score, and the mean may have several peaks among them. So the mean
is maximised by a search of its own, subject to reaching that score.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from nvgame.core import Profit
from nvgame.core.tolerances import MET, NOISE, OFFER_TIE
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Keys, clip
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.evaluation import best_played, played, ranking
from nvgame.solvers.term_search import Ranking, TermArrays


def search_by_mean_too(
    game: Game, space: TermSpace, search: Callable[[Ranking], TermArrays]
) -> TermArrays:
    """The leader's best terms, with the highest mean profit among those that share the best score.

    `search` gives the best terms under a ranking. It is run for the score, and for the mean at any
    score that more cash does not raise.
    """
    firm = game.firm(game.leader)
    rank = partial(ranking, firm)
    score = firm.preference.score
    top = np.inf
    by_mean = []
    if firm.preference.prefers_higher_mean:  # A target is often sure, which needs no root search.
        vast_profit = game.market.chain_profit(0.0) + firm.money / NOISE
        top = score(vast_profit).item() - OFFER_TIE / 2
        terms = search(partial(_ranking_at, firm, top))
        by_mean.append(terms)
        slack, reached, *_ = played(game, space, rank, terms)[0]
        if slack >= -MET and reached >= firm.preference.comparable(np.array(top), firm.money):
            return terms
    terms = search(rank)
    split = space.split(terms)
    profit = game.profit(game.leader, split, best_orders(game, split))
    level = score(profit + 1e-4 * firm.money).item()
    level_with_more_cash = score(profit + 2e-4 * firm.money).item()
    is_flat = level == level_with_more_cash
    # A moment is the same at other orders only if it is 0.
    may_be_shared = firm.preference.prefers_higher_mean or profit.sd.item() < MET * firm.money
    if may_be_shared and is_flat and firm.reservation <= level < top:
        by_mean.append(search(partial(_ranking_at, firm, level)))
    rounded = [_rounded(space, each) for each in by_mean]
    return best_played(game, space, rank, [terms, *by_mean, *rounded])


def _rounded(space: TermSpace, terms: TermArrays) -> TermArrays:
    """The terms to eight decimals, within their ranges. Only those may just meet a round target."""
    found: TermArrays = {}
    for name in (*space.names, FEE):
        found[name] = clip(np.round(terms[name], 8), *space.span(name, found))
    return found


def _ranking_at(firm: Firm, level: float, profit: Profit) -> Keys:
    """Keys that rank the profits which reach a level by their mean, and then by least variance.

    The first key is the slack. A miss by more than rounding is enlarged, so that no search takes it
    to be within tolerance.
    """
    short = firm.violation(profit, level)
    slack = np.where(short > NOISE / 5, -short - 2 * MET, 0.0)
    return [slack, profit.mean / firm.money, -profit.sd / firm.money]
