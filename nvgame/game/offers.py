"""The manufacturer's global best offer.

The terms are searched one inside another: first those that share out the risk, then the unit
price, then the side payment. Every set of terms is judged by the retailer's exact answer to it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import InputError
from nvgame.game.axes import Axis, End, FeeAxis, PriceAxis, RiskAxis
from nvgame.game.effort import eased, is_costly
from nvgame.game.game import Game
from nvgame.game.orders import best_orders
from nvgame.game.outcome import Offer
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Array, Keys, Precision, best_index, maximise

_INNER = Precision(tolerance=1e-10, rounds=10, smoothness=1e-3, probe=1e-5, beam=4)
_OUTER = replace(_INNER, rounds=8, beam=3, terraced=True)
_ALONE = replace(_INNER, beam=8, terraced=True)
_FINE_TEETH = 64
_NEARBY = 0.06

_Terms: TypeAlias = dict[str, Array]


def best_offer(game: Game, contract: Contract) -> Offer:
    """The best terms for the manufacturer among those that both firms accept.

    Where there are none, it is about the nearest miss, which one of the firms will turn down.
    """
    space = TermSpace(contract, game.market.prices)
    _require_limited_fee(game, contract)
    free = [name for name in space.names if space.is_free(name)]
    costly = is_costly(game.market, (game.retailer, game.manufacturer), not contract.linear)
    terms = _in_stages(game, space, free) if costly and len(free) > 1 else _at_once(game, space)
    return Offer(contract, {name: float(value[0]) + 0.0 for name, value in terms.items()})


def _in_stages(game: Game, space: TermSpace, free: list[str]) -> _Terms:
    """All terms on a sketch of the market, and then one at a time on the market itself."""
    found = [_at_once(_sketched(game), space)]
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


def _sketched(game: Game) -> Game:
    """The game on few states. A firm that need only beat no trade is held to that on the sketch."""
    market, retailer = game.market.sketch, game.retailer
    if retailer.reservation == retailer.default_reservation:
        idle = retailer.preference.default_reservation(market.chain_profit(0.0))
        retailer = replace(retailer, reservation=idle)
    return replace(game, market=market, retailer=retailer)


def _at_once(game: Game, space: TermSpace, wide: bool = True) -> _Terms:
    found: list[_Terms] = []
    for axes in _faces(game, space):
        found.append(_OfferSearch(game, space, axes, found, wide).best({}, 0)[1])
    terms = _best_of(game, space, found)
    if (level := _level_plateau(game, space, terms)) is not None:
        # Many terms reach this level, and expected profit may have several peaks among them.
        held = replace(game, manufacturer=replace(game.manufacturer, reservation=level))
        for axes in _faces(held, space):
            found.append(_OfferSearch(held, space, axes, found, wide, by_mean=True).best({}, 0)[1])
        terms = _best_of(game, space, found)
    return terms


def _require_limited_fee(game: Game, contract: Contract) -> None:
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

    Edges come first, since an edge is cheap to search finely and usually holds the answer.
    """
    price = space.contract.unit_price
    risk_terms = [name for name in space.names if name != price]

    def face(price_end: End, fee_end: End) -> list[Axis]:
        axes: list[Axis] = [RiskAxis(game, space, name, None) for name in risk_terms]
        axes += [] if price is None else [PriceAxis(game, space, price, price_end)]
        return [*axes, FeeAxis(game, space, FEE, fee_end)]

    open_price = price is not None and space.is_free(price)
    ends: list[End] = ["high", "low"] if open_price else ["high"]
    faces = [face(None, "high")]
    open_risk = any(map(space.is_free, risk_terms))
    if open_price and open_risk:
        edges = ends if game.market.kinks else ends[:1]
        faces = [*(face(end, "high") for end in edges), *faces]
    # A fee that moves the order may be worth lowering. With a risk term open as well, that is
    # tried only where the unit price can do no more.
    if space.is_free(FEE) and not game.retailer.preference.cash_additive:
        faces += [face(end, None) for end in ends]
        if open_price and not open_risk:
            faces.append(face(None, None))
    return faces


