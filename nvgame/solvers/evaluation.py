"""How the leader judges terms: by its profit at the best response to them."""

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.core.tolerances import CLEAR, MET, OFFER_TIE, SEARCHED
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Keys, Values, best_index, clip
from nvgame.numerics.ranking import finite
from nvgame.solvers.best_order import best_orders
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


def ranking(firm: Firm, profit: Profit) -> Keys:
    """Between equal scores the leader takes the least variance, and then the highest mean."""
    slack = -firm.participation_violation(profit)
    mean = profit.mean / firm.money
    return [slack, *firm.utility(profit), -profit.sd / firm.money, mean]


def played(game: Game, space: TermSpace, rank: Ranking, terms: TermArrays) -> Evaluation:
    """The leader's ranking of terms, given the best response to them."""
    flat, shape = flattened(terms)
    follower = game.firm(game.follower)
    split = space.split(flat)
    orders = best_orders(game, split)
    slack, *keys = rank(game.profit(game.leader, split, orders))
    slack = slack - participation_violation(game, game.follower, split, orders)
    # Where the leader gains nothing by it, it does not cost the follower a step in score.
    steps: Values = 0.0
    if not follower.preference.cash_additive:
        steps = SEARCHED * follower.utility(game.profit(game.follower, split, orders))[0]
    return shaped([slack - space.violation(flat), *keys, steps], shape), terms


def best_played(game: Game, space: TermSpace, rank: Ranking, found: list[TermArrays]) -> TermArrays:
    """The best of a few sets of terms, and the first among equals."""
    if len(found) == 1:
        return found[0]
    keys = [within_tolerance(played(game, space, rank, each)[0]) for each in found]
    return found[best_index(keys, OFFER_TIE)]


def verified(
    game: Game, space: TermSpace, rank: Ranking, plan: Evaluation
) -> tuple[TermArrays, bool]:
    """The planned terms, `nudged` if need be, and whether they bring what was planned."""
    keys, terms = plan

    def is_enough(found: Keys, tolerance: float) -> bool:
        near = np.all(found[0] >= -MET) & np.all(finite(found[1]) >= finite(keys[1]) - tolerance)
        return bool(near) and best_index([found, keys[: len(found)]], 10 * CLEAR) == 0

    if np.less(keys[0], -CLEAR).all():  # No deal was planned.
        return terms, True
    offer = as_offer(space.contract, terms)
    order = best_response(game, offer).order
    if is_enough(rank(game.manufacturer_profit(offer.split(game.market)[0], order)), MET):
        return terms, True
    found, terms = nudged(game, space, rank, terms, str(space.contract.unit_price))
    return terms, is_enough(found[:-1], CLEAR)


def nudged(game: Game, space: TermSpace, rank: Ranking, terms: TermArrays, name: str) -> Evaluation:
    """The best terms within a hair of these, for a search that ends just past a jump or a bound."""
    size = 1.0 if space.contract.term_unit(name) == "share" else game.market.price
    moves = size * np.outer([-1, 1], np.geomspace(1e-10, 1e-4, 25)).ravel()
    low, limit = space.finite_span(name, terms)
    values = clip(terms[name] + moves, low, np.maximum(limit, terms[name]))
    nearby = np.array(np.broadcast_arrays(*played(game, space, rank, terms | {name: values})[0])).T
    best = best_index(list(nearby), OFFER_TIE)
    return list(nearby[best]), terms | {name: values[[best]]}


def as_offer(contract: Contract, terms: TermArrays) -> Offer:
    return Offer(
        contract, {name: terms[name].item() + 0.0 for name in (*contract.term_names(), FEE)}
    )
