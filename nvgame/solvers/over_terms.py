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
from nvgame.solvers.evaluation import best_played, nudged, played
from nvgame.solvers.face_search import Grids, edge_points, search_faces
from nvgame.solvers.participation import discount_span, reservation_fee, reservation_price
from nvgame.solvers.settings import is_coarse, is_costly
from nvgame.solvers.term_search import Ranking, Span, TermArrays


def search_over_terms(game: Game, space: TermSpace, rank: Ranking) -> TermArrays:
    market = game.market
    contract = space.contract
    firms = (game.retailer, game.manufacturer)
    free = [name for name in space.names if space.is_free(name)]
    if len(free) > 1 and is_costly(market, firms, contract) and not market.is_reduced:
        return _in_two_passes(game, space, rank, free)
    if space.is_free(FEE) and not game.firm(contract.quantity_chosen_by).preference.cash_additive:
        free.append(FEE)  # It moves the order, and so may be worth lowering.
    evaluate = partial(played, game, space, rank)
    seeds = _indifferent(game, space)
    grids = _grids(game, contract)._replace(fee_end=float(game.leader == "manufacturer"))
    keys, terms = search_faces(term_spans(game, space), free, evaluate, grids, seeds)
    if grids.coarse or not (moving := [name for name in free if name != FEE]):
        return terms
    near, moved = nudged(game, space, rank, terms, moving[-1])
    clearly = [[each[0] / MET, each[1] / CLEAR] for each in (keys, near)]
    return (terms, moved)[best_index(clearly, 1.0)]


def _in_two_passes(game: Game, space: TermSpace, rank: Ranking, free: list[str]) -> TermArrays:
    """The terms that move risk are chosen on a few states, and the last is then fitted on all."""
    first = search_over_terms(game.on(game.market.reduced), space, rank)
    choices = [{name: first[name].item() for name in free[:-1]}]
    if game.market.tabulated and len(free) == 2:  # The tails that were left out may favour an end.
        ends = {end.item() for end in space.span(free[0], first)} - {first[free[0]].item()}
        choices += [{free[0]: end} for end in sorted(ends)]
    spaces = [game.space(space.contract.with_changes(**held)) for held in choices]
    return best_played(game, space, rank, [search_over_terms(game, each, rank) for each in spaces])


def _grids(game: Game, contract: Contract) -> Grids:
    market = game.market
    if is_coarse(market, (game.retailer, game.manufacturer), contract):
        return Grids(25, (9, 9), (), coarse=True)
    # Where profit has several pieces each score costs more, and the grids are thinner.
    inner = min(max(3 * market.kinks, 25), 129)
    nested = (21, inner) if market.plain and contract.linear else (9, 9)
    return Grids(edge_points(market, contract, 129), nested, (1.0, 0.0) if market.kinks else (1.0,))


def term_spans(game: Game, space: TermSpace) -> dict[str, Span]:
    """Each term's range given those before it, up to the participation constraint."""
    contract = space.contract
    spans: dict[str, Span] = {name: partial(space.finite_span, name) for name in space.names}
    if (price := contract.unit_price) and space.is_free(price) and is_push(game, contract):
        spans[price] = partial(
            discount_span if contract.jumps_at_term else reservation_price, game, space
        )
    spans[FEE] = partial(fee_span, game, space) if space.is_free(FEE) else partial(space.span, FEE)
    return spans


def is_push(game: Game, contract: Contract) -> bool:
    """Whether the manufacturer sets the terms, and the retailer the quantity."""
    return game.leader == "manufacturer" and contract.quantity_chosen_by == "retailer"


def fee_span(game: Game, space: TermSpace, terms: Terms) -> tuple[Array, Array]:
    """The side payments that the follower could bear."""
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
    """Terms at which a unit may cost the retailer just what it would in an emergency.

    With free returns it then takes any order that the manufacturer likes. No nearby terms do that.
    """
    if (cost := game.market.emergency_cost) is None:
        return []
    terms = None
    if space.contract.linear and len(space.names) == 2:
        per_sale = np.array([space.prices.shortage_margin])
        terms = space.reparametrised(Split(per_sale, np.zeros(1), np.zeros(1)))
    return [terms or dict.fromkeys(space.names, np.array([cost])) | {FEE: np.zeros(1)}]
