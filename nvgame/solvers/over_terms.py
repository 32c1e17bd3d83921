"""The best offer, by a search over the terms themselves. It serves any retailer and market.

Each set of terms is judged by the retailer's best response. The unit price and the side payment
range up to the participation constraint. The manufacturer's score jumps where the order does, and
its maximum usually lies on an edge of the terms' range. So each edge is searched finely first, and
then the whole range, from the edges' results.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core.tolerances import CLEAR, MET, OFFER_TIE
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.split import Split
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Array, Keys, best_index
from nvgame.numerics.ranking import finite
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.best_response import best_response
from nvgame.solvers.participation import reservation_fee, reservation_price, unmet_premium
from nvgame.solvers.settings import OFFERS, at_grain, is_coarse, is_costly
from nvgame.solvers.term_search import (
    Axis,
    Evaluation,
    Ranking,
    Span,
    TermArrays,
    flattened,
    nested_search,
    positions,
    shaped,
)


def search_over_terms(game: Game, space: TermSpace, rank: Ranking) -> TermArrays:
    firms, free = (game.retailer, game.manufacturer), [n for n in space.names if space.is_free(n)]
    if (
        len(free) > 1
        and is_costly(game.market, firms, space.contract)
        and not game.market.is_reduced
    ):
        # The risk terms are chosen on a few states, and the last term then fitted on all.
        first = search_over_terms(game.on(game.market.reduced), space, rank)
        held = {name: first[name].item() for name in free[:-1]}
        return search_over_terms(game, game.space(space.contract.with_changes(**held)), rank)
    coarse, evaluate = (
        is_coarse(game.market, firms, space.contract),
        partial(played, game, space, rank),
    )
    spans, found = term_spans(game, space), _indifferent(game, space)
    searched = [*free, *[FEE] * (space.is_free(FEE) and not game.retailer.preference.cash_additive)]
    # Where profit has several pieces, each score costs more, and the grids are thinner.
    kinks = game.market.kinks if game.market.plain and space.contract.linear else None
    seeds, results = list(found), []
    for face in _faces(searched, edges=not coarse):
        axes = [
            _axis(
                name,
                partial(_with_seeds, span, [s[name] for s in seeds]),
                face,
                kinks,
                coarse,
            )
            for name, span in spans.items()
        ]
        results.append(nested_search(axes, evaluate, {}))
        best = results[best_index([keys for keys, _ in results], OFFER_TIE)][1]
        seeds = [*found, best]
    return best


def played(game: Game, space: TermSpace, rank: Ranking, terms: TermArrays) -> Evaluation:
    """The manufacturer's ranking of terms, given the retailer's best response to them."""
    (flat, shape), retailer = flattened(terms), game.retailer
    split = space.split(flat)
    orders = best_orders(game, split)
    bought = split.retailer_profit(game.market, orders)
    slack, *keys = rank(game.manufacturer_profit(split, orders))
    slack = slack - retailer.participation_violation(bought) - unmet_premium(game, split, bought)
    # Where the manufacturer gains nothing by it, it does not cost the retailer a step in score.
    steps = 0.0 if retailer.preference.cash_additive else CLEAR / 10 * retailer.utility(bought)[0]
    return shaped([slack - space.excess(flat), *keys, steps], shape), terms


def is_borne_out(
    game: Game, space: TermSpace, rank: Ranking, keys: Keys, terms: TermArrays
) -> bool:
    """Whether the retailer's best response brings what a search planned on, if it found a deal."""
    if np.less(keys[0], -MET).all():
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


def term_spans(game: Game, space: TermSpace) -> dict[str, Span]:
    """Each term's range given those before it, up to the participation constraint."""
    spans = {name: partial(space.span, name) for name in (*space.names, FEE)}
    if (price := space.contract.unit_price) is not None and space.is_free(price):
        spans[price] = partial(reservation_price, game, space)
    if space.is_free(FEE):
        spans[FEE] = partial(_fee_span, game, space)
    return dict(spans)


def _fee_span(game: Game, space: TermSpace, terms: Terms) -> tuple[Array, Array]:
    market, (low, high) = game.market, space.span(FEE, terms)
    high = np.clip(reservation_fee(game, space.split({**terms, FEE: 0.0})), low, high)
    turnover = market.prices.widest_margin * market.typical_sales
    return np.where(np.isfinite(low), low, high - turnover), high


def _with_seeds(span: Span, seeds: Sequence[Array], terms: Terms) -> tuple[Array, ...]:
    return *span(terms), *seeds


def _faces(names: Sequence[str], edges: bool) -> list[dict[str, float | None]]:
    """Where each term is held, or None if it is searched: first one term, and then more."""
    faces = [
        dict(zip(names, ends, strict=True))
        for ends in itertools.product((1.0, 0.0, None), repeat=len(names))
    ]
    faces = [face for face in faces if face.get(FEE) != 0 and (None in face.values() or not face)]
    whole = [
        face for face in faces if all(end is None for name, end in face.items() if name != FEE)
    ]
    if len(names) > 2 and FEE in names:  # Three at once would take too long.
        faces.remove(whole.pop())
    return sorted(faces if edges else whole, key=lambda face: list(face.values()).count(None))


def _axis(
    name: str,
    span: Span,
    face: Mapping[str, float | None],
    kinks: int | None,
    coarse: bool,
) -> Axis:
    """A term searched alone gets several points between one jump in the order and the next."""
    searched = [each for each, end in face.items() if end is None]
    if name not in searched:
        return Axis(name, span, np.array([face.get(name, 1.0)]))
    if len(searched) == 1:
        points = 25 if coarse else 129 if kinks is None else min(max(16 * kinks, 129), 1025)
        return Axis(name, span, positions(points), at_grain(OFFERS, coarse))
    points = 9 if kinks is None else min(max(3 * kinks, 25), 129) if name == searched[-1] else 21
    precision = at_grain(replace(OFFERS, rounds=8, beam=3), coarse)
    return Axis(name, span, positions(points), precision)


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
