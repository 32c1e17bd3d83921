"""Short ways to state a scenario."""

import nvgame

UNIFORM = {"kind": "uniform", "low": 0, "high": 100}
FIVE_POINTS = {
    "kind": "discrete",
    "values": [30, 33, 43, 53, 56],
    "probabilities": [0.06, 0.29, 0.30, 0.29, 0.06],
}


def market(demand=UNIFORM, price=10, cost=4, salvage=1, **keys):
    return {"price": price, "cost": cost, "salvage": salvage, "demand": demand, **keys}


def outcome(contract=None, market=market(), **tables):  # noqa: B008
    """The equilibrium of one contract, by default a free wholesale one."""
    scenario = {"market": market, "contracts": [contract or {"kind": "wholesale"}], **tables}
    return nvgame.solve(scenario).outcomes[0]


def newsvendor(market, preference, **retailer):
    """The choice of one firm that buys at cost."""
    at_cost = {"kind": "wholesale", "wholesale_price": market["cost"]}
    retailer = {"preference": preference, "reservation": "none", **retailer}
    return outcome(at_cost, market, retailer=retailer)
