"""How the leader judges terms: by its profit at the best response to them."""

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.core.tolerances import CLEAR, MET, SEARCHED
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Keys, Values
from nvgame.numerics.ranking import finite
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.best_response import best_response
from nvgame.solvers.participation import participation_violation
from nvgame.solvers.term_search import Evaluation, Ranking, TermArrays, flattened, shaped


def ranking(firm: Firm, profit: Profit, by_mean: bool = False) -> Keys:
    """Between equal scores the leader takes the least variance, and then the highest mean."""
    mean, slack = profit.mean / firm.money, -firm.participation_violation(profit)
    return [slack, *([mean] if by_mean else firm.utility(profit)), -profit.sd / firm.money, mean]


def played(game: Game, space: TermSpace, rank: Ranking, terms: TermArrays) -> Evaluation:
    """The leader's ranking of terms, given the best response to them."""
    (flat, shape), follower = flattened(terms), game.firm(game.follower)
    split = space.split(flat)
    orders = best_orders(game, split)
    slack, *keys = rank(game.profit(game.leader, split, orders))
    slack = slack - participation_violation(game, game.follower, split, orders)
    # Where the leader gains nothing by it, it does not cost the follower a step in score.
    steps: Values = 0.0
    if not follower.preference.cash_additive:
        steps = SEARCHED * follower.utility(game.profit(game.follower, split, orders))[0]
    return shaped([slack - space.excess(flat), *keys, steps], shape), terms


def is_borne_out(
    game: Game, space: TermSpace, rank: Ranking, keys: Keys, terms: TermArrays
) -> bool:
    """Whether the retailer's best response brings what a search planned on, if it found a deal."""
    if np.less(keys[0], -CLEAR).all():
        return True
    offer = as_offer(space.contract, terms)
    reply = best_response(game, offer)
    found = rank(game.manufacturer_profit(offer.split(game.market)[0], reply.order))
    enough = np.greater_equal(finite(found[1]), finite(keys[1]) - MET)
    return bool(np.greater_equal(found[0], -MET) & enough.all())


def as_offer(contract: Contract, terms: TermArrays) -> Offer:
    return Offer(
        contract, {name: terms[name].item() + 0.0 for name in (*contract.term_names(), FEE)}
    )
