"""Best offers that lie along a constraint, against SciPy's searches on that constraint alone."""

import numpy as np
import pytest
from numpy.polynomial.laguerre import laggauss
from numpy.polynomial.legendre import leggauss
from scipy import integrate, optimize, stats
from support import brute_force
from support.builders import market, outcome

PRICES = market()


def peak(function, low, high):
    found = optimize.minimize_scalar(
        lambda x: -function(x), bounds=(low, high), method="bounded", options={"xatol": 1e-9}
    )
    return found.x, -found.fun


def flexible_scores(flexibility, price, order, aversions):
    """Both MV scores. Profit is linear between kinks, so two Gauss nodes a piece are exact."""
    ends = np.array([0, (1 - flexibility) * order, order, 100])
    demand = (
        ends[:-1, None] + np.diff(ends)[:, None] * (0.5 + np.array([-1, 1]) / 12**0.5)
    ).ravel()
    chances = np.repeat(np.diff(ends) / 200, 2)
    terms = {"flexibility": flexibility, "wholesale_price": price}
    bought = brute_force.retailer_profit("quantity_flexibility", terms, PRICES, order, demand)
    profits = bought, brute_force.chain_profit(PRICES, order, demand) - bought
    return [
        profit @ chances - aversion * brute_force.moment(profit, chances, 2)
        for profit, aversion in zip(profits, aversions, strict=True)
    ]


@pytest.mark.parametrize(
    ("retailer", "aversion"),
    [
        ({"preference": {"kind": "target", "measure": "cvar", "target": 60}}, 0),
        ({"preference": {"kind": "target", "measure": "entropic", "target": 60}}, 0),
        ({"preference": "risk_neutral", "reservation": 60}, 0),
        (
            {"preference": {"kind": "mean_variance", "variance_aversion": 1e-3}, "reservation": 60},
            1e-3,
        ),
    ],
)
def test_free_flexibility_climbs_the_participation_constraint(retailer, aversion):
    def at_reservation(flexibility):
        def scores(price, order):
            return flexible_scores(flexibility, price, order, (aversion, 0.003))

        def response(price):
            return peak(lambda order: scores(price, order)[0], 0, 100)

        price = optimize.brentq(lambda price: response(price)[1] - 60, 4, 10)
        return scores(price, response(price)[0])[1]

    manufacturer = {"preference": {"kind": "mean_variance", "variance_aversion": 0.003}}
    found = outcome({"kind": "quantity_flexibility"}, retailer=retailer, manufacturer=manufacturer)
    flexibility, best = peak(at_reservation, 0, 0.9)
    assert found.manufacturer.utility == pytest.approx(best, rel=1e-6)
    assert found.terms["flexibility"] == pytest.approx(flexibility, abs=1e-3)


def test_a_leader_whose_target_can_be_sure_makes_it_so():
    prices = market({"kind": "poisson", "mean": 207.88}, price=9.08, cost=4.636, salvage=0)
    found = outcome(
        {"kind": "buyback", "side_payment": -30.79},
        prices,
        retailer={"preference": {"kind": "entropic", "risk_aversion": 3.6e-4}},
        manufacturer={"preference": {"kind": "target", "measure": "entropic", "target": 42.2}},
    )
    demand = np.arange(400.0)
    bought = brute_force.retailer_profit("buyback", found.terms, prices, found.order, demand)
    earned = brute_force.chain_profit(prices, found.order, demand) - bought
    assert found.manufacturer.utility == np.inf
    assert earned.min() == pytest.approx(42.2, abs=1e-3)
    assert found.manufacturer.mean == pytest.approx(earned @ stats.poisson(207.88).pmf(demand))


def test_a_leader_who_minimises_variance_takes_the_best_mean_from_a_bounded_retailer():
    prices = market({"kind": "weibull", "shape": 5, "scale": 240}, whole_units=True)
    found = outcome(
        market=prices,
        retailer={"preference": {"kind": "constrained", "max_variance": 1e6}},
        manufacturer={
            "preference": {"kind": "constrained", "objective": "variance", "min_mean": 1}
        },
    )
    # The last unit of an order is worth buying up to a price of v + (r - v) times its mean sales.
    orders = np.arange(1, 240)
    sales = [integrate.quad(lambda x: np.exp(-((x / 240) ** 5)), q - 1, q)[0] for q in orders]
    earned = (1 + 9 * np.array(sales) - 4) * orders
    assert (found.order, found.manufacturer.mean) == pytest.approx(
        (orders[earned.argmax()], earned.max()), rel=1e-6
    )


def test_a_surplus_that_is_level_in_the_price_does_not_end_its_range():
    """Nothing arrives in the retailer's whole tail, so it scores 0 at any price short of a loss."""
    prices = market(100, supply_yield={"kind": "disruption", "probability": 0.3})
    found = outcome(market=prices, retailer={"preference": {"kind": "cvar", "level": 0.8}})
    assert (found.terms["wholesale_price"], found.order) == pytest.approx((10, 100), rel=1e-6)
    assert found.manufacturer.mean == pytest.approx(0.7 * 6 * 100, rel=1e-6)


@pytest.mark.parametrize("mean", np.linspace(274, 281, 15).tolist())
def test_rounding_in_a_large_score_does_not_rule_out_the_best_order(mean):
    """A taste for skewness makes the retailer order nine means, with a score of 80 profits."""
    prices = market({"kind": "exponential", "mean": mean}, 187, 56, 1, emergency_cost=213)
    retailer = {"kind": "mvsk", "variance_aversion": 7.7e-5, "skewness_seeking": 1.2e-8}
    (below, inside), (above, beyond) = leggauss(60), laggauss(10)

    def score(price, order):
        demand = np.r_[order * (below + 1) / 2, order + mean * above]
        chances = np.r_[inside * order / 2 / mean, beyond] * np.exp(-demand.clip(max=order) / mean)
        terms, short = {"wholesale_price": price}, np.maximum(demand - order, 0)
        profit = brute_force.retailer_profit("wholesale", terms, prices, order, demand)
        return brute_force.score(retailer, profit + (187 - 213) * short, chances)

    def response(price):
        return peak(lambda order: score(price, order), 5 * mean, 15 * mean)

    found = outcome(
        {"kind": "wholesale", "side_payment": [0, 3600]},
        prices,
        retailer={"preference": retailer, "reservation": (least := float(response(187)[1]))},
    )
    price = optimize.brentq(lambda price: response(price)[1] - 3600 - least, 150, 187)
    best = (price - 56) * response(price)[0] + 3600
    assert found.manufacturer.mean == pytest.approx(best, rel=1e-6)
