"""What a seat is shown, in plain words. It reads only the plain data of `Request.to_dict`."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from nvgame.core import other
from nvgame.game.terms import FEE

Shown: TypeAlias = Mapping[str, Any]

_COSTS = {
    "per_delivery": "Each unit delivered costs you a further {:g}.",
    "per_lost_sale": "Each lost sale costs you {:g}.",
    "per_emergency_unit": "Any shortage you buy elsewhere at {:g} a unit.",
    "per_deal": "A deal costs you {:g} to set up.",
}


def position(shown: Shown) -> str:
    """The market, the contracts and the firm's own aim, a sentence or two to a line."""
    market = shown["market"]
    lines = [
        f"You are the {shown['role']}. Each round is one season, and no stock is carried over.",
        _unit(market),
        _demand(market),
        *_selling(market),
        *(_COSTS[name].format(amount) for name, amount in shown["costs"].items()),
    ]
    if market["interest"]:
        lines.append(f"What is paid before the season grows by {market['interest']:.2%}.")
    if market["supply"]:
        text = "of {ordered:.4g} ordered, {mean_delivered:.4g} arrive on average"
        lines.append(f"Supply is unreliable: {text.format(**market['supply'])}.")
    for contract in shown["contracts"]:
        lines.append(f"Under {_words(contract['label'])}: {contract['rules']}")
    if shown["is_hedged"]:
        lines.append("A hedge on a traded asset is set for you, and its gain or loss is yours.")
    lines.append(f"Your aim is {shown['preference']['aim']}.")
    if shown["reservation"]:
        lines.append(f"A deal that scores under {shown['reservation']:.4g} is not worth taking.")
    return "\n".join(lines)


def question(shown: Shown) -> str:
    """What is on the table, and the form that a reply should take."""
    if shown["move"] == "choice":
        offers = "; ".join(f"{k}: {terms_of(v['terms'])}" for k, v in shown["offers"].items())
        return f"These manufacturers make offers. {offers}. Reply with the name of one."
    if shown["offer"] is None:
        must_name = len(shown["contracts"]) > 1
        forms = " Or ".join(_form(contract, must_name) for contract in shown["contracts"])
        partner = shown["partner"]
        partner = f"the {partner}" if partner == other(shown["role"]) else partner
        return f"Make an offer to {partner}. {forms} Reply no to make none."
    said = f"The terms are: {terms_of(shown['offer']['terms'])}."
    if not shown["sets_quantity"]:
        return f"{said} Do you accept? Reply yes or no."
    if shown["also_chooses"]:
        return f"{said} {_form_with_selling(shown)}"
    if shown["fixed_order"] is not None:
        return (
            f"{said} The order is fixed at {shown['fixed_order']:g}. Reply yes, or no to decline."
        )
    number = "whole number" if shown["market"]["whole_units"] else "number"
    verb = "order" if shown["role"] == "retailer" else "stock"
    return f"{said} How many units do you {verb}? Reply with one {number}, or no to decline."


def result(seen: Shown) -> str:
    """One past round, from the plain data of `Result.seen_by`."""
    parts = [terms_of(seen["offer"]["terms"])] if seen["offer"] else []
    parts.append(f"order {seen['order']:g}" if seen["accepted"] else "no deal")
    parts += [f"{name} {seen[name]:g}" for name in ("price", "effort") if name in seen]
    if "demand" in seen:
        parts += [f"demand {seen['demand']:.5g}", f"sold {seen['sold']:.5g}"]
    return f"Round {seen['round']}: {'; '.join(parts)}; your profit {seen['profit']:,.2f}."


def terms_of(terms: Mapping[str, float]) -> str:
    """The terms in a list, without a side payment of nothing."""
    listed = ((name, value) for name, value in terms.items() if name != FEE or value)
    return ", ".join(f"{_words(name)} {value:.6g}" for name, value in listed)


def _unit(market: Shown) -> str:
    """What a unit costs and fetches."""
    sells = "" if market["pricing"] else f"sells for {market['price']:g}, "
    text = "costs {cost:g} to make, and is worth {salvage:g} if it is left over."
    return f"A unit {sells}{text.format(**market)}"


def _demand(market: Shown) -> str:
    """The mean and spread of demand, with the price and effort at which they hold."""
    conditions = [f"a retail price of {market['price']:g}"] if market["pricing"] else []
    conditions += ["no effort"] if market["effort"] else []
    if market["demand"]["sd"] == 0:
        where = f" with {' and '.join(conditions)}" if conditions else ""
        return f"Demand is certain, and is {market['demand']['mean']:.4g}{where}."
    subject = f"With {' and '.join(conditions)} it" if conditions else "It"
    spread = (
        "averages {mean:.4g}. In half of all seasons it is from {p25:.4g} to {p75:.4g}, and in "
        "nine of ten from {p05:.4g} to {p95:.4g}."
    ).format(**market["demand"])
    return f"Demand is not known until after the order. {subject} {spread}"


def _selling(market: Shown) -> list[str]:
    """A line each on the retailer's price and its effort, where the market has them."""
    lines = []
    if pricing := market["pricing"]:
        is_open = pricing["low"] < pricing["high"]
        text = "sets its price, from {low:g} to {high:g}" if is_open else "must sell at {low:g}"
        lines.append(f"The retailer {text.format(**pricing)}. {pricing['rules']}")
    if effort := market["effort"]:
        text = "The retailer chooses a sales effort e, from 0, which costs it {cost:g} * e * e."
        lines.append(f"{text.format(**effort)} {effort['rules']}")
    return lines


def _form_with_selling(shown: Shown) -> str:
    """The form of a response that has a price or an effort in it."""
    market = shown["market"]
    items = []
    lead = ""
    if shown["fixed_order"] is None:
        items.append("order = a whole number" if market["whole_units"] else "order = a number")
    else:
        lead = f"The order is fixed at {shown['fixed_order']:g}. "
    if "price" in shown["also_chooses"]:
        items.append("price = a number from {low:g} to {high:g}".format(**market["pricing"]))
    if "effort" in shown["also_chooses"]:
        items.append("effort = a number from 0")
    return f"{lead}Reply with: {', '.join(items)}. Or reply no to decline."


def _form(contract: Shown, must_name: bool) -> str:
    """The form of an offer under one contract."""
    items = [contract["label"]] if must_name else []
    for name, limits in contract["free"].items():
        item = f"{_words(name)} = a number"
        for key, link in (("low", "from"), ("high", "to"), ("step", "in steps of")):
            if limits[key] is not None:
                item += f" {link} {limits[key]:g}"
        items.append(item)
    form = f"Reply with: {', '.join(items) or 'yes'}."
    fixed = terms_of(contract["fixed"])
    return f"{form} Fixed: {fixed}." if fixed else form


def _words(name: str) -> str:
    """A name with spaces for its underscores."""
    return name.replace("_", " ")
