"""A manufacturer's best offers to all its retailers, by the score of its total profit.

Like retailers form a group, and get the same terms. Each group's terms are made the best given all
the others', over and over until none changes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit, cached
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer
from nvgame.game.portfolio import Factor, Portfolio, RetailerGroup
from nvgame.game.split import Split
from nvgame.numerics import Array, best_index
from nvgame.preferences import RiskNeutral
from nvgame.solvers.bargaining import DealCurve
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_response
from nvgame.solvers.common_offer import best_common_offer
from nvgame.strategies.information import InformationSet

_MOST_SWEEPS = 12
_SETTLED = 1e-7
_LAST_MARGIN = 1e-3
"""A margin below this share of the chain's profit is bid away in one go."""
_NOT_WORTH_IT = NoOffer(
    "the manufacturer's retailers together do not meet its reservation or bounds"
)


class Bid(NamedTuple):
    """What the retailer scores with a rival's offer, and whether to beat that or match it."""

    level: float
    beat: bool


@dataclass(eq=False)
class _Group:
    game: Game
    bid: Bid | None
    places: list[int]
    holder: RetailerGroup
    offer: Offer | NoOffer = _NOT_WORTH_IT
    sale: tuple[Split, float] | None = None
    """The deal that it counts on."""


@cached
def plan(brief: InformationSet, bids: Sequence[Bid | None]) -> list[Offer | NoOffer]:
    if len(brief.games) == 1:
        return [_bid(brief.game, brief, bids[0])[0]]
    groups, pool = _groups(brief, bids)
    if brief.one_for_all and len(groups) > 1:
        return [_common_offer(brief, groups, pool)] * len(brief.games)
    if len(groups) > 1 and brief.firm.preference.score(pool.total()) == -np.inf:
        neutral = Firm(RiskNeutral(), 0.0, brief.firm.money, 0.0)  # No one group may be enough.
        pool = _sweep(replace(brief, firm=neutral), groups, pool)
    before: list[float] | None = None
    for _ in range(_MOST_SWEEPS if len(groups) > 1 else 1):
        pool = _sweep(brief, groups, pool)
        after = _keys(brief.firm, pool.total())
        if before is not None and np.allclose(after, before, rtol=0, atol=_SETTLED):
            break
        before = after
    offers: list[Offer | NoOffer] = [_NOT_WORTH_IT] * len(brief.games)
    for group in groups:
        if group.sale is None or brief.firm.accepts(pool.total()):
            for place in group.places:
                offers[place] = group.offer
    return offers


def total_profit(brief: InformationSet, deals: Sequence[tuple[Offer | None, float]]) -> Profit:
    """The manufacturer's total from a deal, or none, and an order at each of its outlets."""
    groups, pool = _groups(brief, [None] * len(deals), deals)
    for group in groups:
        deal, order = deals[group.places[0]]
        if deal is not None:
            pool = pool.plus(group.holder, deal.split(group.holder.market), order)
    return pool.total()


def _groups(
    brief: InformationSet, bids: Sequence[Bid | None], marks: Sequence[object] = ()
) -> tuple[list[_Group], Portfolio]:
    alike: dict[tuple[Game, float, Bid | None, object], list[int]] = {}
    for place, partner in enumerate(zip(brief.games, brief.loadings, strict=True)):
        key = *partner, bids[place], marks[place] if marks else None
        alike.setdefault(key, []).append(place)
    factor = Factor((key[0].market for key in alike), any(key[1] for key in alike))
    groups = []
    for (game, loading, bid, _), places in alike.items():
        groups.append(
            _Group(game, bid, places, RetailerGroup(factor, game.market, loading, places))
        )
    return groups, Portfolio(factor, not brief.firm.preference.reads_only_moments, groups[0].holder)


