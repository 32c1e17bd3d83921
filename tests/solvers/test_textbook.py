"""Known theorems and examples of the contracting literature, on demand uniform from 0 to 100."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support.builders import market, outcome

import nvgame

AT_SIX = {"kind": "wholesale", "wholesale_price": 6}
COSTS = {"retailer_cost": 0.4, "retailer_goodwill": 3, "manufacturer_goodwill": 1.5}


@pytest.mark.parametrize(
    "kind",
    ["buyback", "revenue_sharing", "quantity_flexibility", "sales_rebate", "quantity_discount"],
)
def test_a_contract_with_free_terms_can_coordinate(kind):
    found = outcome({"kind": kind}, retailer={"reservation": "wholesale"})
    assert found.coordinated
    assert (found.retailer.mean, found.manufacturer.mean) == pytest.approx((50, 150), abs=1e-3)


@pytest.mark.parametrize("leader", ["manufacturer", "retailer"])
@pytest.mark.parametrize("kind", ["wholesale", "consignment"])
def test_one_price_cannot_coordinate_while_both_firms_gain(kind, leader):
    firms = {role: {"reservation": 5} for role in ("retailer", "manufacturer")}
    found = outcome({"kind": kind}, play={"leader": leader}, **firms)
    assert found.accepted
    assert not found.coordinated


def test_pull_is_more_efficient_than_push():
    """After Cachon (2004)."""
    push, pull = outcome(), outcome({"kind": "consignment"}, play={"leader": "retailer"})

    def loss(price):
        stock = 100 * (price - 4) / (price - 1)
        return (price - 10) * (stock - stock**2 / 200)

    best = optimize.minimize_scalar(loss, bounds=(4, 10), options={"xatol": 1e-9})
    assert (pull.terms["wholesale_price"], pull.retailer.mean) == pytest.approx((best.x, -best.fun))
    assert pull.efficiency > push.efficiency == pytest.approx(0.75)


def test_further_costs_and_service_measures_have_their_closed_forms():
    found = outcome(AT_SIX, market(**COSTS, fixed_cost=20))
    sold, short, best = 55 - 55**2 / 200, 45**2 / 200, 100 * 10.1 / 13.5
    assert (found.order, found.retailer.mean) == pytest.approx((55, 31.5))
    assert found.manufacturer.mean == pytest.approx(110 - 1.5 * short - 20)
    assert (found.expected_sales, found.expected_shortage) == pytest.approx((sold, short))
    assert (found.expected_leftover, found.fill_rate) == pytest.approx((55 - sold, sold / 50))
    assert found.in_stock_probability == pytest.approx(0.55)
    assert found.retailer.loss_probability == pytest.approx(5.4 * 55 / 900)
    earned, most = found.retailer.mean + found.manufacturer.mean, 10.1 * best / 2 - 225 - 20
    assert found.profit_ratio == pytest.approx(earned / most)
    assert found.efficiency == pytest.approx((earned + 225) / (most + 225))


def test_a_fixed_cost_above_the_chains_profit_stops_trade():
    found = outcome(market=market(fixed_cost=250))
    assert (found.accepted, found.pareto_gap, found.manufacturer.mean) == (False, 0, 0)


@pytest.mark.parametrize("supply", [{}, {"supply_yield": {"kind": "beta", "mean": 0.8, "sd": 0.1}}])
@pytest.mark.parametrize("leader", ["manufacturer", "retailer"])
def test_the_rounds_realise_what_the_outcomes_expect(leader, supply):
    contracts = [
        "consignment",
        {"kind": "proportional", "retailer_share": 0.4},
        {"kind": "quantity_discount", "list_price": 7, "discount_price": 5.5, "breakpoint": 70},
        {"kind": "wholesale", "wholesale_price": 10, "side_payment": 500},
    ]
    play = {"leader": leader, "rounds": 4000}
    costly = market(**COSTS, **supply, fixed_cost=20)
    results = nvgame.run({"market": costly, "contracts": contracts, "play": play})
    assert results.outcomes["accepted"].tolist() == [True, True, True, False]
    for row in results.outcomes.to_dict("records"):
        rounds = results.rounds[results.rounds["contract"] == row["contract"]]
        assert rounds["order"].eq(row["order"]).all()
        assert rounds["sold"].mean() == pytest.approx(row["expected_sales"], abs=1.5)
        for role in ("retailer", "manufacturer"):
            profit, error = rounds[f"{role}_profit"], 4 * row[f"{role}_sd"] / 4000**0.5
            assert profit.mean() == pytest.approx(row[f"{role}_mean"], abs=error + 1e-9)
            assert (profit < -1e-6).mean() == pytest.approx(
                row[f"{role}_loss_probability"], abs=0.03
            )


def test_a_networks_total_counts_the_goodwill_of_a_store_without_a_deal():
    stores = [{"name": "open", "market": {"fixed_cost": 10}}, {"name": "shut", "reservation": 1e4}]
    solution = nvgame.solve(
        {
            "market": market(manufacturer_goodwill=1),
            "manufacturer": {"preference": {"kind": "mean_variance", "variance_aversion": 0.002}},
            "contracts": ["wholesale"],
            "network": {"retailers": stores, "correlation": 0.3},
        }
    )
    opened, shut = solution.outcomes
    assert (opened.accepted, shut.accepted, shut.manufacturer.mean) == (
        True,
        False,
        pytest.approx(-50),
    )
    assert solution.totals[0].profit.mean == pytest.approx(opened.manufacturer.mean - 50)


@pytest.mark.parametrize("law", [stats.gamma(4, scale=12), stats.norm(40, 25), stats.poisson(40)])
@pytest.mark.parametrize("goodwill", [0, 2])
@pytest.mark.parametrize("smooth", [True, False])
def test_any_expectation_matches_quadrature(law, goodwill, smooth):
    def function(profit):
        return np.log(900 + profit) if smooth else np.minimum(profit, 50)

    def value(demand, order):
        demand = np.maximum(demand, 0)
        return function(
            9 * np.minimum(demand, order) - 3 * order - goodwill * np.maximum(demand - order, 0)
        )

    def expected(order):
        if hasattr(law, "pmf"):
            return value(np.arange(200), order) @ law.pmf(np.arange(200))
        return integrate.quad(
            lambda d: value(d, order) * law.pdf(d), -200, 450, points=[0, order], limit=200
        )[0]

    orders = np.array([0, 17.3, 48, 90])
    profit = nvgame.Market(**market(law, retailer_goodwill=goodwill)).chain_profit(orders)
    errors = profit.expect(function, smooth) - list(map(expected, orders))
    assert (np.abs(errors) < (1e-7 if smooth else 1e-5 * profit.mean.max())).all()
    for power in (0, 1):
        below, above = (
            profit.lower_partial_moment(50, power),
            profit.upper_partial_moment(50, power),
        )
        assert above - below == pytest.approx(profit.mean - 50 if power else 1 - 2 * below)
    squares = profit.lower_partial_moment(50, 2) + profit.upper_partial_moment(50, 2)
    assert squares == pytest.approx(profit.variance + (profit.mean - 50) ** 2, rel=1e-6)


def test_a_plug_in_keeps_a_kind_that_a_later_built_in_has():
    class Own(nvgame.Wholesale):
        kind = "sales_rebate"

    assert outcome({"kind": "sales_rebate"}).terms["wholesale_price"] == pytest.approx(7)


def test_the_order_curve_is_the_newsvendors_parabola():
    curve = nvgame.order_curve({"market": market()}, "wholesale", {"wholesale_price": 6})
    orders = curve["order"]
    assert curve["retailer_mean"].tolist() == pytest.approx(4 * orders - 9 * orders**2 / 200)
    assert orders[curve["retailer_utility"].idxmax()] == pytest.approx(400 / 9)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"market": market(shortage_cost=2)}, "retailer_goodwill"),
        ({"market": market(penalty=2)}, "emergency_cost"),
        ({"play": {"leader": "retailer", "protocol": "alternating_offers"}}, "play.leader"),
        (
            {"play": {"leader": "retailer"}, "manufacturer": {"strategy": "bandit"}},
            "retailer leads",
        ),
    ],
)
def test_what_cannot_be_is_explained(changes, message):
    with pytest.raises(nvgame.InputError, match=message):
        nvgame.load_scenario({"market": market()} | changes)
