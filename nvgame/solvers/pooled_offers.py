"""A manufacturer's best offers to groups of retailers, by the score of its total profit.

1. For a ladder of prices k, find the offers that maximise E[total] - k Var[total], and zoom in on
   the k whose offers the firm itself scores highest. Under a bound on variance, k is its Lagrange
   multiplier.
2. Start from those offers, or from the best single offer for all if that scores higher.
3. Coordinate ascent: make each group's terms the best given all the others', until none gains.

Ascent from no deal would not do: the first group may not be worth its risk alone, or may use up a
bound that is better shared.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.core.tolerances import MET, SEARCHED
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer
from nvgame.game.portfolio import Portfolio
from nvgame.game.retailer_group import GroupProfit, RetailerGroup, idle, redrawn
from nvgame.game.split import Split
from nvgame.numerics import Array, best_index
from nvgame.preferences import MeanVariance, RiskNeutral
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_response
from nvgame.solvers.common_offer import best_common_offer

_MOST_SWEEPS = 12
_ZOOMS = 4
_NOT_WORTH_IT = NoOffer(
    "the manufacturer's retailers together do not meet its reservation or bounds"
)


class PlannedOffer(NamedTuple):
    """The offer to a group, and the profit from it if the manufacturer counts on a deal."""

    offer: Offer | NoOffer
    deal: GroupProfit | None = None


Rival = Callable[[Game], tuple[Offer | NoOffer, bool]]
"""The offer that a rival forces in a game, and whether the retailer is expected to take it."""


@dataclass(frozen=True)
class PooledOffers:
    """One game for each group. An offer that is to be taken has a `suggested_order`."""

    firm: Firm
    contracts: Sequence[Contract]
    games: Sequence[Game]
    groups: Sequence[RetailerGroup]

    def tailored(self) -> list[Offer | NoOffer]:
        """The best offer for each group."""
        preference = self.firm.preference
        places = range(len(self.groups))
        quadratic = preference.as_mean_variance() is preference
        if len(places) == 1 or preference == RiskNeutral() or (quadratic and not self._correlated):
            return self._if_acceptable([self._best_move(self.firm, place, ()) for place in places])
        common = self._common_moves()
        starts = [common] if quadratic else [self._best_mean_variance(), common]
        moves = self._ascend(self.firm, self._best(starts), _MOST_SWEEPS)
        if not preference.reads_only_moments:  # The gain may be no more than a fit to the draws.
            fresh = replace(self, groups=redrawn(self.groups))
            plans = [fresh._moves([move.offer for move in plan]) for plan in (moves, common)]
            moves = moves if fresh._best(plans) is plans[0] else common
        return self._if_acceptable(moves)

    def against_rivals(
        self, start: Sequence[Offer | NoOffer], rivals: Sequence[Rival | None]
    ) -> list[Offer | NoOffer]:
        """The same where some groups are contested, from the offers that it would make alone."""
        sweeps = _MOST_SWEEPS if len(self.groups) > 1 else 1
        return self._if_acceptable(self._ascend(self.firm, self._moves(start), sweeps, rivals))

    def one_for_all(self) -> Offer | NoOffer:
        """The best single offer, which each group may decline."""

        def total(deals: list[tuple[Split, Array]]) -> Profit:
            trials = [(group, *deal) for group, deal in zip(self.groups, deals, strict=True)]
            return Portfolio(self.groups[0]).total(trials)

        found = [best_common_offer(self.games, each, self.firm, total) for each in self.contracts]
        offer, keys = found[best_index([keys for _, keys in found], SEARCHED)]
        return offer if np.max(keys[0]) > -MET else _NOT_WORTH_IT

    @property
    def _correlated(self) -> bool:
        return any(group.loading for group in self.groups)

    def _common_moves(self) -> list[PlannedOffer]:
        """The single offer, to those in whose range its terms are."""
        offer = self.one_for_all()
        moves = []
        for game, group in zip(self.games, self.groups, strict=True):
            if isinstance(offer, Offer) and game.space(offer.contract).excess(offer.terms) > MET:
                moves.append(
                    PlannedOffer(NoOffer("the manufacturer's total is better without this deal"))
                )
            else:
                moves.append(_move(game, group, offer))
        return moves

    def _best_mean_variance(self) -> list[PlannedOffer]:
        money = self.firm.money
        plans = dict[float, list[PlannedOffer]]()

        def solve(price: float, start: list[PlannedOffer]) -> list[PlannedOffer]:
            firm = Firm(MeanVariance(variance_aversion=price), 0.0, money, 0.0)
            plans[price] = self._ascend(firm, start, 1 + self._correlated)
            return plans[price]

        moves = solve(0.0, [PlannedOffer(_NOT_WORTH_IT)] * len(self.groups))
        price = 1 / 16 / money
        smallest = min(group.market.typical_profit for group in self.groups)
        while price < 256 / smallest and self._total(moves).sd > SEARCHED * money:
            moves = solve(price, moves)
            price = 4 * price
        for zoom in range(_ZOOMS + 1):
            moves = self._best(list(plans.values()))
            price = next(price for price in plans if plans[price] is moves)
            for sign in (-1, 1) if price and zoom < _ZOOMS else ():
                solve(price * 2 ** (sign / 2**zoom), moves)
        return moves

    def _ascend(
        self,
        firm: Firm,
        start: list[PlannedOffer],
        sweeps: int,
        rivals: Sequence[Rival | None] = (),
    ) -> list[PlannedOffer]:
        """Only a rival can make it give up a deal for one that scores less."""
        moves = list(start)
        keys = _keys(firm, self._total(start))
        for _ in range(sweeps):
            for place, rival in enumerate(rivals or [None] * len(moves)):
                new = self._best_move(firm, place, moves, rival)
                if rival is None and moves[place].deal:
                    tried = [[*moves[:place], new, *moves[place + 1 :]], moves]
                    new = self._best(tried, firm)[place]
                moves[place] = new
            before = keys
            keys = _keys(firm, self._total(moves))
            if np.allclose(keys, before, rtol=0, atol=SEARCHED):
                break
        return moves

    def _best_move(
        self, firm: Firm, place: int, moves: Sequence[PlannedOffer], rival: Rival | None = None
    ) -> PlannedOffer:
        group = self.groups[place]
        profits = [move.deal or idle(each) for each, move in zip(self.groups, moves, strict=False)]
        portfolio = Portfolio(
            group, [each for n, each in enumerate(profits) if each and n != place]
        )
        # A deal need only add to the others, but no bid may go below the firm's reservation.
        if len(self.groups) > 1:
            without = Portfolio(group, [*portfolio.deals, *filter(None, [idle(group)])])
            rest = float(firm.preference.score(without.total()))
            firm = replace(firm, reservation=max(rest, firm.reservation) if rival else rest)
        firm = replace(firm, money=len(group.numbers) * group.market.typical_profit)
        game = replace(self.games[place], manufacturer=firm, portfolio=portfolio)
        offer, taken = rival(game) if rival else (best_of_contracts(game, self.contracts), True)
        return _move(game, group, offer) if taken else PlannedOffer(offer)

    def _moves(self, offers: Sequence[Offer | NoOffer]) -> list[PlannedOffer]:
        return [_counted(group, offer) for group, offer in zip(self.groups, offers, strict=True)]

    def _total(self, moves: Sequence[PlannedOffer]) -> Profit:
        profits = (move.deal or idle(group) for group, move in zip(self.groups, moves, strict=True))
        return Portfolio(self.groups[0], list(filter(None, profits))).total()

    def _best(
        self, plans: Sequence[list[PlannedOffer]], firm: Firm | None = None
    ) -> list[PlannedOffer]:
        keys = [_keys(firm or self.firm, self._total(plan)) for plan in plans]
        return plans[best_index(keys, SEARCHED)]

    def _if_acceptable(self, moves: Sequence[PlannedOffer]) -> list[Offer | NoOffer]:
        accepted = self.firm.accepts(self._total(moves))
        return [move.offer if accepted or not move.deal else _NOT_WORTH_IT for move in moves]


def best_of_contracts(game: Game, contracts: Sequence[Contract]) -> Offer | NoOffer:
    """The leader's best offer under any of these contracts."""
    proposals = [best_offer(game, contract) for contract in contracts]
    if len(proposals) == 1:
        return proposals[0]
    offers = []
    keys = []
    for offer in proposals:
        if isinstance(offer, Offer) and (reply := best_response(game, offer)).refusal is None:
            earned = game.profit(game.leader, offer.split(game.market)[0], reply.order)
            offers.append(offer)
            keys.append(_keys(game.firm(game.leader), earned))
    return offers[best_index(keys, SEARCHED)] if offers else proposals[0]


def _move(game: Game, group: RetailerGroup, offer: Offer | NoOffer) -> PlannedOffer:
    if isinstance(offer, Offer) and (reply := best_response(game, offer)).refusal is None:
        offer = replace(offer, suggested_order=reply.order)
    return _counted(group, offer)


def _counted(group: RetailerGroup, offer: Offer | NoOffer) -> PlannedOffer:
    if isinstance(offer, NoOffer) or offer.suggested_order is None:
        return PlannedOffer(offer)
    return PlannedOffer(
        offer, GroupProfit(group, offer.split(group.market)[0], offer.suggested_order)
    )


def _keys(firm: Firm, profit: Profit) -> list[float]:
    keys = [-firm.violation(profit), *firm.utility(profit), -profit.sd / firm.money]
    return [float(np.clip(key, -1e30, 1e30)) for key in keys]
