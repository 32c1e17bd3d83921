"""The manufacturer's global best offer.

The terms are searched one inside another: first those that share out the risk, then the unit
price, then the side payment. Every set of terms is judged by the retailer's exact answer to it.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from nvgame.contracts import Contract, Option
from nvgame.core import InputError, cached
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer
from nvgame.game.split import Split
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Keys, best_index
from nvgame.solvers.axes import Axis, End, FeeAxis, PriceAxis, RiskAxis
from nvgame.solvers.best_response import best_response, falls_short
from nvgame.solvers.order_search import best_orders
from nvgame.solvers.participation import unmet_premium
from nvgame.solvers.settings import is_costly
from nvgame.solvers.term_search import TOLERANCE, TermArrays, TermSearch

_NEARBY = 0.06


@cached
def best_offer(game: Game, contract: Contract) -> Offer | NoOffer:
    """The manufacturer's best offer or, where it sees no deal to be had, the reason."""
    offer = best_terms(game, contract)
    reply = best_response(game, offer)
    refusal = reply.refusal
    earned = game.manufacturer_profit(offer.split(game.market)[0], reply.order)
    if refusal is None and not game.manufacturer.accepts(earned):
        refusal = f"the manufacturer {falls_short(game.manufacturer, earned)}"
    if refusal is None:
        return offer
    if None in game.space(contract).fixed().values():
        return NoOffer(f"no terms suit both firms; at the nearest, {refusal}")
    # Terms that the user has fixed are put to the retailer even if a refusal is expected.
    return offer if reply.refusal else NoOffer(refusal)


def best_terms(game: Game, contract: Contract) -> Offer:
    """The best terms for the manufacturer among those that both firms accept.

    Where there are none, it is about the nearest miss, which one of the firms will turn down.
    """
    space = game.space(contract)
    require_limited_fee(game, contract)
    terms = _from_widest(game, space) or _searched(game, space)
    return Offer(contract, {name: float(value[0]) + 0.0 for name, value in terms.items()})


def _from_widest(game: Game, space: TermSpace) -> TermArrays | None:
    """The best of all linear splits, if the contract leaves its terms open and can spell it.

    An option spells every such split, so one search serves the families that are alike.
    """
    contract = space.contract
    unbounded = all(contract.bounds(name) == (-np.inf, np.inf) for name in space.names)
    if not (contract.linear and len(space.names) == 2 and unbounded and space.within_option):
        return None
    widest = game.space(Option(side_payment=contract.side_payment))
    found = _searched(game, widest)
    if found["option_price"] >= (1 - 1e-9) * space.prices.widest_margin:
        return None  # That is the option's search limit, and this contract may go beyond it.
    return space.spelling(widest.split(found))


@cached
def _searched(game: Game, space: TermSpace) -> TermArrays:
    free = [name for name in space.names if space.is_free(name)]
    costly = is_costly(game.market, (game.retailer, game.manufacturer), space.contract)
    return _in_stages(game, space, free) if costly and len(free) > 1 else _at_once(game, space)


def _in_stages(game: Game, space: TermSpace, free: list[str]) -> TermArrays:
    """All terms on a sketch of the market, and then one at a time on the market itself."""
    found = [_at_once(game.on(game.market.sketch), space)]
    for name in reversed(free):
        terms = found[-1]
        low, high = (end.item() for end in space.span(name, terms))
        reach = _NEARBY * min(high - low, space.prices.widest_margin)
        near = max(terms[name].item() - reach, low), min(terms[name].item() + reach, high)
        held = {other: terms[other].item() for other in free} | {name: near}
        nearby = TermSpace(space.contract.with_changes(**held), space.prices)
        found.append(_at_once(game, nearby, wide=False))
        if low < found[-1][name].item() < high and _play(game, space, found[-1])[0] > -1e-9:
            break  # This term could take up the difference between the two markets.
    return _best_of(game, space, found[1:])


def _at_once(game: Game, space: TermSpace, wide: bool = True) -> TermArrays:
    found: list[TermArrays] = []
    ties = _emergency_ties(game, space)
    for axes in _faces(game, space):
        found.append(TermSearch(axes, partial(_play, game, space), ties + found, wide).run())
    terms = _best_of(game, space, found)
    if (level := _level_plateau(game, space, terms)) is not None:
        # Many terms reach this level, and expected profit may have several peaks among them.
        held = replace(game, manufacturer=replace(game.manufacturer, reservation=level))
        for axes in _faces(held, space):
            found.append(
                TermSearch(axes, partial(_play, held, space, by_mean=True), found, wide).run()
            )
        terms = _best_of(game, space, found)
    return terms