@dataclass(frozen=True)
class _OfferSearch:
    game: Game
    space: TermSpace
    axes: Sequence[Axis]
    seeds: list[_Terms]
    wide: bool
    """Whether the terms' whole ranges are open, which takes a finer grid."""
    by_mean: bool = False
    """Whether the manufacturer's score is settled, so that expected profit is what is left."""

    def best(self, terms: _Terms, depth: int) -> tuple[Keys, _Terms]:
        """Complete each set of terms in the manufacturer's best way, from this axis on."""
        if depth == len(self.axes):
            return _play(self.game, self.space, terms, self.by_mean), terms
        axis = self.axes[depth]
        low, high = axis.span(terms)

        def placed(rows: Array, position: Array) -> _Terms:
            value = low[rows] + position * (high - low)[rows]
            value = np.where(position == 1, high[rows], np.minimum(value, high[rows]))
            rows = np.broadcast_to(rows, value.shape).ravel()
            return {name: known[rows] for name, known in terms.items()} | {axis.name: value.ravel()}

        def goal(rows: Array, position: Array) -> Keys:
            keys, _ = self.best(placed(rows, position), depth + 1)
            # Among equals the end of the range wins, since it is known exactly.
            return [*(np.reshape(key, (len(rows), -1)) for key in keys), 1.0 * (position == 1)]

        if not axis.searched:
            return self.best(terms | {axis.name: low if axis.end == "low" else high}, depth + 1)
        searched = [each for each in self.axes if each.searched]
        alone = len(searched) == 1 and self.wide
        precision = _ALONE if alone else _INNER if axis is searched[-1] else _OUTER
        precision = eased(precision, axis.rough)
        grid = axis.grid(terms, low, high, [seed[axis.name].item() for seed in self.seeds], alone)
        position = maximise(goal, grid, len(low), precision)
        if alone and not axis.rough and (kinks := self.game.market.kinks) > _FINE_TEETH:
            # The score is a fine saw, and teeth near the best differ by less than a grid can see.
            near = np.unique(np.clip(position + np.linspace(-12, 12, 257) / kinks, 0, 1))
            position = maximise(goal, near, 1, replace(precision, beam=_FINE_TEETH))
        return self.best(placed(np.arange(len(low)), position), depth + 1)


def _play(game: Game, space: TermSpace, terms: _Terms, by_mean: bool = False) -> Keys:
    """The manufacturer's ranking of terms, once the retailer has answered them."""
    retailer, manufacturer, split = game.retailer, game.manufacturer, space.split(terms)
    bought, earned = split.profits(game.market, best_orders(game, split))
    violation = retailer.objection(bought) + manufacturer.objection(earned) + space.excess(terms)
    mean = earned.mean / manufacturer.money
    likings = [mean] if by_mean else manufacturer.likings(earned)
    # Where the manufacturer gains nothing by it, it does not cost the retailer a step in score.
    steps = 0.0 if retailer.preference.cash_additive else 1e-7 * retailer.likings(bought)[0]
    return np.broadcast_arrays(-violation, *likings, -earned.sd / manufacturer.money, mean, steps)


def _best_of(game: Game, space: TermSpace, found: list[_Terms]) -> _Terms:
    if len(found) == 1:
        return found[0]
    return found[best_index([_play(game, space, terms) for terms in found], _INNER.tolerance)]


def _level_plateau(game: Game, space: TermSpace, terms: _Terms) -> float | None:
    """The manufacturer's score, if it has a target and more cash would not raise that score."""
    firm, split = game.manufacturer, space.split(terms)
    if not firm.preference.prefers_higher_mean:
        return None
    earned = split.manufacturer_profit(game.market, best_orders(game, split))
    score, richer = (firm.preference.score(earned + cash).item() for cash in (0, 1e-4 * firm.money))
    return score if richer == score >= firm.reservation else None
