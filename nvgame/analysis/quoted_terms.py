"""Short numbers for an offer's terms, which can be typed back in or signed.

The best terms often leave the retailer exactly indifferent, so plain rounding can lose the deal.
Instead the round numbers near them are put to the retailer, with more and more digits, until some
get the same response and move little money.
"""

import itertools
import math

import numpy as np

from nvgame.analysis.pareto import pareto_gaps
from nvgame.core import ROLES, cached
from nvgame.core.tolerances import MET, TIE
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.terms import multiple
from nvgame.numerics import Array
from nvgame.solvers.best_decisions import Decided
from nvgame.solvers.best_response import best_response, best_responses

_ORDER = 0.005
"""How far a real order may move, as a share of it. The rest of 1% is left for printing it."""
_MONEY = 0.002
"""How far either firm's expected profit may move, as a share of the chain's best."""
_MOST_DIGITS = 13
_FOR_THE_VERDICT = 2
"""So many more digits are spent on keeping a coordinated deal coordinated."""


@cached
def quoted_terms(game: Game, offer: Offer, coordinated: bool = False) -> dict[str, float]:
    """Terms that are fixed, or are multiples of a step, stay as they are."""
    contract = offer.contract
    space = game.space(offer.contract)
    free = [name for name in offer.terms if space.is_free(name) and name not in space.steps]
    powers = {name: _first_power(game, contract.term_unit(name)) for name in free}
    found: list[dict[str, float]] = []
    for more in range(_MOST_DIGITS if free else 0):
        terms = _nearby(offer, {name: power - more for name, power in powers.items()})
        faithful, (split, orders) = _faithful(game, offer, terms)
        if not (rows := np.flatnonzero(faithful)).size:
            continue
        if coordinated:
            profits = split[rows].profits(game.market, orders[rows])
            closed = pareto_gaps(game, *profits) <= game.tolerance * game.market.best_gain
            rows, coordinated = (rows[closed], False) if closed.any() else (rows, True)
        found.append({name: values[rows[0]].item() for name, values in terms.items()})
        if not coordinated:
            return found[-1]
        if len(found) > _FOR_THE_VERDICT:
            break
    return found[0] if found else dict(offer.terms)


def _first_power(game: Game, unit: str) -> int:
    """The power of ten of the last digit, at first: cents for everyday prices."""
    if unit == "share":
        return -3
    if unit == "units":
        return min(math.floor(math.log10(game.market.typical_sales)) - 2, 0)
    size = math.floor(math.log10(game.market.price / 2))
    return max(min(size - 2, -2), size - 4)


def _nearby(offer: Offer, powers: dict[str, int]) -> dict[str, Array]:
    """Every set of round terms near the offer's, the nearest first."""
    moves = np.array(list(itertools.product(range(-1, 3), repeat=len(powers))))
    terms = {name: np.full(len(moves), value) for name, value in offer.terms.items()}
    distance = np.zeros(len(moves))
    for (name, power), move in zip(powers.items(), moves.T, strict=True):
        step = float(f"1e{power}")
        counts = np.floor(terms[name] / step) + move
        distance += (counts - terms[name] / step) ** 2
        terms[name] = multiple(counts, step)
    return {name: values[np.argsort(distance, kind="stable")] for name, values in terms.items()}


def _faithful(game: Game, offer: Offer, terms: dict[str, Array]) -> tuple[Array, Decided]:
    """Which terms are in range and lead to the offer's outcome, and the decisions under them."""
    market = game.market
    space = game.space(offer.contract)
    reply = best_response(game, offer)
    fits = space.excess(terms) <= TIE / 10
    for name, values in terms.items():
        low, high = offer.contract.bounds(name)
        fits = fits & (low <= values) & (values <= high)
    # A contract's formula need not hold outside its range.
    split = space.split({name: np.where(fits, terms[name], offer.terms[name]) for name in terms})
    split, orders, deals = best_responses(game, split)
    if reply.refusal is not None:
        return fits & ~deals, Decided(split, orders)
    allowed = 0 if market.whole_units else _ORDER * reply.order
    fits &= deals & (np.abs(orders - reply.order) <= allowed)
    exact = offer.given(reply).profits(market, reply.order)
    rounded = split.profits(market, orders)
    for old, new in zip(exact, rounded, strict=True):
        fits &= np.abs(new.mean - old.mean) <= _MONEY * market.typical_profit
    leader = game.firm(game.leader)
    place = ROLES.index(game.leader)
    if leader.accepts(exact[place]):
        fits &= leader.participation_violation(rounded[place]) <= MET / 10
    return fits, Decided(split, orders)
