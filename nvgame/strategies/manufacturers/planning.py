"""A manufacturer's offers to all its retailers, given the rivals' that it must beat or match."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from nvgame.contracts import Contract
from nvgame.core import InputError, Profit, cached
from nvgame.game.factor import Factor
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer
from nvgame.game.portfolio import Portfolio
from nvgame.game.retailer_group import GroupProfit, RetailerGroup, idle, redrawn
from nvgame.solvers.bargaining import DealCurve
from nvgame.solvers.best_response import best_response
from nvgame.solvers.pooled_offers import PooledOffers, best_of_contracts
from nvgame.strategies.information import InformationSet

_LAST_MARGIN = 1e-3
"""A margin below this share of the chain's profit is bid away in one go."""


class Bid(NamedTuple):
    """What the retailer scores with a rival's offer, and whether to beat that or match it."""

    level: float
    beat: bool


@cached
def plan(known: InformationSet, bids: Sequence[Bid | None]) -> list[Offer | NoOffer]:
    """The offer to each retailer, given the rival's bid for it, or None where there is none.

    Like retailers with like bids form a group, and get the same offer.
    """
    if len(known.games) == 1 or known.candidates:  # In doubt, it weighs each deal alone.
        if known.one_for_all and len(bids) > 1:
            raise InputError('a belief of several candidates needs "tailored".', "network.offers")
        return [
            _bid(each, bid, each.game)[0] if bid else each.best_offer(known.contracts)
            for each, bid in zip(known.outlets, bids, strict=True)
        ]
    search, members = _grouped(known, bids)
    group_bids = [bids[places[0]] for places in members]
    if known.one_for_all and len(members) > 1:
        games = list(map(partial(_with_common_bid, known.undercut), search.games, group_bids))
        return [replace(search, games=games).one_for_all()] * len(bids)
    if any(group_bids):
        alone = plan(known, (None,) * len(bids))
        rivals = [partial(_bid, known, bid) if bid else None for bid in group_bids]
        offers = search.against_rivals([alone[places[0]] for places in members], rivals)
    else:
        offers = search.tailored()
    made = {place: offer for places, offer in zip(members, offers, strict=True) for place in places}
    return [made[place] for place in range(len(bids))]


def total_profit(
    known: InformationSet, deals: Sequence[tuple[Offer | None, float]], check: int = 0
) -> Profit:
    """The manufacturer's total random profit, given each retailer's deal, if any, and order.

    It uses other draws than the search for offers did. Each `check` above 0 works it out by other
    quadrature too, to measure the numerical error.
    """
    search, members = _grouped(known, deals)
    groups = redrawn(search.groups, check)
    profits = []
    for group, places in zip(groups, members, strict=True):
        deal, order = deals[places[0]]
        if deal is not None:
            profits.append(GroupProfit(group, deal.split(group.market)[0], order))
        elif lost := idle(group):
            profits.append(lost)
    return Portfolio(groups[0], profits).total()


def _grouped(
    known: InformationSet, marks: Sequence[object]
) -> tuple[PooledOffers, list[list[int]]]:
    """The search for offers to groups of like retailers, and the indices of each group's members.

    Retailers are alike if they have the same game, loading and mark, such as a bid or a deal. They
    are numbered by name, so that the order of their listing changes no result.
    """
    by_name = sorted(range(len(marks)), key=lambda place: known.names[place : place + 1])
    alike: dict[tuple[Game, float, object], list[int]] = {}
    for number, place in enumerate(by_name):
        key = known.games[place], known.loadings[place], marks[place]
        alike.setdefault(key, []).append(number)
    games, loadings, _ = zip(*alike, strict=True)
    markets = [game.market for game in games]
    factor = Factor(markets, loadings, not known.firm.preference.reads_only_moments)
    groups = list(map(partial(RetailerGroup, factor), markets, loadings, alike.values()))
    members = [[by_name[number] for number in group.numbers] for group in groups]
    return PooledOffers(known.firm, known.contracts, games, groups), members


def _bid(known: InformationSet, bid: Bid, own: Game) -> tuple[Offer | NoOffer, bool]:
    """The offer to a contested group, and whether it expects that to be the best on the table.

    It matches the rival's bid by raising the retailer's reservation to it, and beats it by also
    giving up the `undercut` share of its own margin. If it cannot, it makes its most generous
    offer.
    """
    game = own.with_retailer(reservation=max(bid.level, own.retailer.reservation))
    offer = best_of_contracts(game, known.contracts)
    response = best_response(game, offer) if isinstance(offer, Offer) else None
    if isinstance(offer, Offer) and response is not None and response.refusal is None:
        if not bid.beat:
            return offer, True
        firm = game.manufacturer
        earned = game.manufacturer_profit(offer.split(game.market)[0], response.order)
        # Even a firm that accepts any loss gives away no more than this group's profit.
        most = earned.mean.item() if game.portfolio is None else firm.money
        margin = min(firm.preference.surplus(earned, firm.reservation).item(), most)
        if margin > _LAST_MARGIN * firm.money:
            margin_per_retailer = margin / firm.money * game.market.typical_profit
            better = game.with_retailer(
                premium=game.retailer.premium + known.undercut * margin_per_retailer
            )
            offer = best_of_contracts(better, known.contracts)
            if isinstance(offer, Offer) and best_response(better, offer).refusal is None:
                return offer, True
    return _most_generous(own, known.contracts), False


@cached
def _most_generous(game: Game, contracts: tuple[Contract, ...]) -> Offer | NoOffer:
    """The offer that is best for the retailer among those that the manufacturer can accept.

    If no deal suits both firms, it is the result of the usual search.
    """
    deal = DealCurve(game, contracts).most_generous()
    return deal.offer if deal else best_of_contracts(game, contracts)


def _with_common_bid(undercut: float, game: Game, bid: Bid | None) -> Game:
    """The game in which an offer that all retailers get must match or beat this group's bid."""
    if bid is None:
        return game
    premium = game.retailer.premium
    if bid.beat:
        premium = premium + undercut / 10 * game.market.typical_profit
    reservation = max(bid.level, game.retailer.reservation)
    return game.with_retailer(reservation=reservation, premium=premium)
