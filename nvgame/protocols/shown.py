"""What a seat is shown: plain data, fit to send as JSON, that holds only what its firm would know.

The market and the contracts are common knowledge. A firm's preference, its reservation and its
further costs are its own.
"""

import math
from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Claim, Role, cached, other
from nvgame.core.tolerances import CLEAR
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.market import Market
from nvgame.preferences.preference import aim_in_words

if TYPE_CHECKING:
    from nvgame.protocols.negotiation import Request

_QUANTILES = {"p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}


def shown_request(request: "Request") -> dict[str, Any]:
    """The move that is asked for, whatever is on the table, and the firm's position."""
    negotiation = request.negotiation
    refused = negotiation.proposals if request.turn else ()
    return {
        "firm": request.firm,
        "partner": getattr(negotiation, other(request.role)),
        "round": negotiation.round,
        "move": request.kind,
        "sets_quantity": request.sets_quantity and request.move != "acceptance",
        "offer": shown_offer(request.offer),
        "offers": {name: shown_offer(offer) for name, offer in (request.offers or {}).items()},
        "bargaining_turn": request.turn and request.turn.number + 1,
        "refused": [
            {"proposer": each.proposer, "offer": shown_offer(each.offer)} for each in refused
        ],
        **shown_position(negotiation.game, request.role, negotiation.contracts),
    }


def shown_position(game: Game, role: Role, contracts: tuple[Contract, ...]) -> dict[str, Any]:
    """The firm's role, aim and costs, the market, and the contracts with their open terms."""
    return deepcopy(_position(game, role, contracts))


def shown_offer(offer: Offer | None) -> dict[str, Any] | None:
    """The contract's label and the terms, without any order that is suggested."""
    return None if offer is None else {"contract": offer.contract.label, "terms": dict(offer.terms)}


@cached
def _position(game: Game, role: Role, contracts: tuple[Contract, ...]) -> dict[str, Any]:
    """The cached data of `shown_position`, which must be copied before it is handed out."""
    firm = game.firm(role)
    return {
        "role": role,
        "preference": {
            "kind": firm.preference.kind,
            "description": firm.preference.description,
            "aim": aim_in_words(firm.preference),
        },
        "is_hedged": role == "retailer" and bool(game.market.hedge),
        "reservation": _finite(firm.reservation),
        "costs": _own_costs(game.market, role),
        "market": _market(game.market),
        "fixed_order": game.fixed_order,
        "also_chooses": open_selling(game.market) if role == "retailer" else [],
        "contracts": [_contract(game, contract) for contract in contracts],
    }


def _market(market: Market) -> dict[str, Any]:
    """The prices, the mean and quantiles of demand, and any unreliable supply's mean delivery.

    Demand is that at the market's price and no effort. `pricing` and `effort` say how it moves.
    """
    # With nothing ordered all demand is short, so a claim of 1 on each unit short is demand.
    demand = market.profit(Claim(per_shortage=1.0), 0.0, hedged=False)
    quantiles = demand.assured(1 - np.array(list(_QUANTILES.values())))
    supply = None
    if not market.sure_delivery:
        delivered = market.profit(Claim(per_delivery=1.0), market.typical_sales, hedged=False)
        supply = {"ordered": market.typical_sales, "mean_delivered": float(delivered.mean)}
    return {
        "price": market.price,
        "cost": market.cost,
        "salvage": market.salvage,
        "whole_units": market.whole_units,
        "interest": market.prices.growth - 1,
        "demand": {
            "mean": float(demand.mean),
            "sd": float(demand.sd) if demand.sd > CLEAR * market.typical_sales else 0.0,
            **dict(zip(_QUANTILES, quantiles.tolist(), strict=True)),
        },
        "supply": supply,
        "pricing": _pricing(market),
        "effort": market.effort and market.effort.to_dict() | {"rules": market.effort.in_words()},
    }


def _pricing(market: Market) -> dict[str, Any] | None:
    """The range of the retail price and how it moves demand, or None if it is the market's."""
    low, high = market.price_range
    if market.pricing is None or low == high == market.price:
        return None
    return market.pricing.to_dict() | {"low": low, "high": high, "rules": market.pricing.in_words()}


def open_selling(market: Market) -> list[str]:
    """Those of "price" and "effort" that the retailer has to choose."""
    low, high = market.price_range
    is_open = {"price": low < high, "effort": market.effort is not None}
    return [name for name in is_open if is_open[name]]


def _own_costs(market: Market, role: Role) -> dict[str, float]:
    """Those of the firm's further costs that are not 0."""
    prices = market.prices
    if role == "retailer":
        costs = {
            "per_delivery": prices.retailer_cost,
            "per_lost_sale": prices.retailer_goodwill,
            "per_emergency_unit": market.emergency_cost,
        }
    else:
        costs = {"per_lost_sale": prices.manufacturer_goodwill, "per_deal": prices.fixed_cost}
    return {name: amount for name, amount in costs.items() if amount}


def _contract(game: Game, contract: Contract) -> dict[str, Any]:
    """A contract's label and rules, its fixed terms, and the range and step of each free one."""
    space = game.space(contract)
    fixed = {name: value for name, value in space.fixed().items() if value is not None}
    free = {}
    for name in (name for name in space.fixed() if name not in fixed):
        low, high = space.widest(name)
        free[name] = {"low": _finite(low), "high": _finite(high), "step": space.steps.get(name)}
    return {"label": contract.label, "rules": contract.in_words(), "fixed": fixed, "free": free}


def _finite(value: float) -> float | None:
    """The value, or None for an infinity, which JSON cannot hold."""
    return float(value) if math.isfinite(value) else None
