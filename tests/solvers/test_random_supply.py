"""Best offers under disruptions, which a search over terms alone can miss."""

import numpy as np
import pytest
from scipy import stats
from support import brute_force
from support.builders import market, outcome

DEMAND = stats.weibull_min(2.4, scale=12).ppf((np.arange(2000) + 0.5) / 2000)
CHANCES = np.r_[np.full(2000, 0.83 / 2000), 0.17]
PRICES = {"price": 234, "cost": 79, "salvage": -18}
RETAILER = {"kind": "mvsk", "risk_aversion": 7.2e-4}
BOUNDS = {"kind": "constrained", "max_variance": 5.6e5, "min_third_moment": -5.5e7}


def profits(terms, orders):
    """Both firms', for each order. In the last state nothing arrives."""
    orders = np.asarray(orders)[..., None]
    bought = brute_force.retailer_profit("option", terms, PRICES, orders, DEMAND)
    earned = brute_force.chain_profit(PRICES, orders, DEMAND) - bought
    return (np.append(each, 0 * orders, axis=-1) for each in (bought, earned))


def test_a_narrow_pocket_of_the_manufacturers_bounds_is_found():
    def played(exercise_price, option_price):
        terms = {"exercise_price": exercise_price, "option_price": option_price}
        bought, earned = profits(terms, np.linspace(10, 16, 121))
        order = brute_force.score(RETAILER, bought, CHANCES).argmax()
        return brute_force.score(BOUNDS, earned[order], CHANCES)

    within_reach = max(played(e, o) for e in (190, 194, 197) for o in np.arange(9, 13, 0.5))
    found = outcome(
        {"kind": "option"},
        market(
            {"kind": "weibull", "shape": 2.4, "scale": 12},
            **PRICES,
            supply_yield={"kind": "disruption", "probability": 0.17},
        ),
        retailer={"preference": RETAILER},
        manufacturer={"preference": BOUNDS},
    )
    _, earned = profits(found.terms, found.order)
    assert found.manufacturer.utility == pytest.approx(earned @ CHANCES, rel=1e-3)
    assert found.manufacturer.utility >= within_reach > 700


def test_a_free_option_in_whole_units_is_no_worse_than_any_fixed_exercise_price():
    disruption = {"kind": "disruption", "probability": 0.06}
    demand = {"kind": "exponential", "mean": 257}
    prices = market(demand, 257, 82, 13, whole_units=True, supply_yield=disruption)
    manufacturer = {"preference": {"kind": "mvsk", "risk_aversion": 3.76e-5}}

    def score(price):
        contract = {"kind": "option", "exercise_price": price}
        return outcome(contract, prices, manufacturer=manufacturer).manufacturer.utility

    assert score("free") >= max(map(score, np.linspace(238, 240, 5).tolist())) - 1e-6
