"""What a player has entered, read as a move. Each error names the field that it is about."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

from nvgame.core import InputError, is_number, suggest
from nvgame.game.moves import Answer, NoOffer, Offer
from nvgame.protocols.checks import checked
from nvgame.protocols.negotiation import Request
from nvgame.protocols.shown import open_selling

Entry: TypeAlias = dict[str, Any]
"""Some of `accept`, `contract`, `terms`, `order`, `price` and `effort`, with plain numbers."""

DECISIONS = ("order", "price", "effort")
_KEYS = ("accept", "contract", "terms", *DECISIONS)
_LARGEST = 1e12
_MOST_TIMES_DEMAND = 100
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)", re.ASCII)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)


def entry_of(body: Mapping[str, Any]) -> Entry:
    """A move's fields in one spelling, so that a repeat is recognised. Blank ones are dropped."""
    entry: Entry = {}
    for key, value in body.items():
        if key not in _KEYS:
            raise InputError(f"A move has no field '{key[:40]}'. {suggest(key, _KEYS)}")
        if value is None or value == "":
            continue
        if key == "accept" and not isinstance(value, bool):
            raise InputError("should be true or false.", key)
        if key == "contract" and not isinstance(value, str):
            raise InputError("should be the name of one.", key)
        if key == "terms" and not isinstance(value, Mapping):
            raise InputError("should give each term by its name.", key)
        if key == "terms":
            entry[key] = {name: _number(term, name) for name, term in value.items()}
        else:
            entry[key] = _number(value, key) if key in DECISIONS else value
    return entry


def wanted_decisions(request: Request) -> list[str]:
    """Those of the order, the price and the effort that a request leaves to its player."""
    if not request.sets_quantity or request.move == "acceptance":
        return []
    game = request.negotiation.game
    return ["order"] * (game.fixed_order is None) + open_selling(game.market)


def move_of(request: Request, entry: Entry) -> Any:
    """The checked move that an entry makes. An illegal one raises an InputError."""
    move = _offer(request, entry) if request.offer is None else _response(request, entry)
    try:
        return checked(request, move)
    except InputError as error:
        problem = error.problem.rpartition("is illegal: ")[2]
        fields = [*entry.get("terms", ()), *DECISIONS]
        field = next((each for each in fields if problem.removeprefix("the ").startswith(each)), "")
        problem = re.sub(r", as whole_units needs", "", problem).replace("_", " ")
        raise InputError(problem[0].upper() + problem[1:], field) from None


def _number(given: object, field: str) -> float:
    """A number, or the one in some text, which may have a decimal comma."""
    if isinstance(given, str):
        text = given.strip().replace("\u2212", "-")
        if _MAY_BE_THOUSANDS.fullmatch(text):
            readings = f"{text.replace(',', '')} or {text.replace(',', '.')}"
            raise InputError(f"That could be {readings}. Type one of those.", field)
        given = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
    if not isinstance(given, int | float) or isinstance(given, bool):
        raise InputError("Type a number, such as 12 or 7.5.", field)
    if not (abs(given) <= _LARGEST and is_number(given)):
        raise InputError("That number is too large.", field)
    return float(given) + 0.0


def _refuse_others(entry: Entry, allowed: list[str], asked: str) -> None:
    """Raise an InputError if the entry has a field that this move has no use for."""
    for key in entry.keys() - {"accept", *allowed}:
        raise InputError(f"This move is {asked}, and takes no {key}.", key)


def _offer(request: Request, entry: Entry) -> Offer | NoOffer:
    """The offer in an entry, with any fixed terms filled in."""
    if entry.get("accept") is False:
        _refuse_others(entry, [], "to make no offer")
        return NoOffer(f"the {request.role} makes no offer")
    _refuse_others(entry, ["contract", "terms"], "an offer")
    negotiation = request.negotiation
    contracts = {contract.label: contract for contract in negotiation.contracts}
    label = entry.get("contract", next(iter(contracts)) if len(contracts) == 1 else None)
    if label not in contracts:
        raise InputError(f"Choose a contract: {', '.join(contracts)}.", "contract")
    terms = negotiation.game.space(contracts[label]).fixed() | entry.get("terms", {})
    for name in (name for name in terms if terms[name] is None):
        raise InputError(f"Type the {name.replace('_', ' ')}.", name)
    return Offer(contracts[label], terms)


def _response(request: Request, entry: Entry) -> Answer | bool:
    """The order, or the yes or no, in an entry."""
    is_acceptance = request.move == "acceptance"
    if entry.get("accept") is False:
        _refuse_others(entry, [], "a refusal")
        return False if is_acceptance else Answer(refusal=f"the {request.role} declines")
    if is_acceptance or not request.sets_quantity:
        _refuse_others(entry, [], "a yes or a no")
        if not entry:
            raise InputError("Accept or refuse.", "accept")
        return True if is_acceptance else Answer()
    _refuse_others(entry, list(DECISIONS), "an order")
    game = request.negotiation.game
    order = entry.get("order", game.fixed_order or 0.0)
    # Nothing is filled in, since the rules would put the best price or effort in its place.
    for name in (name for name in wanted_decisions(request) if name not in entry):
        raise InputError(f"Type the {name}.", name)
    if order > _MOST_TIMES_DEMAND * max(game.market.most_demand(0.999), 1):
        raise InputError("That is far more than could ever be sold.", "order")
    return Answer(order, price=entry.get("price"), effort=entry.get("effort"))
