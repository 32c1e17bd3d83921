"""Contracts that reward volume: a rebate on sales, and a discount on the order."""

import math

import numpy as np

from nvgame.contracts.contract import Contract, Limits, Term, Terms, Units
from nvgame.core import Prices, Season
from nvgame.numerics import Values


class SalesRebate(Contract):
    """The retailer pays the `wholesale_price` a unit, and gets a `rebate` on each unit that it
    sells beyond the `threshold`."""

    kind = "sales_rebate"
    yields_to_plug_ins = True
    unit_price = "wholesale_price"
    threshold: Units = None
    rebate: Term = None
    wholesale_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {
            "threshold": (0, math.inf),
            "rebate": (0, prices.price),
            "wholesale_price": (prices.cost, prices.price),
        }

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        bonus = terms["rebate"] * np.maximum(season.sold - terms["threshold"], 0)
        return prices.revenue(season) + bonus - prices.paid_ahead(terms["wholesale_price"], season)

    def sales_kinks(self, prices: Prices, terms: Terms, delivered: Values) -> list[Values]:
        return [terms["threshold"]]


class QuantityDiscount(Contract):
    """All units cost the `discount_price` if the order reaches the `breakpoint`, and else the
    `list_price`."""

    kind = "quantity_discount"
    yields_to_plug_ins = True
    unit_price = "discount_price"
    jumps_at_term = "breakpoint"
    list_price: Term = None
    breakpoint: Units = None
    discount_price: Term = None

    def limits(self, prices: Prices, terms: Terms) -> Limits:
        return {
            "list_price": (prices.cost, prices.price),
            "breakpoint": (0, math.inf),
            "discount_price": (prices.cost, terms["list_price"]),
        }

    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        ordered = season.delivered if season.ordered is None else season.ordered
        reached = np.greater_equal(ordered, terms["breakpoint"])
        price = np.where(reached, terms["discount_price"], terms["list_price"])
        return prices.revenue(season) - prices.paid_ahead(price, season)

    def sales_kinks(self, prices: Prices, terms: Terms, delivered: Values) -> list[Values]:
        return []
