"""Every move is checked before it counts, whoever made it."""

import reprlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import InputError, cached, is_number, suggest
from nvgame.core.tolerances import MET
from nvgame.game.game import Game
from nvgame.game.moves import Answer, NoOffer, Offer, ordering
from nvgame.game.terms import FEE
from nvgame.protocols.negotiation import Negotiation, Request
from nvgame.solvers.best_response import best_deal


def checked(request: Request, move: object) -> Any:
    """The move in its standard form. One that breaks the rules raises an InputError."""
    negotiation = request.negotiation
    try:
        if request.move in ("answer", "response"):
            assert request.offer is not None
            if isinstance(move, Answer) and move.refusal is None and not request.sets_quantity:
                return move  # It only says yes.
            return _checked_response(negotiation.game, request.offer, move)
        if request.move in ("offer", "counteroffer"):
            return checked_offer(negotiation, move)
        if request.move == "choice" and move not in list(request.offers or ()):
            raise InputError(f"it is {reprlib.repr(move)}. {suggest(move, request.offers or ())}")
        if request.move == "acceptance" and not isinstance(move, bool | np.bool_):
            raise InputError(f"it should be True or False, not {reprlib.repr(move)}.")
        return move
    except InputError as error:
        raise InputError(f"the {request.kind} of '{request.firm}' is illegal: {error}") from None


def _checked_response(game: Game, offer: Offer, move: object) -> Answer:
    """The refusal with a reason, or the order as a float. An illegal one raises an InputError."""
    if not isinstance(move, Answer) or not isinstance(move.refusal, str | None):
        wanted = 'nvgame.Answer(order) or nvgame.Answer(refusal="why")'
        raise InputError(f"it should be {wanted}, not {reprlib.repr(move)}.")
    if move.refusal is not None:
        return Answer(refusal=move.refusal or f"the {game.follower} declines")
    order = move.order
    if type(order) is not float or not 0 < order < 1e60:  # The usual order needs no converting.
        order = _number(order, "the order")
        if order < 0:
            raise InputError(f"the order, {order:g}, is negative. Order 0 or more, or refuse.")
        move = replace(ordering(offer, order), price=move.price, effort=move.effort)
        move = move if move.refusal is None else Answer(refusal=move.refusal)
    if game.market.whole_units and order % 1:
        raise InputError(f"the order, {order}, is not a whole number, as whole_units needs.")
    if game.fixed_order is not None and order != game.fixed_order and move.refusal is None:
        raise InputError(f"the order is {order:g}, but retailer.order fixes {game.fixed_order:g}.")
    only_orders = move.price is None and move.effort is None and not game.market.has_decisions
    return move if only_orders or move.refusal is not None else _with_selling(game, offer, move)


def _with_selling(game: Game, offer: Offer, move: Answer) -> Answer:
    """The response with a legal price and effort, and the best for any that it leaves out."""
    market = game.market
    low, high = market.price_range
    price = None if move.price is None else _number(move.price, "the price")
    effort = None if move.effort is None else _number(move.effort, "the effort")
    if price is not None and not low * (1 - MET) <= price <= high * (1 + MET):
        allowed = (
            f"the market fixes it at {low:g}"
            if low == high
            else f"its range is {low:g} to {high:g}"
        )
        raise InputError(f"the price is {price:g}, but {allowed}.")
    if effort is not None and effort < 0:
        raise InputError(f"the effort, {effort:g}, is negative.")
    if effort and market.effort is None:
        raise InputError(f"the effort is {effort:g}, but the market has no effort.")
    if not market.has_decisions:
        return Answer(move.order)
    if (market.pricing and price is None) or (market.effort and effort is None):
        best = best_deal(game, offer)[0]
        price = best.price and min(max(best.price, low), high) if price is None else price
        effort = best.effort if effort is None else effort
    return Answer(
        move.order, None, price if market.pricing else None, effort if market.effort else None
    )


def checked_offer(negotiation: Negotiation, move: object) -> Offer | NoOffer:
    """The offer with every term a float in its range. Any other raises an InputError."""
    if isinstance(move, NoOffer):
        return NoOffer(str(move.reason))
    if not isinstance(move, Offer) or not isinstance(move.terms, Mapping):
        wanted = "nvgame.Offer(contract, terms) or nvgame.NoOffer(reason)"
        raise InputError(f"it should be {wanted}, not {reprlib.repr(move)}.")
    standing = negotiation.offer  # The round before's, which has been checked already.
    if standing and move.contract is standing.contract and _repeats(move, standing):
        return standing
    contract = next((each for each in negotiation.contracts if each is move.contract), None)
    contract = contract or _contract_in_play(negotiation, move.contract)
    terms = {}
    names = [*contract.term_names(), FEE]
    for name in move.terms.keys() - set(names):
        raise InputError(f"{contract.kind} has no term '{name}'. {suggest(name, names)}")
    for name in names:
        if name not in move.terms:
            raise InputError(f"it has no {name}. Give every term: {', '.join(names)}.")
        terms[name] = _number(move.terms[name], name)
    offer = Offer(contract, terms)
    fault = _range_fault(negotiation.game, offer)
    # An offer that several retailers must all get need be in range for only one of them.
    if fault and all(_range_fault(game, offer) for game in negotiation.common_offer):
        raise InputError(fault)
    suggested = move.suggested_order
    if suggested is not None:
        suggested = _checked_response(negotiation.game, offer, Answer(suggested)).order
    return Offer(contract, terms, suggested)


def _repeats(move: Offer, standing: Offer) -> bool:
    """Whether this is the offer that passed in the round before."""
    try:
        return move.terms == standing.terms and move.suggested_order == standing.suggested_order
    except ValueError:  # A term is an array.
        return False


def _contract_in_play(negotiation: Negotiation, given: object) -> Contract:
    """The contract in play that equals the given one, or else the first of its class.

    So a firm may build a contract of its own. One of a class that is not in play raises an
    InputError.
    """
    alike = [each for each in negotiation.contracts if type(each) is type(given)]
    if not alike:
        named = given.kind if isinstance(given, Contract) else reprlib.repr(given)
        played = ", ".join(each.label for each in negotiation.contracts)
        raise InputError(f"its contract is {named}. Offer one of the contracts in play: {played}.")
    return given if given in alike else alike[0]


@cached
def _range_fault(game: Game, offer: Offer) -> str:
    """What is wrong with the first term that is out of range or off its step, or else ""."""
    limits = offer.contract.limits(game.market.term_prices, offer.terms)
    for name, value in offer.terms.items():
        low, high = offer.contract.bounds(name)
        slack = MET * game.market.price
        if low == high and abs(value - low) > slack:
            return f"{name} is {value:g}, but the contract fixes it at {low:g}."
        least, most = limits.get(name, (low, high))
        low = max(low, float(least))
        high = min(high, float(most))
        if not low - slack <= value <= high + slack:
            return f"{name} is {value:g}, outside its range of {low:g} to {high:g}."
        step = game.space(offer.contract).steps.get(name)
        if step and abs(value - step * round(value / step)) > slack:
            return f"{name} is {value}, which is no multiple of the market's step of {step:g}."
    return ""


def _number(value: Any, name: str) -> float:
    """The value as a float, and never -0.0. Anything but one finite number raises an InputError."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not is_number(value):
        raise InputError(f"{name} should be a finite number, not {reprlib.repr(value)}.")
    return float(value) + 0.0
