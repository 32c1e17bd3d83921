"""A move from a reply in words. One that could mean two things is refused, not guessed."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from nvgame.core import InputError, other
from nvgame.game.moves import Answer, NoOffer, Offer
from nvgame.protocols.negotiation import Request
from nvgame.protocols.shown import open_selling
from nvgame.simulation.seats.plain_form import (
    full_name,
    is_claim,
    named_numbers,
    normalised,
    without_opening,
    yes_or_no,
)
from nvgame.simulation.seats.statements import statements_of


def move_of(request: Request, reply: str | None) -> object:
    """The move that a reply states in its last line. It is not yet checked against the rules.

    Raises:
        InputError: Saying what a reply should be, if this one is not plainly one move.
    """
    if reply is None:
        raise InputError("the reply is no text.")
    last, earlier = statements_of(reply)
    move = _move(request, last)
    for statement in earlier:
        stated = move
        with suppress(InputError):  # Such a line is only reasoning.
            stated = _move(request, statement)
        if stated != move:
            raise InputError("it states two different moves. Give one.")
    return move


def forfeit(request: Request) -> object:
    """The move of a firm that has failed to make a legal one."""
    reason = f"the {request.role} forfeits, with no legal move"
    if request.move == "choice":
        return next(iter(request.offers or ()))
    if request.offer is None:
        return NoOffer(reason)
    return False if request.move == "acceptance" else Answer(refusal=reason)


def _move(request: Request, statement: str) -> object:
    """The move of the kind asked for that one statement makes, or else an InputError."""
    if request.move == "choice":
        return _choice(list(request.offers or ()), statement)
    agrees = yes_or_no(statement)
    if request.offer is None:
        if agrees is False:
            return NoOffer(f"the {request.role} makes no offer")
        return _offer(request, statement)
    if request.move == "acceptance" or not request.sets_quantity:
        if agrees is None:
            raise InputError("reply with only yes or no.")
        if request.move == "acceptance":
            return agrees
        return Answer() if agrees else Answer(refusal=f"the {request.role} declines")
    if agrees is False:
        return Answer(refusal=f"the {request.role} declines")
    fixed_order = request.negotiation.game.fixed_order
    if selling := open_selling(request.negotiation.game.market):
        return _response_with_selling(statement, selling, fixed_order)
    if agrees and fixed_order is not None:
        return Answer(fixed_order)
    values = _values(statement, ["order"], ["order"])
    if values is None:
        raise InputError("reply with only a number in digits, such as 25, or with only no.")
    return Answer(values["order"])


def _response_with_selling(statement: str, selling: list[str], fixed_order: float | None) -> Answer:
    """The order with its price or effort. Every number needs its name, even if it is alone."""
    needed = ["order", *selling] if fixed_order is None else selling
    values = _named_values(named_numbers(statement), ["order", "price", "effort"], needed)
    if values is None:
        form = ", ".join(f"{name} = a number" for name in needed)
        raise InputError(f"reply with only these, each with its name: {form}. Or with only no.")
    order = values.get("order", fixed_order or 0.0)
    return Answer(order, price=values.get("price"), effort=values.get("effort"))


def _choice(names: Sequence[str], statement: str) -> str:
    """The manufacturer whose name is the whole statement."""
    spellings = (statement, without_opening(statement))
    named = [name for name in names if normalised(name) in spellings]
    if len(named) != 1:
        raise InputError(f"reply with only one of these names: {', '.join(names)}.")
    return named[0]


def _offer(request: Request, statement: str) -> Offer:
    """The offer with the stated terms, after the contract's label where there is a choice."""
    contracts = request.negotiation.contracts
    offers = []
    for contract in contracts:
        rest = _after_label(contract.label, statement)
        if rest is None and len(contracts) > 1:
            continue
        terms = request.negotiation.game.space(contract).fixed()
        free = [name for name, value in terms.items() if value is None]
        if is_claim(statement) and any(other(request.role) in name for name in free):
            continue  # A manufacturer's "my share" is not the `retailer_share`.
        if not free and (rest == "" or yes_or_no(statement)):
            stated: dict[str, float] | None = {}
        else:
            stated = _values(rest or "", terms, free) or _values(statement, terms, free)
        if stated is not None:
            fixed = {name: value for name, value in terms.items() if value is not None}
            offers.append(Offer(contract, {name: (fixed | stated)[name] for name in terms}))
    if len(offers) != 1:
        raise InputError("reply with only the terms, each with its name as asked, or with only no.")
    return offers[0]


def _after_label(label: str, statement: str) -> str | None:
    """What follows a contract's label at the start of a statement, or None if it is not there."""
    match = re.match(rf"{re.escape(normalised(label))}(?:$|[,:;] ?)", without_opening(statement))
    return match.string[match.end() :] if match else None


def _values(statement: str, names: Iterable[str], needed: Sequence[str]) -> dict[str, float] | None:
    """The stated numbers by their full names, or None unless each needed one is stated once.

    A number may go without its name only if it is the one number that is needed.
    """
    pairs = named_numbers(statement)
    if pairs and len(pairs) == len(needed) == 1 and not pairs[0][0]:
        return {needed[0]: pairs[0][1]}
    return _named_values(pairs, names, needed)


def _named_values(
    pairs: list[tuple[str, float]] | None, names: Iterable[str], needed: Sequence[str]
) -> dict[str, float] | None:
    """The numbers by their full names, or None unless all have one and none is missing or twice."""
    if pairs is None:
        return None
    values = {}
    for given, number in pairs:
        name = full_name(given, list(names))
        if name is None or name in values:
            return None
        values[name] = number
    return values if values.keys() >= set(needed) else None
