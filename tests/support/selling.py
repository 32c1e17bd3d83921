"""One market with a price and an effort, small enough for closed forms.

Demand is uniform on 40 to 140, less 10 for each 1 on the price above 10, plus the effort.
"""

from scipy import optimize

from support.builders import market

PRICING = {"kind": "linear", "slope": 10, "low": 6, "high": 14}
EFFORT = {"kind": "additive", "cost": 0.25}
DEMAND = {"kind": "uniform", "low": 40, "high": 140}
AT_SIX = {"kind": "wholesale", "wholesale_price": 6}
NEUTRAL = {"kind": "risk_neutral"}
FAIR = {"kind": "inequity_averse", "envy": 0.6, "guilt": 0.2, "risk": NEUTRAL}
FEATURES = {
    "pricing": {"pricing": PRICING},
    "effort": {"effort": EFFORT},
    "both": {"pricing": PRICING, "effort": EFFORT},
    "fair retailer": {"retailer": {"preference": FAIR}},
    "fair manufacturer": {"manufacturer": {"preference": FAIR}},
}


def scenario(feature="both", contract=AT_SIX, keys=(), **tables):
    """A scenario with one of the FEATURES, more `keys` in its market, and other tables."""
    own = dict(FEATURES[feature])
    firms = {
        role: {"preference": NEUTRAL} | own.pop(role, {}) | tables.pop(role, {})
        for role in ("retailer", "manufacturer")
    }
    return {"market": market(DEMAND) | own | dict(keys), "contracts": [contract]} | firms | tables


def expected_profit(order, price, effort, wholesale=6):
    """The retailer's, for an order within the range of demand."""
    least = 40 - 10 * (price - 10) + effort
    sales = order - (order - least) ** 2 / 200
    return (price - 1) * sales - (wholesale - 1) * order - 0.25 * effort**2


def best_decisions(wholesale=6):
    """A neutral retailer's order, price and effort: the critical fractile, and e = 2 (p - w)."""

    def at(price):
        effort = 2 * (price - wholesale)
        fractile = (price - wholesale) / (price - 1)
        return 40 - 10 * (price - 10) + effort + 100 * fractile, price, effort

    found = optimize.minimize_scalar(
        lambda price: -expected_profit(*at(price), wholesale), bounds=(wholesale, 14)
    )
    return at(found.x)
