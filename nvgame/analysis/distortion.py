"""The retailer's decisions in a deal, beside those with the chain's highest expected profit."""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from nvgame.core.tolerances import TIE
from nvgame.game.moves import Offer, chosen_selling
from nvgame.market import Market, Selling

Side: TypeAlias = Literal["above", "below", "level"]

_LEVEL = 1e-3
"""Decisions that differ by less than this share are level. Near a peak they are no more exact."""


class Comparison(NamedTuple):
    """One decision beside the chain's best. Without a deal it has no sides."""

    decision: str
    chosen: float
    chain_best: float
    side: Side | None = None
    best_as_sold: float | None = None
    """For the order: the chain's best at the price and effort of the deal."""
    side_as_sold: Side | None = None


def compared_decisions(market: Market, deal: Offer | None, order: float) -> list[Comparison]:
    """A comparison for the price and the effort, where the retailer chooses them, and the order."""
    best_selling = market.best_selling
    if best_selling is None:
        return []
    chosen = chosen_selling(market, deal) | {"order": order}
    best = best_selling._asdict() | {"order": market.best_order}
    found = [Comparison(name, value, float(best[name])) for name, value in chosen.items()]
    selling = deal.selling(market) if deal else None
    if selling is None:
        return found

    def side(value: float, best_value: float, best_gain: float) -> Side:
        """Decisions that earn the chain as much as its best are one more best, and so level."""
        ties = market.gain(order, selling) >= best_gain - TIE * market.typical_profit
        if ties or math.isclose(value, best_value, rel_tol=_LEVEL, abs_tol=TIE):
            return "level"
        return "above" if value > best_value else "below"

    *others, ordered = (
        each._replace(side=side(each.chosen, each.chain_best, market.best_gain)) for each in found
    )
    as_sold = _best_order_at(market, selling)
    side_as_sold = side(order, as_sold, market.gain(as_sold, selling))
    return [*others, ordered._replace(best_as_sold=as_sold, side_as_sold=side_as_sold)]


def _best_order_at(market: Market, selling: Selling) -> float:
    """The chain's best order in a deal at this price and effort, by the critical fractile."""
    chain = market.prices_at(selling).chain_claim()
    at_stake = chain.per_sale - chain.per_shortage
    if at_stake + chain.per_delivery <= 0:
        return 0.0
    order = market.demand_quantile(float(1 + chain.per_delivery / at_stake), selling)
    if not market.whole_units:
        return order
    return max(float(np.floor(order)), float(np.ceil(order)), key=lambda q: market.gain(q, selling))