def _sweep(brief: InformationSet, groups: Sequence[_Group], pool: Portfolio) -> Portfolio:
    for group in groups:
        if group.sale is not None:
            pool = pool.plus(group.holder, *group.sale, sign=-1)
        firm, holder = brief.firm, group.holder
        if (
            len(groups) > 1
        ):  # A deal need only add to the others, but no bid may go below the least.
            rest = float(firm.preference.score(pool.total()))
            firm = replace(firm, reservation=max(rest, firm.reservation) if group.bid else rest)
        game = replace(
            group.game,
            manufacturer=replace(firm, money=len(group.places) * holder.market.typical_profit),
            portfolio=replace(pool, in_hand=holder),
        )
        group.offer, winning = _bid(game, brief, group.bid)
        group.sale = None
        if winning and isinstance(group.offer, Offer):
            reply = best_response(group.game, group.offer)
            if reply.refusal is None:
                group.sale = group.offer.split(holder.market), reply.order
                pool = pool.plus(holder, *group.sale)
    return pool


def _bid(game: Game, brief: InformationSet, bid: Bid | None) -> tuple[Offer | NoOffer, bool]:
    """The offer to a group, and whether it expects that to be the best on the table."""
    if bid is None:
        return _best_family(game, brief.contracts), True
    own, game = game, game.with_retailer(reservation=max(bid.level, game.retailer.reservation))
    offer = _best_family(game, brief.contracts)
    if isinstance(offer, Offer) and (reply := best_response(game, offer)).refusal is None:
        if not bid.beat:
            return offer, True
        firm, earned = (
            game.manufacturer,
            game.manufacturer_profit(offer.split(game.market)[0], reply.order),
        )
        margin = min(firm.preference.surplus(earned, firm.reservation).item(), _size(earned, game))
        if margin > _LAST_MARGIN * firm.money:
            each = margin / firm.money * game.market.typical_profit
            better = game.with_retailer(premium=brief.undercut * each)
            offer = _best_family(better, brief.contracts)
            if isinstance(offer, Offer) and best_response(better, offer).refusal is None:
                return offer, True
    return _last_word(own, brief.contracts), False


def _size(earned: Profit, game: Game) -> float:
    """What a firm that accepts any loss can give away: the expected profit from this group."""
    return earned.mean.item() if game.portfolio is None else game.manufacturer.money


@cached
def _last_word(game: Game, contracts: tuple[Contract, ...]) -> Offer | NoOffer:
    deal = DealCurve(game, contracts).most_generous()
    return deal.offer if deal else _best_family(game, contracts)


def _best_family(game: Game, contracts: Sequence[Contract]) -> Offer | NoOffer:
    proposals = [best_offer(game, contract) for contract in contracts]
    if len(proposals) == 1:
        return proposals[0]
    offers, keys = [], []
    for offer in proposals:
        if isinstance(offer, Offer) and (reply := best_response(game, offer)).refusal is None:
            offers.append(offer)
            keys.append(
                _keys(
                    game.manufacturer,
                    game.manufacturer_profit(offer.split(game.market)[0], reply.order),
                )
            )
    return offers[best_index(keys, _SETTLED)] if offers else proposals[0]


def _common_offer(
    brief: InformationSet, groups: Sequence[_Group], pool: Portfolio
) -> Offer | NoOffer:
    def total(deals: list[tuple[Split, Array]]) -> Profit:
        return pool.total(
            [(group.holder, *deal) for group, deal in zip(groups, deals, strict=True)]
        )

    def demanding(group: _Group) -> Game:
        game, bid = group.game, group.bid
        if bid is None:
            return game
        step = brief.undercut / 10 * game.market.typical_profit * bid.beat
        return game.with_retailer(
            reservation=max(bid.level, game.retailer.reservation), premium=step
        )

    games = [demanding(group) for group in groups]
    found = [best_common_offer(games, contract, brief.firm, total) for contract in brief.contracts]
    offer, keys = found[best_index([keys for _, keys in found], _SETTLED)]
    return offer if np.max(keys[0]) > -1e-8 else _NOT_WORTH_IT


def _keys(firm: Firm, profit: Profit) -> list[float]:
    keys = [-firm.violation(profit), *firm.utility(profit), -profit.sd / firm.money]
    return [float(np.clip(key, -1e30, 1e30)) for key in keys]
