"""The leader's global best offer, and the choice of a search to find it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from nvgame.contracts import Contract, Option
from nvgame.core import InputError, cached
from nvgame.core.tolerances import MET
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer, deal_profits
from nvgame.game.terms import FEE, TermSpace
from nvgame.solvers.best_response import best_deal, best_response, falls_short
from nvgame.solvers.evaluation import as_offer, best_played, played, ranking
from nvgame.solvers.evolution import evolve
from nvgame.solvers.flat_score import search_by_mean_too
from nvgame.solvers.over_levels import search_over_levels
from nvgame.solvers.over_orders import search_over_orders
from nvgame.solvers.over_steps import search_over_steps
from nvgame.solvers.over_terms import (
    fee_span,
    is_push,
    leaders_fee_end,
    search_over_terms,
    term_spans,
)
from nvgame.solvers.rough_then_close import search_roughly_then_closely
from nvgame.solvers.settings import is_coarse, is_costly, rough_game
from nvgame.solvers.term_search import Ranking, Span, TermArrays


@cached
def best_offer(game: Game, contract: Contract) -> Offer | NoOffer:
    """The leader's best offer or, where it sees no deal to be had, the reason."""
    offer = best_terms(game, contract)
    response = best_response(game, offer)
    refusal = response.refusal
    firm = game.firm(game.leader)
    earned = game.profit(
        game.leader, best_deal(game, offer)[0].split(game.market)[0], response.order
    )
    if refusal is None and not firm.accepts(earned):
        refusal = f"the {game.leader} {falls_short(firm, earned)}"
    if refusal is None:
        return offer
    if None in game.space(contract).fixed().values():
        return NoOffer(f"no terms suit both firms; at the nearest, {refusal}")
    # Terms that the user has fixed are put to the follower even if a refusal is expected.
    return offer if response.refusal else NoOffer(refusal)


def best_terms(game: Game, contract: Contract) -> Offer:
    """The best terms for the leader among those that both firms accept.

    Where there are none, it is about the nearest miss, which one of the firms will turn down.
    """
    if game.status_quo and contract.model_copy(update={"name": None}) == game.status_quo.contract:
        return Offer(contract, game.status_quo.terms)  # It was the best under looser reservations.
    space = game.space(contract)
    names = list(space.fixed())
    if not any(map(space.is_free, names)):
        return Offer(contract, {name: contract.bounds(name)[0] + 0.0 for name in names})
    require_limited_fee(game, contract)
    terms = _from_option(game, space) or _searched(game, space)
    if space.steps:
        evaluate = partial(played, game, space, partial(ranking, game.firm(game.leader)))
        coarse = is_coarse(game.market, (game.retailer, game.manufacturer), contract)
        coarse = coarse or game.market.has_decisions
        spans = term_spans(game, space)
        fee_end = None if game.is_social else leaders_fee_end(game)
        _, terms = search_over_steps(game.market, space, spans, evaluate, terms, coarse, fee_end)
    return as_offer(contract, terms)


def require_limited_fee(game: Game, contract: Contract) -> None:
    """Raise an InputError if the leader could charge a side payment without limit."""
    role = game.follower
    firm = game.firm(game.follower)
    lowest, highest = contract.bounds(FEE)
    worst_for_follower = highest if role == "retailer" else lowest
    if np.isinf(worst_for_follower) and not firm.limits_losses(game.market, firm.reservation):
        raise InputError(
            f"is free, but the {role} accepts any loss, so the payment has no limit. "
            f"Give the {role} a reservation, or bound the payment as [low, high].",
            FEE,
        )


