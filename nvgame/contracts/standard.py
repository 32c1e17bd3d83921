"""The built-in contracts, for price r, cost c, salvage v, units sold S and delivered Q.

Prices for each unit delivered are paid before the season, and so bear any interest.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import StrictBool

from nvgame.contracts.contract import OPTIONAL, SETTING, Contract, Limits, Share, Term, Terms
from nvgame.core import Prices, Season
from nvgame.numerics import Values


class Wholesale(Contract):
    """The retailer pays the `wholesale_price` for each unit delivered, and keeps all revenue.

    It earns (r - v) S - (w - v) Q.
    """

    kind = "wholesale"
    linear = True
    unit_price = "wholesale_price"
    wholesale_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {"wholesale_price": (prices.cost, prices.price)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        return prices.revenue(season) - prices.paid_ahead(terms["wholesale_price"], season)


class RevenueSharing(Contract):
    """The retailer pays the `wholesale_price` a unit, and keeps the `retailer_share` of revenue.

    It earns s (r S + v (Q - S)) - w Q. Zhang, Sethi, Choi and Cheng, Proposition 5 (i). With
    `shares_salvage` off, it keeps all the salvage: s r S + v (Q - S) - w Q.
    """

    kind = "revenue_sharing"
    linear = True
    unit_price = "wholesale_price"
    retailer_share: Share = None
    wholesale_price: Term = None
    shares_salvage: Annotated[StrictBool, SETTING] = True

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        least = np.maximum(self._salvage_share(terms) * prices.salvage, 0)
        return {"retailer_share": (0, 1), "wholesale_price": (least, prices.price)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        kept = terms["retailer_share"] * prices.price * season.sold
        kept = kept + self._salvage_share(terms) * prices.salvage * season.left_over
        return kept - prices.paid_ahead(terms["wholesale_price"], season)

    def _salvage_share(self, terms: Terms) -> Values:
        return terms["retailer_share"] if self.shares_salvage else 1.0

    @classmethod
    def terms_for_share(cls, prices: Prices, share: float) -> dict[str, float]:
        return {
            "wholesale_price": share * prices.cost - _handling(prices, share),
            "retailer_share": share,
        }


class Buyback(Contract):
    """The retailer pays the `wholesale_price` a unit, and returns leftovers at the `buyback_price`.

    It earns r S + b (Q - S) - w Q. Zhang, Sethi, Choi and Cheng, Proposition 5 (ii). A
    `return_limit` caps the returns at that share of the delivery, and the retailer salvages the
    rest.

    Example:
        >>> nvgame.Buyback(buyback_price=3, wholesale_price=(5, 8)).bounds("wholesale_price")
        (5.0, 8.0)
    """

    kind = "buyback"
    unit_price = "wholesale_price"
    return_limit: Annotated[Share, OPTIONAL] = None
    buyback_price: Term = None
    wholesale_price: Term = None

    @property
    def linear(self) -> bool:  # type: ignore[override]
        return self.return_limit is None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {
            "return_limit": (0, 1),
            "buyback_price": (prices.salvage, prices.price),
            "wholesale_price": (np.maximum(terms["buyback_price"], prices.cost), prices.price),
        }

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        takings = prices.price * season.sold + terms["buyback_price"] * season.left_over
        if not self.linear and "return_limit" in terms:
            kept = np.maximum(season.left_over - terms["return_limit"] * season.delivered, 0)
            takings = takings - (terms["buyback_price"] - prices.salvage) * kept
        return takings - prices.paid_ahead(terms["wholesale_price"], season)

    def sales_kinks(self, prices: Prices, terms: Terms, delivered: Values) -> list[Values]:
        return [(1 - terms.get("return_limit", 1.0)) * delivered]

    @classmethod
    def terms_for_share(cls, prices: Prices, share: float) -> dict[str, float]:
        worth = prices.price / prices.growth
        return {
            "wholesale_price": worth - share * (worth - prices.cost) - _handling(prices, share),
            "buyback_price": prices.price - share * (prices.price - prices.salvage),
        }


class Option(Contract):
    """The retailer reserves units at the `option_price`, and pays the `exercise_price` on each
    sale.

    It earns (r - x) S - o Q. Jörnsten, Nonås, Sandal and Ubøe, equation (5).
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
            "option_price": share * (prices.cost - prices.salvage / prices.growth)
            - _handling(prices, share),
            "exercise_price": prices.price - share * (prices.price - prices.salvage),
        }


class Proportional(Contract):
    """The retailer takes the `retailer_share` of the chain's profit or loss.

    Zhang, Sethi, Choi and Cheng, section 6.
    """

    kind = "proportional"
    linear = True
    costs_shared_by_term = "retailer_share"
    retailer_share: Share = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {"retailer_share": (0, 1)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        return terms["retailer_share"] * prices.chain_profit(season)


class QuantityFlexibility(Contract):
    """The retailer pays the `wholesale_price` a unit, and gets it back for unsold units, up to a
    share of the delivery called the `flexibility`.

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


class Consignment(Contract):
    """The manufacturer chooses and owns the stock, and gets the `wholesale_price` for each sale.

    The retailer earns (r - w) S. With the retailer as the leader, it is Cachon's pull contract.
    """

    kind = "consignment"
    yields_to_plug_ins = True
    linear = True
    quantity_chosen_by = "manufacturer"
    wholesale_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {"wholesale_price": (prices.cost, prices.price)}

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        return (prices.price - terms["wholesale_price"]) * season.sold


def _handling(prices: Prices, share: float) -> float:
    """The part of the retailer's own cost that the manufacturer must take over."""
    return (1 - share) * prices.retailer_cost