def _emergency_ties(game: Game, space: TermSpace) -> list[TermArrays]:
    """Terms at which a unit may cost the retailer just what it would in an emergency.

    With free returns it then takes any order that the manufacturer likes. No nearby terms do that.
    """
    if (cost := game.market.emergency_cost) is None:
        return []
    spelled = None
    if space.contract.linear and len(space.names) == 2:
        per_sale = np.array([space.prices.shortage_margin])
        spelled = space.spelling(Split(per_sale, np.zeros(1), np.zeros(1)))
    return [spelled or dict.fromkeys(space.names, np.array([cost])) | {FEE: np.zeros(1)}]


def require_limited_fee(game: Game, contract: Contract) -> None:
    """Refuse a game in which the manufacturer could charge without end."""
    limited = game.retailer.limits_losses(game.market, game.retailer.reservation)
    if contract.bounds(FEE)[1] == np.inf and not limited:
        raise InputError(
            "is free, but the retailer accepts any loss, so the payment has no limit. "
            "Give the retailer a reservation, or bound the payment as [low, high].",
            FEE,
        )


def _faces(game: Game, space: TermSpace) -> list[list[Axis]]:
    """The parts of the space of terms to search. Each later one starts from the earlier results.

    Where the answer to an offer can jump, edges come first: an edge is cheap to search finely,
    and usually holds the answer.
    """
    price = space.contract.unit_price
    risk_terms = [name for name in space.names if name != price]

    def face(price_end: End, fee_end: End, **risk_ends: End) -> list[Axis]:
        axes: list[Axis] = [RiskAxis(game, space, name, risk_ends.get(name)) for name in risk_terms]
        axes += [] if price is None else [PriceAxis(game, space, price, price_end)]
        return [*axes, FeeAxis(game, space, FEE, fee_end)]

    open_price = price is not None and space.is_free(price)
    ends: list[End] = ["high", "low"] if open_price else ["high"]
    found = [face(None, "high")]
    open_risk = any(map(space.is_free, risk_terms))
    if open_price and open_risk and not (game.smooth and space.contract.linear):
        edges = ends if game.market.kinks else ends[:1]
        found = [*(face(end, "high") for end in edges), *found]
        for name in filter(space.is_free, risk_terms if game.market.kinks else []):
            bounded = zip(ends[::-1], np.isfinite(space.contract.bounds(name)), strict=True)
            found = [
                *(face(None, "high", **{name: end}) for end, given in bounded if given),
                *found,
            ]
    # A fee that moves the order may be worth lowering. With a risk term open as well, that is
    # tried only where the unit price can do no more.
    if space.is_free(FEE) and not game.retailer.preference.cash_additive:
        found += [face(end, None) for end in ends]
        if open_price and not open_risk:
            found.append(face(None, None))
    return found


def _play(game: Game, space: TermSpace, terms: TermArrays, by_mean: bool = False) -> Keys:
    """The manufacturer's ranking of terms, once the retailer has answered them.

    With `by_mean` its score is settled, so that expected profit is what is left.
    """
    retailer, manufacturer, split = game.retailer, game.manufacturer, space.split(terms)
    orders = best_orders(game, split)
    bought, earned = (
        split.retailer_profit(game.market, orders),
        game.manufacturer_profit(split, orders),
    )
    violation = (
        retailer.participation_violation(bought)
        + manufacturer.participation_violation(earned)
        + space.excess(terms)
    )
    violation = violation + unmet_premium(game, split, bought)
    mean = earned.mean / manufacturer.money
    utility = [mean] if by_mean else manufacturer.utility(earned)
    # Where the manufacturer gains nothing by it, it does not cost the retailer a step in score.
    steps = 0.0 if retailer.preference.cash_additive else 1e-7 * retailer.utility(bought)[0]
    return np.broadcast_arrays(-violation, *utility, -earned.sd / manufacturer.money, mean, steps)


def _best_of(game: Game, space: TermSpace, found: list[TermArrays]) -> TermArrays:
    if all(terms == found[0] for terms in found):
        return found[0]
    keys = _play(
        game, space, {name: np.concatenate([terms[name] for terms in found]) for name in found[0]}
    )
    return found[best_index(list(zip(*keys, strict=True)), TOLERANCE)]


def _level_plateau(game: Game, space: TermSpace, terms: TermArrays) -> float | None:
    """The manufacturer's score, if it has a target and more cash would not raise that score."""
    firm, split = game.manufacturer, space.split(terms)
    if not firm.preference.prefers_higher_mean:
        return None
    earned = game.manufacturer_profit(split, best_orders(game, split))
    score, richer = (firm.preference.score(earned + cash).item() for cash in (0, 1e-4 * firm.money))
    return score if richer == score >= firm.reservation else None