def method_for(game: Game, space: TermSpace) -> Callable[[Game, TermSpace, Ranking], TermArrays]:
    """The search that suits this game and these free terms. No other place picks one.

    The searches over orders and over levels are faster, but need a manufacturer who sets a free
    unit price for a retailer who then orders. The search over terms serves the other games, unless
    more than two terms besides the side payment are free. Where the retailer also chooses a price
    or an effort, it is run twice: roughly, and then closely.
    """
    market = game.market
    firm = game.retailer
    contract = space.contract
    preference = firm.preference
    no_deal_profit, _ = deal_profits(market, None, 0.0)
    if sum(map(space.is_free, space.names)) > 2:
        return _search_many_terms
    if market.has_decisions:
        return search_roughly_then_closely
    if game.is_social or contract.unit_price is None or not space.is_free(contract.unit_price):
        return search_over_terms
    if not is_push(game, contract) or contract.jumps_at_term:
        return search_over_terms
    if is_coarse(market, [firm], contract):
        return search_over_terms
    if preference.excesses(no_deal_profit, 0.0):  # A bound ties the order down at any price.
        return search_over_terms
    if preference.cash_additive:
        return search_over_orders
    if preference.level_range and market.sure_delivery and not space.is_free(FEE):
        # Its level must hang on the price, which it does not if ordering nothing is enough.
        lowest, highest = preference.level_range
        within = lowest < firm.reservation < highest
        if within and preference.surplus(no_deal_profit + -space.least_fee, firm.reservation) < 0:
            return search_over_levels
    return search_over_terms


def _search_many_terms(game: Game, space: TermSpace, rank: Ranking) -> TermArrays:
    """The leader's best terms where three or more are free.

    Differential evolution finds the peak roughly. Exact searches then climb it, each moving one or
    two terms and holding the rest.
    """
    costly = is_costly(game.market, (game.retailer, game.manufacturer), space.contract)
    rough = game.on(game.market.reduced) if costly else game
    rough = rough_game(game, space.contract) if game.market.has_decisions else rough
    free = [*filter(space.is_free, space.names)]
    spans: dict[str, Span] = {name: partial(space.finite_span, name) for name in space.names}
    spans[FEE] = partial(fee_span, rough, space) if space.is_free(FEE) else partial(space.span, FEE)
    _, best = evolve(spans, free, partial(played, rough, space, rank), leaders_fee_end(game))
    # Where demand has kinks the score jumps, and evolution is likelier to stop short of the peak.
    passes = [[free[0], free[-1]], free[-2:]] if game.market.kinks > 0 else [free[-1:]]
    for moving in passes:
        held = {name: best[name].item() for name in free if name not in moving}
        smaller_space = game.space(space.contract.with_changes(**held))
        search = method_for(game, smaller_space)
        refined = search(game, smaller_space, rank)
        best = best_played(game, space, rank, [refined, best])
    return best


@cached
def _searched(game: Game, space: TermSpace) -> TermArrays:
    """The leader's best terms by the search that suits the game, before any price or share step."""
    firm = game.firm(game.leader)
    search = partial(method_for(game, space), game, space)
    if firm.preference.cash_additive:
        return search(partial(ranking, firm))
    return search_by_mean_too(game, space, search)


def _from_option(game: Game, space: TermSpace) -> TermArrays | None:
    """The terms that split profit as the best option contract does, or None if there are none.

    An option can express every linear split, so its one cached search serves every linear contract
    with two unbounded terms. Any other contract gets None, and needs a search of its own.
    """
    contract = space.contract
    unbounded = all(contract.bounds(name) == (-np.inf, np.inf) for name in space.names)
    like_option = (
        contract.linear
        and contract.quantity_chosen_by == "retailer"
        and not contract.costs_shared_by_term
        and not game.market.has_decisions
    )
    if not (like_option and len(space.names) == 2 and unbounded and space.within_option):
        return None
    option_space = game.space(Option(side_payment=contract.side_payment))
    option_terms = _searched(game, option_space)
    if option_terms["option_price"] >= (1 - MET) * space.prices.widest_margin:
        return None  # That is the option's search limit, and this contract may go beyond it.
    return space.reparametrised(option_space.split(option_terms))
