"""The built-in contracts, for price r, cost c, salvage v, units sold S and delivered Q.

Prices for each unit delivered are paid before the season, and so bear any interest.
"""

import math

import numpy as np

from nvgame.contracts.contract import Contract, Limits, Share, Term, Terms
from nvgame.core import Prices, Season
from nvgame.numerics import Values


class Wholesale(Contract):
    """The retailer pays w a unit and keeps all the risk: (r - v) S - (w - v) Q."""

    kind = "wholesale"
    linear = True
    unit_price = "wholesale_price"
    wholesale_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {"wholesale_price": (prices.cost, prices.price)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        return prices.revenue(season) - prices.paid_ahead(terms["wholesale_price"], season)


class RevenueSharing(Contract):
    """The retailer pays w a unit and keeps a share of all revenue: s (r S + v (Q - S)) - w Q.

    Zhang, Sethi, Choi and Cheng, Proposition 5 (i).
    """

    kind = "revenue_sharing"
    linear = True
    unit_price = "wholesale_price"
    retailer_share: Share = None
    wholesale_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        least = np.maximum(terms["retailer_share"] * prices.salvage, 0)
        return {"retailer_share": (0, 1), "wholesale_price": (least, prices.price)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        kept = terms["retailer_share"] * prices.revenue(season)
        return kept - prices.paid_ahead(terms["wholesale_price"], season)

    @classmethod
    def terms_for_share(cls, prices: Prices, share: float) -> dict[str, float]:
        return {"wholesale_price": share * prices.cost, "retailer_share": share}


class Buyback(Contract):
    """The retailer pays w a unit and returns what is left for b: r S + b (Q - S) - w Q.

    Zhang, Sethi, Choi and Cheng, Proposition 5 (ii).
    """

    kind = "buyback"
    linear = True
    unit_price = "wholesale_price"
    buyback_price: Term = None
    wholesale_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {
            "buyback_price": (prices.salvage, prices.price),
            "wholesale_price": (np.maximum(terms["buyback_price"], prices.cost), prices.price),
        }

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        takings = prices.price * season.sold + terms["buyback_price"] * season.left_over
        return takings - prices.paid_ahead(terms["wholesale_price"], season)

    @classmethod
    def terms_for_share(cls, prices: Prices, share: float) -> dict[str, float]:
        worth = prices.price / prices.growth
        return {
            "wholesale_price": worth - share * (worth - prices.cost),
            "buyback_price": prices.price - share * (prices.price - prices.salvage),
        }


class Option(Contract):
    """The retailer reserves units at o each and pays x for each one it sells: (r - x) S - o Q.

    Jörnsten, Nonås, Sandal and Ubøe, equation (5).
    """

    kind = "option"
    linear = True
    unit_price = "option_price"
    exercise_price: Term = None
    option_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {"exercise_price": (prices.salvage, prices.price), "option_price": (0, math.inf)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        margin = prices.price - terms["exercise_price"]
        return margin * season.sold - prices.paid_ahead(terms["option_price"], season)

    @classmethod
    def terms_for_share(cls, prices: Prices, share: float) -> dict[str, float]:
        return {
            "option_price": share * (prices.cost - prices.salvage / prices.growth),
            "exercise_price": prices.price - share * (prices.price - prices.salvage),
        }


class Proportional(Contract):
    """The retailer takes a fixed share of the chain's profit or loss.

    Zhang, Sethi, Choi and Cheng, section 6.
    """

    kind = "proportional"
    linear = True
    retailer_share: Share = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {"retailer_share": (0, 1)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        return terms["retailer_share"] * prices.chain_profit(season)


class QuantityFlexibility(Contract):
    """The retailer pays w a unit, and gets w back for unsold units up to a share of the delivery.

    It earns r S + w R + v (Q - S - R) - w Q, for returns R = min(Q - S, flexibility * Q).
    """

    kind = "quantity_flexibility"
    unit_price = "wholesale_price"
    flexibility: Share = None
    wholesale_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {"flexibility": (0, 1), "wholesale_price": (prices.cost, prices.price)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        returned = np.minimum(season.left_over, terms["flexibility"] * season.delivered)
        credit = (terms["wholesale_price"] - prices.salvage) * returned
        return prices.revenue(season) + credit - prices.paid_ahead(terms["wholesale_price"], season)

    def sales_kinks(self, prices: Prices, terms: Terms, delivered: Values) -> list[Values]:
        return [(1 - terms["flexibility"]) * delivered]
