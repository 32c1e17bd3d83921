"""Warnings about results that are right for the input, but may not be what the user meant."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nvgame.game.game import Game
from nvgame.game.orders import best_orders, own_order
from nvgame.game.outcome import Offer
from nvgame.game.terms import TermSpace


def weight_cautions(game: Game) -> Iterator[str]:
    """Warn of a firm that, owning the whole chain, would hardly bear any risk."""
    market = game.market
    for role, firm in (("retailer", game.retailer), ("manufacturer", game.manufacturer)):
        if not firm.preference.has_money_weights or market.best_profit <= 0:
            continue
        order = own_order(market, firm)
        timid = (
            order < market.best_order and market.chain_profit(order).mean < market.best_profit / 10
        )
        usual = firm.preference.score(market.chain_profit(market.best_order))
        if timid or usual < -20 * market.best_profit:
            yield (
                f"The {role}'s risk weights are so large that it all but refuses to trade at any "
                f"risk: owning the whole chain, it would order {order:.4g} where a risk-neutral "
                f"firm orders {market.best_order:.4g}. Weights depend on the unit of money; "
                f"variance_aversion or risk_aversion near {1 / market.best_profit:.1g} is "
                "already strong here."
            )


def deal_cautions(game: Game, offer: Offer, order: float) -> Iterator[str]:
    """Warn of a deal that rests on a search limit or on a tie, or that a firm regrets."""
    market = game.market
    if game.fixed_order is None and _at_order_limit(game, order):
        yield (
            f"The order, {order:.6g}, runs into the search limit: the retailer would go on "
            "ordering, so the figures depend on where the search stops."
        )
    price = offer.contract.unit_price
    if price is not None:
        low, high = TermSpace(offer.contract, market.prices).span(price, offer.terms)
        if high == np.inf and np.isclose(offer.terms[price], low + market.price - market.salvage):
            yield f"The {price} runs into the search limit. Bound it, or set a reservation."
    if not game.manufacturer.accepts(offer.profits(market, order)[1]):
        yield (
            "The retailer's order leaves the manufacturer short of its reservation or bounds. "
            "Its offer stands all the same, and the deal does not count as coordinated."
        )
    split = offer.split(market)
    dearer = replace(split, per_unit=split.per_unit + 1e-8 * (market.price - market.salvage))
    fallback = best_orders(game, dearer)[0]
    if fallback < 0.95 * order and not _at_order_limit(game, order):
        yield (
            f"The retailer is on the edge between ordering {order:.6g} and {fallback:.6g}, and is "
            "taken to pick the first. Before signing, round the terms in its favour or write the "
            "order into the contract."
        )


def _at_order_limit(game: Game, order: float) -> bool:
    demand = game.market.table
    if demand.bounded:
        return bool(order >= game.market.orders[-1])
    return bool(demand.chance_of(order) < 1e-8 or order >= demand.highest)
