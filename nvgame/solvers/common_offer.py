"""One offer for several unlike retailers, each of whom may decline it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core import Profit
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.split import Split
from nvgame.game.terms import FEE
from nvgame.numerics import Array, Keys
from nvgame.solvers.axes import Axis, FeeAxis, PriceAxis, RiskAxis
from nvgame.solvers.best_offer import require_limited_fee
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.term_search import TermArrays, TermSearch

_MOST_CEILINGS = 12


@dataclass(frozen=True)
class _CommonAxis(Axis):
    """A term's range up to the highest of the retailers' ceilings, which also seed its grid."""

    own: Sequence[Axis]
    nested: bool

    @property
    def rough(self) -> bool:
        return self.nested or any(axis.rough for axis in self.own)

    def span(self, earlier: Terms) -> tuple[Array, Array]:
        lows, highs = np.array([axis.span(earlier) for axis in self.own]).transpose(1, 0, 2)
        return lows.min(axis=0), highs.max(axis=0)

    def _hints(self, earlier: Terms, low: Array, high: Array) -> list[Array]:
        some = self.own[:: len(self.own) // _MOST_CEILINGS + 1]
        return [axis.span(earlier)[1][:, None] for axis in some]


def best_common_offer(
    games: Sequence[Game],
    contract: Contract,
    manufacturer: Firm,
    total: Callable[[list[tuple[Split, Array]]], Profit],
) -> tuple[Offer, Keys]:
    """The best terms and their keys. `total` takes a split and orders for each of the games."""
    spaces = [game.space(contract) for game in games]
    for game in games:
        require_limited_fee(game, contract)

    def rank(terms: TermArrays) -> Keys:
        deals = []
        for game, space in zip(games, spaces, strict=True):
            split = space.split(terms)
            orders, dealing = best_responses(game, split)
            deals.append((replace(split, fee=split.fee * dealing), orders))
        earned = total(deals)
        violation = manufacturer.participation_violation(earned) + reduce(
            np.minimum, (s.excess(terms) for s in spaces)
        )
        spread = earned.sd / manufacturer.money
        return np.broadcast_arrays(-violation, *manufacturer.utility(earned), -spread)

    names, axes = [*spaces[0].names, FEE], []
    nested = sum(map(spaces[0].is_free, names)) > 1
    for name in names:
        kind = {FEE: FeeAxis, contract.unit_price: PriceAxis}.get(name, RiskAxis)
        own = [kind(game, space, name, None) for game, space in zip(games, spaces, strict=True)]
        axes.append(_CommonAxis(games[0], spaces[0], name, None, own, nested))
    terms = TermSearch(axes, rank).run()
    return Offer(contract, {name: value.item() + 0.0 for name, value in terms.items()}), rank(terms)
