"""A firm's own position and the move that is asked of it, in plain words."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Claim, Role, other
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.terms import FEE, TermSpace
from nvgame.protocols.negotiation import Request

_QUANTILES = np.array([0.05, 0.25, 0.75, 0.95])


def position(game: Game, role: Role, contracts: Sequence[Contract]) -> str:
    """The market, the contracts and the firm's own aim. Nothing of the other firm's is told."""
    firm, market = game.firm(role), game.market
    demand = market.profit(Claim(per_shortage=1.0), 0.0, hedged=False)
    least, low, high, most = demand.assured(1 - _QUANTILES)
    lines = [
        f"You are the {role}. Each round is one season, and no stock is carried over.",
        f"A unit sells for {market.price:g}, costs {market.cost:g} to make, and is worth "
        f"{market.salvage:g} if it is left over.",
        f"Demand is not known until after the order. It averages {demand.mean:.4g}. In half of all "
        f"seasons it is from {low:.4g} to {high:.4g}, and in nine of ten from {least:.4g} to "
        f"{most:.4g}.",
        *_further_rules(game, role),
        *(f"Under {each.label.replace('_', ' ')}: {each.in_words()}" for each in contracts),
    ]
    neutral = firm.preference.kind == "risk_neutral"
    aim = (
        "expected profit" if neutral else f"score by this preference: {firm.preference.description}"
    )
    lines.append(f"Your aim is the highest {aim}.")
    if np.isfinite(firm.reservation) and firm.reservation:
        lines.append(f"A deal that scores under {firm.reservation:.4g} is not worth taking.")
    return "\n".join(lines)


def question(request: Request) -> str:
    """What is on the table, and the form that a reply should take."""
    negotiation, offer = request.negotiation, request.offer
    game = negotiation.game
    if request.move == "choice":
        offers = "; ".join(f"{k}: {terms_of(v)}" for k, v in (request.offers or {}).items())
        return f"These manufacturers make offers. {offers}. Reply with the name of one."
    if offer is None:
        forms = " Or ".join(
            _form(game.space(c), len(negotiation.contracts)) for c in negotiation.contracts
        )
        to = getattr(negotiation, other(request.role))
        to = f"the {to}" if to == other(request.role) else to
        return f"Make an offer to {to}. {forms} Reply no to make none."
    said = f"The terms are: {terms_of(offer)}."
    if request.move == "acceptance" or not request.sets_quantity:
        return f"{said} Do you accept? Reply yes or no."
    if game.fixed_order is not None:
        return f"{said} The order is fixed. Reply yes, or no to decline."
    whole, verb = (
        " whole" * game.market.whole_units,
        "order" if request.role == "retailer" else "stock",
    )
    return f"{said} How many units do you {verb}? Reply with one{whole} number, or no to decline."


def result(role: Role, row: Mapping[str, Any], offer: Offer | None) -> str:
    """One past round, as the firm saw it. A manufacturer sees no demand."""
    terms = f"{terms_of(offer)}; " if offer else ""
    deal = f"order {row['order']:g}" if row["accepted"] else "no deal"
    seen = f"; demand {row['demand']:.5g}; sold {row['sold']:.5g}" * (role == "retailer")
    return f"Round {row['round']}: {terms}{deal}{seen}; your profit {row[f'{role}_profit']:,.2f}."


def terms_of(offer: Offer) -> str:
    shown = ((name, value) for name, value in offer.terms.items() if name != FEE or value)
    return ", ".join(f"{name.replace('_', ' ')} {value:.6g}" for name, value in shown)


def _form(space: TermSpace, contracts: int) -> str:
    free, fixed = [], []
    for name, value in space.fixed().items():
        words = name.replace("_", " ")
        if value is None:
            low, high = space.widest(name)
            step = f" in steps of {space.steps[name]:g}" if name in space.steps else ""
            free.append(f"{words} = a number from {low:g} to {high:g}{step}")
        elif name != FEE or value:
            fixed.append(f"{words} {value:g}")
    free = [space.contract.label, *free] if contracts > 1 else free or ["yes"]
    return f"Reply with: {', '.join(free)}." + f" Fixed: {', '.join(fixed)}." * bool(fixed)


def _further_rules(game: Game, role: Role) -> list[str]:
    market, prices = game.market, game.market.prices
    costs: dict[str, dict[str, float | None]] = {
        "retailer": {
            "Each unit delivered costs you a further {:g}.": prices.retailer_cost,
            "Each lost sale costs you {:g}.": prices.retailer_goodwill,
            "Any shortage you buy elsewhere at {:g} a unit.": market.emergency_cost,
        },
        "manufacturer": {
            "Each lost sale costs you {:g}.": prices.manufacturer_goodwill,
            "A deal costs you {:g} to set up.": prices.fixed_cost,
        },
    }
    own = costs[role] | {"What is paid before the season grows by {:.2%}.": prices.growth - 1}
    rules = [text.format(amount) for text, amount in own.items() if amount]
    if not market.sure_delivery:
        order = market.typical_sales
        arrives = market.profit(Claim(per_delivery=1.0), order, hedged=False).mean
        rules.append(
            f"Supply is unreliable: of {order:.4g} ordered, {arrives:.4g} arrive on average."
        )
    return rules
