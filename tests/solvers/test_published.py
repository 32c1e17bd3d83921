"""Examples from the papers. Zhang et al. cut digits off rather than round them."""

import numpy as np
import pytest
from support.builders import FIVE_POINTS, market, newsvendor, outcome

import nvgame

UNIFORM = {"kind": "uniform", "low": 0, "high": 5}
EXPONENTIAL = {"kind": "exponential", "mean": 0.5}
WEIBULL = {"kind": "weibull", "shape": 5, "scale": 1}


def zhang(price, demand):
    return market(demand, price, cost=1.5, salvage=1)


def mvsk(variance, skewness, kurtosis):
    return nvgame.MVSK(
        variance_aversion=variance, skewness_seeking=skewness, kurtosis_aversion=kurtosis
    )


@pytest.mark.parametrize(
    ("demand", "percentile", "third", "fourth"),
    [
        (UNIFORM, 0.25, -0.54932, 1.00899),
        (UNIFORM, 0.85, -2.93629, 93.62875),
        (EXPONENTIAL, 0.45, -0.00755, 0.00370),
        (EXPONENTIAL, 0.85, 0.11756, 0.30337),
        (WEIBULL, 0.05, -0.00115, 0.00056),
        (WEIBULL, 0.65, -0.03783, 0.03868),
    ],
)
def test_zhang_table_2(demand, percentile, third, fourth):
    order = nvgame.Law.build(demand).distribution().ppf(percentile)
    firm = newsvendor(zhang(3, demand), "risk_neutral", order=order).retailer
    assert (firm.third_moment, firm.fourth_moment) == pytest.approx((third, fourth), abs=1e-5)


@pytest.mark.parametrize(
    ("skewness", "kurtosis", "orders"),
    [
        (0, 0.5, (0.9825, 0.4471, 0.3697, 0.2257)),
        (1, 0.5, (0.8109, 0.4353, 0.3201, 0.1847)),
        (2, 0.5, (0.7118, 1.3996, 0.2875, 0.1596)),
        (4, 0.5, (0.5988, 2.6603, 0.2469, 0.1314)),  # The paper's last, 0.8825, is a local peak.
        (5, 0.5, (0.5624, 3.0420, 0.2331, 1.2329)),
        (0.5, 0, (1.1588, 0.4815, 0.5106, 5.2019)),
        (0.5, 0.01, (1.1465, 0.4804, 0.4997, 4.1246)),
        (0.5, 0.05, (1.1042, 0.4763, 0.4661, 0.2579)),
        (0.5, 4, (0.5833, 0.3456, 0.2172, 0.1313)),
    ],
)
def test_zhang_tables_8_and_9(skewness, kurtosis, orders):
    markets = [zhang(price, demand) for price in (3, 9) for demand in (UNIFORM, EXPONENTIAL)]
    found = [newsvendor(each, mvsk(0.5, skewness, kurtosis)).order for each in markets]
    assert found == pytest.approx(orders, abs=1.5e-4)


def test_zhang_op1_with_a_skewness_floor():
    floor = nvgame.Constrained(min_third_moment=2)
    assert newsvendor(zhang(5, EXPONENTIAL), floor).order == pytest.approx(1.1286, abs=1.5e-4)
    infeasible = newsvendor(zhang(5, UNIFORM), floor)
    assert (infeasible.accepted, infeasible.order) == (False, 0)
    assert "no feasible order" in infeasible.reason


@pytest.mark.parametrize(
    ("objective", "order"),
    [("third_moment", 1.633237436), ("variance", 0.6137848879), ("fourth_moment", 0.6137848879)],
)
def test_zhang_lemmas_3_to_5_order_where_the_mean_bound_binds(objective, order):
    preference = nvgame.Constrained(objective=objective, min_mean=1.1071)
    assert newsvendor(zhang(5, EXPONENTIAL), preference).order == pytest.approx(order, rel=1e-8)


def test_zhang_proposition_5():
    wholesale, *proportional = nvgame.solve("textbook").outcomes
    assert wholesale.terms["wholesale_price"] == pytest.approx(7, abs=1e-8)
    assert (wholesale.efficiency, wholesale.pareto_gap) == pytest.approx((0.75, 50))
    for each in proportional:
        assert (each.order, each.retailer.mean, each.manufacturer.mean) == pytest.approx(
            (200 / 3, 60, 140)
        )
        assert each.coordinated


def test_zhang_case_a():
    proportional, free_price = nvgame.solve("zhang_case_a").outcomes
    assert proportional.pareto_gap == pytest.approx(1.058e-5, abs=1e-8)
    assert not proportional.coordinated
    assert free_price.manufacturer.utility == pytest.approx(0.5951085, abs=1e-7)
    assert free_price.coordinated


