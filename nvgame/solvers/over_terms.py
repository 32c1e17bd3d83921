"""The best offer, by a search over the terms themselves. It serves any firms, leader and market.

Each set of terms is judged by the order that it leads to. The side payment ranges up to the
follower's participation constraint, and so does a unit price that the manufacturer sets.
"""

from functools import partial

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core.tolerances import CLEAR, MET
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Array, best_index
from nvgame.solvers.best_decisions import best_decisions
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.evaluation import best_played, nudged, played
from nvgame.solvers.face_search import Grids, edge_points, search_faces
from nvgame.solvers.participation import discount_span, reservation_fee, reservation_price
from nvgame.solvers.settings import is_coarse, is_costly, rough_game
from nvgame.solvers.term_search import Ranking, Span, TermArrays, flattened

_LADDER = np.array([0, 0.003, 0.015, 0.05, 0.12, 0.22, 0.35, 0.5, 0.7, 1])
"""Shares of a unit price's range, at which the retailer is asked whether it would trade."""


def search_over_terms(game: Game, space: TermSpace, rank: Ranking) -> TermArrays:
    """The leader's best terms, found by ranking each set of terms at the best response to it."""
    market = game.market
    contract = space.contract
    firms = (game.retailer, game.manufacturer)
    free = [name for name in space.names if space.is_free(name)]
    if len(free) > 1 and is_costly(market, firms, contract) and not market.is_reduced:
        return _in_two_passes(game, space, rank, free)
    if needs_fee_search(game, space):
        free.append(FEE)
    evaluate = partial(played, game, space, rank)
    seeds = _indifferent(game, space)
    grids = _grids(game, contract)._replace(fee_end=leaders_fee_end(game))
    keys, terms = search_faces(term_spans(game, space), free, evaluate, grids, seeds)
    moving = [name for name in free if name != FEE]
    if grids.coarse or not moving:
        return terms
    # The search may have ended just past a jump. Nearby terms win only if they are clearly better.
    nudged_keys, nudged_terms = nudged(game, space, rank, terms, moving[-1])
    in_tolerances = [[each[0] / MET, each[1] / CLEAR] for each in (keys, nudged_keys)]
    return terms if best_index(in_tolerances, 1.0) == 0 else nudged_terms


def needs_fee_search(game: Game, space: TermSpace) -> bool:
    """Whether a free side payment may be best short of the leader's end of its range.

    It may if it moves the decisions, or if the leader minds getting ahead of the other firm.
    """
    chooser = game.firm(space.contract.quantity_chosen_by).preference
    leader = game.firm(game.leader).preference
    return space.is_free(FEE) and (leader.is_social or not chooser.cash_additive)


def leaders_fee_end(game: Game) -> float:
    """The end of the side payment's range that the leader prefers: 1 for the top, 0 the bottom."""
    return 1.0 if game.leader == "manufacturer" else 0.0


def _in_two_passes(game: Game, space: TermSpace, rank: Ranking, free: list[str]) -> TermArrays:
    """The leader's best terms where each score is a costly sum over many states.

    All free terms are first chosen on a few states. The last one is then chosen again on all the
    states, with the others, which move risk, held.
    """
    first = search_over_terms(game.on(game.market.reduced), space, rank)
    choices = [{name: first[name].item() for name in free[:-1]}]
    if game.market.tabulated and len(free) == 2:  # The tails that were left out may favour an end.
        ends = {end.item() for end in space.span(free[0], first)} - {first[free[0]].item()}
        choices += [{free[0]: end} for end in sorted(ends)]
    spaces = [game.space(space.contract.with_changes(**held)) for held in choices]
    return best_played(game, space, rank, [search_over_terms(game, each, rank) for each in spaces])


def _grids(game: Game, contract: Contract) -> Grids:
    """The grids that the search starts from, which are thinner where each score costs more."""
    market = game.market
    if is_coarse(market, (game.retailer, game.manufacturer), contract):
        return Grids(25, (9, 9), (), coarse=True)
    # Where profit has several pieces each score costs more, and the grids are thinner.
    inner = min(max(3 * market.kinks, 25), 129)
    nested = (21, inner) if market.plain and contract.linear else (9, 9)
    ends = (1.0, 0.0) if market.kinks else (1.0,)
    return Grids(edge_points(market, contract, 129), nested, ends, curved=not contract.linear)


