"""The textbook's costs, contracts and preferences, under either leader, against a brute force."""

import numpy as np
import pytest
from support import brute_force

import nvgame

DEMAND, CHANCES = np.array([2.0, 5, 6, 9, 12]), np.array([0.1, 0.25, 0.3, 0.2, 0.15])
LAW = {"kind": "discrete", "values": DEMAND.tolist(), "probabilities": CHANCES.tolist()}
MARKET = {"price": 10, "cost": 4, "salvage": 1, "demand": LAW, "whole_units": True}
COSTS = {
    "retailer_cost": 0.4,
    "retailer_goodwill": 1.5,
    "manufacturer_goodwill": 1,
    "fixed_cost": 3,
}
RANGES = {
    "wholesale_price": (4, 10),
    "buyback_price": (1, 10),
    "list_price": (4, 10),
    "discount_price": (4, 10),
    "exercise_price": (1, 10),
    "option_price": (0, 9),
    "rebate": (0, 10),
    "threshold": (0, 12),
    "breakpoint": (0, 12),
}
MV = {"kind": "mean_variance", "variance_aversion": 0.02}
LOSS = {"kind": "loss_averse", "loss_aversion": 2.2, "reference": 5}
BLEND = {"kind": "mean_cvar", "weight": 0.5, "level": 0.7}
CRRA = {"kind": "crra", "relative_risk_aversion": 2, "wealth": 60}
LOG = {"kind": "crra", "relative_risk_aversion": 1, "wealth": 40}
CAREFUL = {"kind": "constrained", "max_loss_probability": 0.2}
SALES_ONLY = {"kind": "revenue_sharing", "shares_salvage": False}


def offers(contract, reported):
    """A column for each term, over its whole range. The first row is the reported offer."""
    free = [name for name in reported if not isinstance(contract.get(name, "free"), int | float)]
    free = [name for name in free if name != "side_payment" or name in contract]
    ranges = RANGES | ({"wholesale_price": (1, 10)} if "retailer_share" in reported else {})
    ranges |= {name: given for name, given in contract.items() if isinstance(given, list)}
    points = {1: 601, 2: 61, 3: 13}[len(free)]
    axes = [
        np.linspace(*ranges.get(n, (0, 1)), points) if n in free else v for n, v in reported.items()
    ]
    grid = np.reshape(np.meshgrid(*axes), (len(axes), -1))
    terms = dict(zip(reported, np.c_[list(reported.values()), grid], strict=True))
    allowed = (
        terms.get("buyback_price", 0)
        <= terms.get("wholesale_price", 10) + 0 * terms["side_payment"]
    )
    allowed &= terms.get("discount_price", 0) <= terms.get("list_price", 10)
    assert allowed[0]
    return {name: column[allowed, None, None] for name, column in terms.items()}


def check(contract, retailer, manufacturer, leader, costs):
    contract = {"kind": contract} if isinstance(contract, str) else contract
    kind = "sharing_sales" if contract == SALES_ONLY else contract["kind"]
    market, firms = MARKET | costs, (retailer, manufacturer)
    idle = brute_force.profits_with_costs("wholesale", {"wholesale_price": 4}, market, 0, DEMAND)
    least = [
        max(brute_force.score(f, p, CHANCES), -20) + 2 for f, p in zip(firms, idle, strict=True)
    ]
    scenario = {
        "market": market,
        "contracts": [contract],
        "retailer": {"preference": retailer, "reservation": float(least[0])},
        "manufacturer": {"preference": manufacturer, "reservation": float(least[1])},
        "play": {"leader": leader},
    }
    (found,) = nvgame.solve(scenario).outcomes
    terms = offers(contract, {name: 5 if v is None else v for name, v in found.terms.items()})
    profits = brute_force.profits_with_costs(kind, terms, market, np.arange(15.0)[:, None], DEMAND)
    scores = [brute_force.score(f, p, CHANCES) for f, p in zip(firms, profits, strict=True)]
    # The reported offer is allowed its rounding, and no other offer gains by it.
    slack, own = (
        np.r_[1e-6, np.full(len(scores[0]) - 1, 1e-9)][:, None],
        scores[kind == "consignment"],
    )
    deals = own >= own.max(axis=1, keepdims=True) - slack
    deals &= (scores[0] >= least[0] - slack) & (scores[1] >= least[1] - slack)
    deals[:, 0], order, place = False, int(found.order), leader == "manufacturer"
    assert found.accepted or not deals[1:].any()
    if found.accepted:
        assert deals[0, order]
        utilities = found.retailer.utility, found.manufacturer.utility
        assert utilities == pytest.approx([each[0, order] for each in scores], abs=1e-6)
        assert scores[place][deals].max() <= utilities[place] + 1e-5
    return found


@pytest.mark.parametrize(
    ("contract", "retailer", "manufacturer", "leader", "costs"),
    [
        ("wholesale", LOSS, MV, "manufacturer", COSTS),
        ("wholesale", CRRA, BLEND, "retailer", COSTS),
        ("wholesale", CAREFUL, LOG, "manufacturer", {}),
        ("proportional", BLEND, LOSS, "manufacturer", COSTS),
        ("consignment", MV, CRRA, "manufacturer", {}),
        ("consignment", LOG, LOSS, "retailer", COSTS),
        ("consignment", BLEND, CAREFUL, "retailer", {}),
        ({"kind": "consignment", "side_payment": [-8, 8]}, MV, BLEND, "retailer", COSTS),
        (SALES_ONLY, BLEND, MV, "manufacturer", COSTS),
        ("buyback", MV, BLEND, "retailer", {}),
        ({"kind": "buyback", "return_limit": 0.3}, MV, BLEND, "manufacturer", {}),
        (
            {"kind": "buyback", "return_limit": [0.1, 0.5], "wholesale_price": 7},
            BLEND,
            MV,
            "manufacturer",
            COSTS,
        ),
        ("sales_rebate", MV, BLEND, "manufacturer", {}),
        (
            {"kind": "sales_rebate", "threshold": 4, "wholesale_price": 7},
            LOSS,
            MV,
            "retailer",
            COSTS,
        ),
        ("quantity_discount", BLEND, MV, "manufacturer", {}),
        (
            {"kind": "quantity_discount", "list_price": 8, "breakpoint": 8},
            CRRA,
            MV,
            "manufacturer",
            COSTS,
        ),
    ],
)
def test_no_terms_serve_the_leader_better(contract, retailer, manufacturer, leader, costs):
    assert check(contract, retailer, manufacturer, leader, costs).accepted
