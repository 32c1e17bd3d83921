"""How the leader judges terms: by its profit at the best response to them."""

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit, cached
from nvgame.core.tolerances import CLEAR, MET, OFFER_TIE, SEARCHED
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Keys, Values, best_index, clip
from nvgame.numerics.ranking import finite
from nvgame.solvers.best_decisions import Decided, best_decisions
from nvgame.solvers.best_response import best_response
from nvgame.solvers.participation import participation_violation
from nvgame.solvers.term_search import (
    Evaluation,
    Ranking,
    TermArrays,
    flattened,
    shaped,
    within_tolerance,
)

_FEWEST_REMEMBERED = 100


def ranking(firm: Firm, profit: Profit) -> Keys:
    """The keys by which a leader ranks profits, to be compared in turn, with higher being better.

    The first is the slack: minus the violation of its participation constraint. Then comes its
    utility. Between equal utilities it takes the least variance, and then the highest mean.
    """
    slack = -firm.participation_violation(profit)
    mean = profit.mean / firm.money
    return [slack, *firm.utility(profit), -profit.sd / firm.money, mean]


def played(game: Game, space: TermSpace, rank: Ranking, terms: TermArrays) -> Evaluation:
    """The leader's keys for each set of terms at the best response to it, and those terms.

    The keys are those of `rank`, with a last one that favours the follower. The slack also counts
    the follower's participation constraint and the limits on the terms.
    """
    flat, shape = flattened(terms)
    follower = game.firm(game.follower)
    split, orders = _decided(game, space, flat)
    slack, *keys = rank(game.profit(game.leader, split, orders))
    slack = slack - participation_violation(game, game.follower, split, orders)
    slack = slack - space.violation(flat)
    # Where the leader gains nothing by it, it does not cost the follower a step in score.
    follower_key: Values = 0.0
    if not follower.preference.cash_additive:
        follower_key = SEARCHED * follower.utility(game.profit(game.follower, split, orders))[0]
    return shaped([slack, *keys, follower_key], shape), terms


def _decided(game: Game, space: TermSpace, terms: TermArrays) -> Decided:
    """The best responses to flattened terms.

    A leader whose score may be flat searches the same grids several times, so those are remembered.
    """
    is_grid = len(terms[FEE]) >= _FEWEST_REMEMBERED
    if not is_grid or game.firm(game.leader).preference.cash_additive:
        return best_decisions(game, space.split(terms))
    return _remembered(game, space, *((name, each.tobytes()) for name, each in terms.items()))


@cached
def _remembered(game: Game, space: TermSpace, *terms: tuple[str, bytes]) -> Decided:
    return best_decisions(game, space.split({name: np.frombuffer(each) for name, each in terms}))


def best_played(game: Game, space: TermSpace, rank: Ranking, found: list[TermArrays]) -> TermArrays:
    """The best of a few sets of terms, and the first among equals."""
    if len(found) == 1:
        return found[0]
    keys = [within_tolerance(played(game, space, rank, each)[0]) for each in found]
    return found[best_index(keys, OFFER_TIE)]


def verified(
    game: Game, space: TermSpace, rank: Ranking, plan: Evaluation
) -> tuple[TermArrays, bool]:
    """The terms to offer, and whether the best response to them gives the keys that were planned.

    The searches over orders and levels plan on an order which the retailer may not place. If the
    planned terms fall short, the best ones at a slightly different unit price take their place.
    """
    planned_keys, terms = plan

    def meets_plan(keys: Keys, tolerance: float) -> bool:
        """Whether these keys are feasible, and as good as those planned to within tolerance."""
        feasible = np.all(keys[0] >= -MET)
        scores_enough = np.all(finite(keys[1]) >= finite(planned_keys[1]) - tolerance)
        if not (feasible and scores_enough):
            return False
        return best_index([keys, planned_keys[: len(keys)]], 10 * CLEAR) == 0

    if np.less(planned_keys[0], -CLEAR).all():  # No deal was planned.
        return terms, True
    offer = as_offer(space.contract, terms)
    order = best_response(game, offer).order
    profit = game.manufacturer_profit(offer.split(game.market)[0], order)
    if meets_plan(rank(profit), MET):
        return terms, True
    nudged_keys, terms = nudged(game, space, rank, terms, str(space.contract.unit_price))
    return terms, meets_plan(nudged_keys[:-1], CLEAR)  # A plan has no key for the follower.


def nudged(game: Game, space: TermSpace, rank: Ranking, terms: TermArrays, name: str) -> Evaluation:
    """The keys and terms of the best of many tiny changes, up or down, to the term `name`.

    This mends a search that has ended just past a jump or a bound.
    """
    scale = 1.0 if space.contract.term_unit(name) == "share" else game.market.price
    changes = scale * np.outer([-1, 1], np.geomspace(1e-10, 1e-4, 25)).ravel()
    low, limit = space.finite_span(name, terms)
    values = clip(terms[name] + changes, low, np.maximum(limit, terms[name]))
    keys, _ = played(game, space, rank, terms | {name: values})
    keys_by_value = np.array(np.broadcast_arrays(*keys)).T
    best = best_index(list(keys_by_value), OFFER_TIE)
    return list(keys_by_value[best]), terms | {name: values[[best]]}


def as_offer(contract: Contract, terms: TermArrays) -> Offer:
    """The offer with these terms, each of which is an array of one value."""
    names = (*contract.term_names(), FEE)
    return Offer(contract, {name: terms[name].item() + 0.0 for name in names})  # Never -0.0.