def test_zhang_table_15_case_b_coordinates_between_0_4741_and_0_4962():
    def firm(variance, third, fourth):
        bounds = nvgame.Constrained(
            max_variance=variance, min_third_moment=third, max_fourth_moment=fourth
        )
        return {"preference": bounds, "reservation": 0}

    def at(share):
        return outcome(
            {"kind": "proportional", "retailer_share": share},
            zhang(4, {"kind": "exponential", "mean": 1}),
            retailer=firm(3, 0.25, 2),
            manufacturer=firm(1.5, 0.3, 1.6),
        )

    assert [at(share).coordinated for share in (0.47, 0.475, 0.496)] == [False, True, True]


@pytest.mark.parametrize(("aversion", "order"), [(0.001, 44), (0.01, 20), (0.1, 5), (1, 1)])
def test_chen_section_4_exponential_utility(aversion, order):
    demand = nvgame.Discrete(values=range(1, 101), probabilities=[0.01] * 100)
    chen = market(demand, 12, 6, 0, whole_units=True)
    assert newsvendor(chen, nvgame.Entropic(risk_aversion=aversion)).order == order


@pytest.mark.parametrize("level", [-0.8, -0.25, 0, 0.4, 0.95])
def test_chen_proposition_1(level):
    fractile = 2 / 3 - level * (2 / 3 if level >= 0 else 1 / 3)
    assert newsvendor(market(), nvgame.CVaR(level=level)).order == pytest.approx(100 * fractile)


@pytest.mark.parametrize("measure", ["cvar", "entropic"])
@pytest.mark.parametrize(("units", "cost", "order"), [(120, 6, 140), (135, 3, 170)])
def test_chen_corollary_3_orders_as_if_neutral_at_the_threshold(measure, units, cost, order):
    chen = market({"kind": "uniform", "low": 100, "high": 200}, 10, cost, 0)
    target = nvgame.Target(measure=measure, target_units=units)
    assert newsvendor(chen, target).order == pytest.approx(order)


@pytest.mark.parametrize("measure", ["cvar", "entropic"])
def test_chen_theorem_1_a_higher_target_orders_more_at_a_lower_level(measure):
    targets = [nvgame.Target(measure=measure, target_share=s) for s in (0.3, 0.9, 1.1, 2, 4)]
    found = [newsvendor(market(), target) for target in targets[:-1]]
    assert np.all(np.diff([each.order for each in found]) > 0)
    assert np.all(np.diff([each.retailer.utility for each in found]) < 0)
    assert newsvendor(market(), targets[-1]).order == pytest.approx(200 / 3)  # Out of reach.


def test_chen_section_4_attainment_orders_just_enough():
    found = newsvendor(market(), nvgame.Target(measure="probability", target=150))
    assert (found.order, found.retailer.utility) == pytest.approx((25, 0.75))


@pytest.mark.parametrize(
    ("gap", "option_price", "exercise_price", "sds"),
    [
        (10, 0.2336, 9.3325, (71.73, 5.75)),
        (20, 0.2079, 9.4059, (142.58, 10.08)),
        (30, 0.1873, 9.4648, (214.36, 13.55)),
    ],
)
def test_jornsten_section_4_contracts_o_and_a(gap, option_price, exercise_price, sds):
    demand = FIVE_POINTS | {"values": [30, 33, 33 + gap, 33 + 2 * gap, 36 + 2 * gap]}
    original = outcome(market=market(demand))
    assert (original.terms["wholesale_price"], original.order) == (pytest.approx(9.46), 33)
    option = outcome({"kind": "option"}, market(demand), retailer={"reservation": "wholesale"})
    assert option.order == 33 + 2 * gap
    assert option.terms["option_price"] == pytest.approx(option_price, abs=1e-4)
    assert option.terms["exercise_price"] == pytest.approx(exercise_price, abs=1e-4)
    assert (option.manufacturer.sd, option.retailer.sd) == pytest.approx(sds, abs=0.01)
    assert option.coordinated


@pytest.mark.parametrize(
    ("demand", "salvage", "share"),
    [
        ({"kind": "uniform", "low": 0, "high": 100}, 0, 0.25),
        ({"kind": "uniform", "low": 20, "high": 180}, 1, 0.7),
        ({"kind": "normal", "mean": 100, "sd": 30}, 2, 0.4),
        ({"kind": "gamma", "mean": 100, "sd": 60}, 1, 0.1),
        ({"kind": "lognormal", "mean": 50, "sd": 20}, -1, 0.55),
        ({"kind": "exponential", "mean": 30}, 0, 0.85),
    ],
)
def test_tsay_free_quantity_flexibility_coordinates_at_any_division(demand, salvage, share):
    market = nvgame.Market(price=10, cost=4, salvage=salvage, demand=demand)
    retailer = {"reservation": share * market.best_profit}
    scenario = {"market": market, "retailer": retailer, "contracts": ["quantity_flexibility"]}
    (found,) = nvgame.solve(scenario).outcomes
    assert found.coordinated
    assert found.manufacturer.mean == pytest.approx((1 - share) * market.best_profit, rel=1e-6)
