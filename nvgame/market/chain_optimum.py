"""The decisions of a risk-neutral firm that owns the whole chain."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nvgame.core.tolerances import MET, NOISE
from nvgame.market.decision_search import DecisionSearch
from nvgame.market.selling import Selling
from nvgame.numerics import Precision, maximise

if TYPE_CHECKING:
    from nvgame.market.market import Market

_BEST_ORDER = Precision(NOISE, rounds=12, smoothness=1e-4, beam=3)


class ChainOptimum(NamedTuple):
    """The chain's best order, with the price and effort where these are chosen too."""

    order: float
    selling: Selling | None = None


def chain_optimum(market: "Market") -> ChainOptimum:
    """The decisions with the highest expected profit for the chain."""
    if market.has_decisions:
        return _searched_decisions(market)
    if market.tabulated:
        return ChainOptimum(_critical_fractile_order(market))
    return ChainOptimum(_searched_order(market))


def _critical_fractile_order(market: "Market") -> float:
    """The newsvendor's best order, where demand is the only risk."""
    chain = market.prices.chain_claim()
    gain_from_a_sale = chain.per_sale - chain.per_shortage
    if gain_from_a_sale + chain.per_delivery <= 0:  # Emergency orders cost no more than production.
        return 0.0
    order = market.table.quantile(1 + chain.per_delivery / gain_from_a_sale)
    choices = np.array([np.floor(order), np.ceil(order)] if market.whole_units else [order])
    choices = np.r_[choices, 0.0] if market.fixed_cost else choices
    return float(choices[np.argmax(market.chain_profit(choices).mean)])


def _searched_order(market: "Market") -> float:
    """The best order on a table of states."""
    scale = market.prices.widest_margin * market.typical_sales
    return maximise(
        lambda _, orders: [0.0, market.chain_profit(orders).mean / scale],
        market.orders,
        1,
        _BEST_ORDER,
        whole=market.whole_units,
    ).item()


def _searched_decisions(market: "Market") -> ChainOptimum:
    """The best order, price and effort together, or no order if none earns anything."""
    scale = market.prices.widest_margin * market.typical_sales
    best = DecisionSearch(
        market.decision_space,
        lambda _, orders, selling, __: market.chain_profit(orders, selling).mean / scale,
        1,
    ).best()
    if best.values.item() <= float(market.chain_profit(0.0).mean) / scale + MET:
        return ChainOptimum(0.0, market.usual_selling)
    selling = Selling(*(np.asarray(each).item() for each in best.selling))
    return ChainOptimum(best.orders.item(), selling)
