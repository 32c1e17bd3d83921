"""What a move would pay each firm at low, middling and high demand. It solves nothing."""

from typing import Any

import numpy as np

from nvgame.core import ROLES, Claim, Season
from nvgame.game.moves import Answer, Offer, Turn, realised
from nvgame.market import Market, Selling
from nvgame.protocols.negotiation import Request
from nvgame.room.entries import Entry, move_of, wanted_decisions

_CHANCES = {"low": 0.1, "middling": 0.5, "high": 0.9}


def demands(market: Market, chances: Any, selling: Selling | None = None) -> Any:
    """The demands that are not passed with these chances, at any price and effort."""
    if market.has_decisions:
        return market.demand_curve.quantile(chances, selling or market.usual_selling)
    # With nothing ordered all demand is short, so a claim of 1 on each unit short is demand.
    return market.profit(Claim(per_shortage=1.0), 0.0, hedged=False).assured(1 - chances)


def payoffs(request: Request, entry: Entry, turn: Turn | None = None) -> dict[str, Any] | None:
    """The `order` and the `rows` of profits for an entry, or None if it makes no deal.

    Where the order is not this move's to choose, it is `supposed`: the entry's own `order` or else
    the middling demand. The best one would give away a move, or the other firm's preference.
    `turn` is that of any bargaining in which the terms were offered.
    """
    game = request.negotiation.game
    market = game.market
    is_supposed = not wanted_decisions(request) and game.fixed_order is None
    move = move_of(request, {k: v for k, v in entry.items() if k != "order" or not is_supposed})
    offer = request.offer or move
    if not isinstance(offer, Offer) or move is False or getattr(move, "refusal", None):
        return None
    deal = offer.given(move) if isinstance(move, Answer) else offer
    levels = demands(market, np.array(list(_CHANCES.values())), deal.selling(market)).tolist()
    order = game.fixed_order
    if order is None:
        order = max(entry.get("order", float(f"{levels[1]:.3g}")), 0.0)
    rows = []
    for name, demand in zip(_CHANCES, levels, strict=True):
        profits = realised(market, deal, Season.of(order, demand, None, None, min))
        row = {"season": name, "demand": demand}
        rows.append(row | dict(zip(ROLES, map(float, profits), strict=True)))
    return {
        "order": order,
        "supposed": is_supposed,
        "rows": rows,
        "notes": _notes(market, deal, turn),
    }


def _notes(market: Market, deal: Offer, turn: Turn | None) -> list[str]:
    """What the profits take for granted."""
    notes = ["One season in ten is below the low demand, and one in ten above the high one."]
    if market.has_decisions and deal.selling(market) is None:
        notes.append(f"This is at a retail price of {market.price:g}, without sales effort.")
    if not market.sure_delivery:
        notes.append("This is if the whole order arrives.")
    if market.hedge:
        notes.append("This is before the retailer's hedge.")
    if turn is not None and turn.number:
        notes.append("This is before the cost of the delay.")
    return notes