def term_spans(game: Game, space: TermSpace) -> dict[str, Span]:
    """For each term, a function that gives its range from the terms before it.

    The ranges of the side payment and of a manufacturer's unit price end at the follower's
    participation constraint.
    """
    contract = space.contract
    spans: dict[str, Span] = {name: partial(space.finite_span, name) for name in space.names}
    price = contract.unit_price
    if price and space.is_free(price) and is_push(game, contract):
        exact_span = discount_span if contract.jumps_at_term else reservation_price
        spans[price] = partial(exact_span if game.is_plain else _accepted_prices, game, space)
    spans[FEE] = partial(fee_span, game, space) if space.is_free(FEE) else partial(space.span, FEE)
    return spans


def _accepted_prices(game: Game, space: TermSpace, terms: Terms) -> tuple[Array, ...]:
    """The unit price's range, cut off at a price beyond the last at which the retailer trades.

    If the price applies only from some order on, the range stays whole, and a third value is about
    the last price at which the retailer orders that much. The search itself finds the exact end.
    This needs nothing of a game but best responses.
    """
    low, limit = space.finite_span(str(space.contract.unit_price), terms)
    if not space.contract.jumps_at_term:
        return low, _last_price_taken(game, space, terms, low, limit, _LADDER)[1]
    bracket = low, limit
    for _ in range(3):
        bracket = _last_price_taken(game, space, terms, *bracket, np.linspace(0, 1, 7))
    return low, limit, bracket[0]


def _last_price_taken(
    game: Game, space: TermSpace, terms: Terms, low: Array, high: Array, shares: Array
) -> tuple[Array, Array]:
    """Of the unit prices at some shares of a range, the last that is taken up, and the next."""
    prices = low[:, None] + np.outer(high - low, shares)
    tried = {name: np.asarray(values + 0 * low)[:, None] for name, values in terms.items()}
    tried |= {str(space.contract.unit_price): prices, FEE: np.array(space.least_fee)}
    split = space.split(flattened(tried)[0])
    rough = rough_game(game, space.contract)
    if space.contract.bounds(FEE)[0] == -np.inf:  # A payment could make up for any price.
        orders = best_decisions(rough, split).orders
    else:
        orders = best_responses(rough, split).orders
    taken = orders > 0 if split.jumps is None else orders >= split.jumps
    last = (taken.reshape(prices.shape) * np.arange(len(shares))).max(axis=1)
    rows = np.arange(len(low))
    return prices[rows, last], prices[rows, np.minimum(last + 1, len(shares) - 1)]


def is_push(game: Game, contract: Contract) -> bool:
    """Whether the manufacturer sets the terms, and the retailer the quantity."""
    return game.leader == "manufacturer" and contract.quantity_chosen_by == "retailer"


def fee_span(game: Game, space: TermSpace, terms: Terms) -> tuple[Array, Array]:
    """The lowest and highest side payment to search, given the other terms.

    The leader's end is the most that the follower would bear. If the other end has no bound, it is
    put one typical turnover away.
    """
    market = game.market
    low, high = space.span(FEE, terms)
    most = reservation_fee(game, space.split({**terms, FEE: 0.0}), game.follower)
    turnover = market.prices.widest_margin * market.typical_sales
    if game.leader == "retailer":
        low = np.clip(-most, low, high)
        return low, np.where(np.isfinite(high), high, low + turnover)
    high = np.clip(most, low, high)
    return np.where(np.isfinite(low), low, high - turnover), high


def _indifferent(game: Game, space: TermSpace) -> list[TermArrays]:
    """Terms to start from, at which a unit may cost the retailer what it would in an emergency.

    With free returns it then takes any order that the manufacturer likes. No nearby terms do that,
    so a search would miss them. The list is empty if the market has no emergency orders.
    """
    if (cost := game.market.emergency_cost) is None:
        return []
    terms = None
    if space.contract.linear and len(space.names) == 2:
        per_sale = np.array([space.prices.shortage_margin])
        terms = space.reparametrised(Split(per_sale, np.zeros(1), np.zeros(1)))
    return [terms or dict.fromkeys(space.names, np.array([cost])) | {FEE: np.zeros(1)}]
