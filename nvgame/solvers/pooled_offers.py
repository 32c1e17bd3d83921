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
from typing import NamedTuple, TypeAlias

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
from nvgame.numerics import Values, best_index
from nvgame.preferences import MeanVariance, RiskNeutral
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_response, best_responses
from nvgame.solvers.common_offer import best_common_offer

_MOST_SWEEPS = 12
_ZOOMS = 4
_NOT_WORTH_IT = NoOffer(
    "the manufacturer's retailers together do not meet its reservation or bounds"
)


class PlannedOffer(NamedTuple):
    """The offer to one group, and whether the manufacturer counts on a deal from it."""

    offer: Offer | NoOffer
    profit: GroupProfit | None = None
    """The manufacturer's profit from the deal, or None if it does not count on one."""

    @property
    def counts_on_deal(self) -> bool:
        return self.profit is not None


Plan: TypeAlias = list[PlannedOffer]
"""One planned offer for each group."""

Rival = Callable[[Game], tuple[Offer | NoOffer, bool]]
"""The offer that a rival forces in a game, and whether the retailer is expected to take it."""


@dataclass(frozen=True)
class PooledOffers:
    """The search for one manufacturer's offers, with one game for each group of like retailers.

    A tailored offer on which it counts suggests the order that it has planned its total for.
    """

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
            # The score is a sum over the groups, so each can be solved alone.
            return self._if_acceptable([self._best_for(self.firm, place, []) for place in places])
        common = self._common_plan()
        starts = [common] if quadratic else [self._best_mean_variance(), common]
        plan = self._ascend(self.firm, self._best(starts), _MOST_SWEEPS)
        if not preference.reads_only_moments:  # The gain may be no more than a fit to the draws.
            fresh = replace(self, groups=redrawn(self.groups))
            fresh_plan = fresh._revalued(plan)
            fresh_common = fresh._revalued(common)
            if fresh._best([fresh_plan, fresh_common]) is not fresh_plan:
                plan = common
        return self._if_acceptable(plan)

    def against_rivals(
        self, start: Sequence[Offer | NoOffer], rivals: Sequence[Rival | None]
    ) -> list[Offer | NoOffer]:
        """The best offer for each group, where those with an entry in `rivals` are contested.

        The search starts from the `tailored` offers that the manufacturer would make without
        rivals, and from the orders that those suggest.
        """
        plan = []
        for group, offer in zip(self.groups, start, strict=True):
            if isinstance(offer, Offer) and offer.suggested_order is not None:
                plan.append(_counting_on(group, offer, offer.suggested_order))
            else:
                plan.append(PlannedOffer(offer))
        sweeps = _MOST_SWEEPS if len(self.groups) > 1 else 1
        return self._if_acceptable(self._ascend(self.firm, plan, sweeps, rivals))

    def one_for_all(self) -> Offer | NoOffer:
        """The best single offer, which each group may decline."""

        def total(games: Sequence[Game], splits: list[Split]) -> Profit:
            deals = [best_responses(*pair)[:2] for pair in zip(games, splits, strict=True)]
            trials = [(group, *deal) for group, deal in zip(self.groups, deals, strict=True)]
            return Portfolio(self.groups[0]).total(trials)

        found = [best_common_offer(self.games, each, self.firm, total) for each in self.contracts]
        offer, keys = found[best_index([keys for _, keys in found], SEARCHED)]
        return offer if np.max(keys[0]) > -MET else _NOT_WORTH_IT

    @property
    def _correlated(self) -> bool:
        """Whether any group's demand moves with the common factor."""
        return any(group.loading for group in self.groups)

    def _common_plan(self) -> Plan:
        """The plan that makes the best single offer to each group for which its terms are legal."""
        offer = self.one_for_all()
        plan = []
        for game, group in zip(self.games, self.groups, strict=True):
            if isinstance(offer, Offer) and game.space(offer.contract).excess(offer.terms) > MET:
                no_offer = NoOffer("the manufacturer's total is better without this deal")
                plan.append(PlannedOffer(no_offer))
            else:
                plan.append(_at_best_response(game, group, offer))
        return plan

    def _best_mean_variance(self) -> Plan:
        """The plan that the firm scores highest, of those that are best for E - k Var at some k.

        The price of variance k rises fourfold until next to no risk is left. Ever closer
        neighbours of the best k are then tried.
        """
        money = self.firm.money
        sweeps = 2 if self._correlated else 1
        plans: dict[float, Plan] = {}

        def solve(price: float, start: Plan) -> Plan:
            """The best plan at a price of variance, which is also kept in `plans`."""
            firm = Firm(MeanVariance(variance_aversion=price), 0.0, money, 0.0)
            plans[price] = self._ascend(firm, start, sweeps)
            return plans[price]

        plan = solve(0.0, [PlannedOffer(_NOT_WORTH_IT)] * len(self.groups))
        price = 1 / 16 / money
        smallest = min(group.market.typical_profit for group in self.groups)
        while price < 256 / smallest and self._total(plan).sd > SEARCHED * money:
            plan = solve(price, plan)
            price = 4 * price
        for zoom in range(_ZOOMS + 1):
            plan = self._best(list(plans.values()))
            price = next(price for price in plans if plans[price] is plan)
            if price and zoom < _ZOOMS:
                for sign in (-1, 1):
                    solve(price * 2 ** (sign / 2**zoom), plan)
        return plan

    def _ascend(
        self, firm: Firm, start: Plan, sweeps: int, rivals: Sequence[Rival | None] = ()
    ) -> Plan:
        """The plan after coordinate ascent: each group in turn gets the best offer given the rest.

        It stops when a sweep over the groups leaves the firm's keys as they were. Only a rival can
        make the firm give up a deal for one that scores less.
        """
        plan = list(start)
        keys = _keys(firm, self._total(start))
        for _ in range(sweeps):
            for place, rival in enumerate(rivals or [None] * len(plan)):
                new = self._best_for(firm, place, plan, rival)
                if rival is None and plan[place].counts_on_deal:
                    changed = [*plan[:place], new, *plan[place + 1 :]]
                    new = self._best([changed, plan], firm)[place]
                plan[place] = new
            before = keys
            keys = _keys(firm, self._total(plan))
            if np.allclose(keys, before, rtol=0, atol=SEARCHED):
                break
        return plan

    def _best_for(
        self, firm: Firm, place: int, plan: Plan, rival: Rival | None = None
    ) -> PlannedOffer:
        """The best offer to the group at `place`, given the plan's deals with the other groups.

        With an empty plan the group is judged alone.
        """
        group = self.groups[place]
        profits = [
            planned.profit or idle(each) for each, planned in zip(self.groups, plan, strict=False)
        ]
        others = [profit for n, profit in enumerate(profits) if profit and n != place]
        portfolio = Portfolio(group, others)
        # A deal need only add to the others, but no bid may go below the firm's reservation.
        if len(self.groups) > 1:
            without = Portfolio(group, [*portfolio.deals, *filter(None, [idle(group)])])
            score_without = float(firm.preference.score(without.total()))
            reservation = max(score_without, firm.reservation) if rival else score_without
            firm = replace(firm, reservation=reservation)
        firm = replace(firm, money=len(group.numbers) * group.market.typical_profit)
        game = replace(self.games[place], manufacturer=firm, portfolio=portfolio)
        if rival is None:
            return _at_best_response(game, group, best_of_contracts(game, self.contracts))
        offer, expects_to_win = rival(game)
        return _at_best_response(game, group, offer) if expects_to_win else PlannedOffer(offer)

    def _revalued(self, plan: Plan) -> Plan:
        """The same offers and orders, with the profits worked out on this search's own draws."""
        revalued = []
        for group, planned in zip(self.groups, plan, strict=True):
            if isinstance(planned.offer, Offer) and planned.profit is not None:
                revalued.append(_counting_on(group, planned.offer, planned.profit.orders))
            else:
                revalued.append(planned)
        return revalued

    def _total(self, plan: Plan) -> Profit:
        """The manufacturer's total profit, with the goodwill lost where it counts on no deal."""
        pairs = zip(self.groups, plan, strict=True)
        profits = (planned.profit or idle(group) for group, planned in pairs)
        return Portfolio(self.groups[0], list(filter(None, profits))).total()

    def _best(self, plans: Sequence[Plan], firm: Firm | None = None) -> Plan:
        """The plan that a firm, by default the manufacturer, likes best; the first among equals."""
        keys = [_keys(firm or self.firm, self._total(plan)) for plan in plans]
        return plans[best_index(keys, SEARCHED)]

    def _if_acceptable(self, plan: Plan) -> list[Offer | NoOffer]:
        """The plan's offers. If the total is unacceptable, those it counts on are withdrawn."""
        if self.firm.accepts(self._total(plan)):
            return [planned.offer for planned in plan]
        return [_NOT_WORTH_IT if planned.counts_on_deal else planned.offer for planned in plan]


def best_of_contracts(game: Game, contracts: Sequence[Contract]) -> Offer | NoOffer:
    """The leader's best offer under any of these contracts.

    If the follower would accept none, it is the result for the first contract.
    """
    proposals = [best_offer(game, contract) for contract in contracts]
    if len(proposals) == 1:
        return proposals[0]
    offers = []
    keys = []
    for offer in proposals:
        if isinstance(offer, Offer) and (response := best_response(game, offer)).refusal is None:
            earned = game.profit(
                game.leader, offer.given(response).split(game.market)[0], response.order
            )
            offers.append(offer)
            keys.append(_keys(game.firm(game.leader), earned))
    return offers[best_index(keys, SEARCHED)] if offers else proposals[0]


def _at_best_response(game: Game, group: RetailerGroup, offer: Offer | NoOffer) -> PlannedOffer:
    """The offer, which suggests and counts on the group's best response if that is to accept."""
    if isinstance(offer, Offer) and (response := best_response(game, offer)).refusal is None:
        suggesting = replace(offer, suggested_order=response.order)
        return _counting_on(group, suggesting, response.order)
    return PlannedOffer(offer)


def _counting_on(group: RetailerGroup, offer: Offer, order: Values) -> PlannedOffer:
    """The offer, with the manufacturer's profit if each retailer of the group places this order."""
    return PlannedOffer(offer, GroupProfit(group, offer.split(group.market)[0], order))


def _keys(firm: Firm, profit: Profit) -> list[float]:
    """Finite keys that rank a profit: by the firm's bounds, its utility, and then least risk."""
    keys = [-firm.violation(profit), *firm.utility(profit), -profit.sd / firm.money]
    return [float(np.clip(key, -1e30, 1e30)) for key in keys]
