"""Reservations, ties, beliefs, side payments, verdicts and warnings."""

import json

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import poisson
from support.brute_force import uniform_sales
from support.builders import FIVE_POINTS, market, newsvendor, outcome

import nvgame
from nvgame.analysis.frontier import frontier

CAUTIOUS = nvgame.MeanVariance(variance_aversion=0.01)


@pytest.mark.parametrize(
    "contract",
    [
        {"kind": "revenue_sharing", "retailer_share": [0.03, 0.9]},
        {"kind": "buyback", "buyback_price": [2.5, 9.9]},
        {"kind": "option", "exercise_price": [1.7, 9.6]},
    ],
    ids=lambda contract: contract["kind"],
)
def test_separate_searches_of_the_three_linear_contracts_reach_one_optimum(contract):
    """Each has other bounds, which do not bind, so that none can be translated from another.

    The retailer earns a S - u q, and its first-order condition gives the u that induces q.
    """

    def loss(point):
        a, q = point
        mean, variance = uniform_sales(q)
        u = a * (1 - q / 100) - 0.01 * a**2 * 2 * (1 - q / 100) * (q - mean)
        return -((9 - a) * mean - (3 - u) * q - 0.01 * (9 - a) ** 2 * variance)

    best = minimize(loss, [2, 40], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12})
    found = outcome(
        contract,
        retailer={"preference": CAUTIOUS},
        manufacturer={"preference": CAUTIOUS},
    )
    a, q = best.x
    assert found.manufacturer.utility == pytest.approx(-best.fun, rel=1e-8)
    assert (found.order, found.retailer.variance) == pytest.approx(
        (q, a**2 * uniform_sales(q)[1]), rel=1e-4
    )


def test_an_indifferent_retailer_orders_what_the_manufacturer_likes():
    found = outcome({"kind": "buyback"})
    assert found.terms == {"buyback_price": 10, "wholesale_price": 10, "side_payment": 0}
    assert (found.order, found.manufacturer.mean) == pytest.approx((200 / 3, 200), rel=1e-9)


def test_when_both_are_indifferent_the_order_is_the_smallest():
    halves = nvgame.Discrete(values=[10, 20], probabilities=[0.5, 0.5])
    assert newsvendor(market(halves, 10, 5, 0), "risk_neutral").order == 10


def test_a_free_side_payment_takes_the_surplus_at_no_risk():
    found = outcome({"kind": "buyback", "side_payment": "free"}, retailer={"reservation": 30})
    assert found.terms == pytest.approx(
        {"buyback_price": 1, "wholesale_price": 4, "side_payment": 170}
    )
    assert found.coordinated


def test_a_bounded_side_payment_leaves_the_rest_to_the_price():
    found = outcome({"kind": "wholesale", "side_payment": [0, 112.5]})
    assert found.terms == pytest.approx({"wholesale_price": 5.5, "side_payment": 112.5})


def test_a_fixed_price_bounds_the_other_term():
    found = outcome({"kind": "buyback", "wholesale_price": 9.1}, market(FIVE_POINTS))
    assert 1 <= found.terms["buyback_price"] <= 9.1
    assert found.terms["wholesale_price"] == 9.1


def test_mean_variance_firms_are_coordinated_below_full_efficiency():
    found = outcome(
        {"kind": "proportional", "side_payment": "free"},
        retailer={"preference": CAUTIOUS},
        manufacturer={"preference": nvgame.MeanVariance(variance_aversion=0.005)},
    )
    assert found.terms["retailer_share"] == pytest.approx(1 / 3)
    assert found.coordinated
    assert found.efficiency < 0.9


def test_a_reservation_holds_the_price_down():
    found = outcome(retailer={"reservation": 112.5})
    assert (found.terms["wholesale_price"], found.retailer.utility) == pytest.approx((5.5, 112.5))


@pytest.mark.parametrize("demand", [FIVE_POINTS, {"kind": "gamma", "mean": 50, "sd": 20}])
def test_wholesale_meets_both_wholesale_reservations_at_its_one_point(demand):
    firm = {"preference": CAUTIOUS, "reservation": "wholesale"}
    found = outcome(market=market(demand), retailer=firm, manufacturer=firm)
    free = outcome(market=market(demand), retailer={"preference": CAUTIOUS})
    assert found.order == pytest.approx(free.order)


@pytest.mark.parametrize(
    ("contract", "tables", "reason"),
    [
        ({"wholesale_price": 10}, {}, "the retailer orders nothing"),
        (
            {"wholesale_price": 7},
            {"retailer": {"reservation": 51}},
            "its reservation by 1 in money",
        ),
        ({"wholesale_price": 7}, {"manufacturer": {"reservation": 101}}, "the manufacturer would"),
        ({}, {"retailer": {"reservation": 201}}, "no terms suit both firms"),
        ({"side_payment": 250}, {}, "no terms suit both firms"),
    ],
)
def test_no_deal_is_an_outcome(contract, tables, reason):
    found = outcome({"kind": "wholesale", **contract}, **tables)
    assert (found.accepted, found.coordinated, found.order, found.efficiency) == (
        False,
        False,
        0,
        0,
    )
    assert (found.retailer.mean, found.manufacturer.mean) == (0, 0)
    assert found.pareto_gap == pytest.approx(200)
    assert reason in found.reason


def test_a_market_with_nothing_to_gain():
    rare = nvgame.Discrete(values=[0, 10], probabilities=[0.9, 0.1])
    found = outcome({"kind": "option"}, market(rare))
    assert (found.accepted, found.efficiency, found.pareto_gap) == (False, 0, 0)


def test_a_fixed_order_is_priced_up_to_the_reservation():
    found = outcome(retailer={"order": 40})
    assert (found.order, found.terms["wholesale_price"]) == pytest.approx((40, 8.2))


def test_zero_is_a_value():
    assert outcome(retailer={"order": 0}).order == 0
    assert outcome({"kind": "proportional", "retailer_share": 0}).terms["retailer_share"] == 0
    assert newsvendor(market(FIVE_POINTS), nvgame.Constrained(max_variance=0)).order == 30
    assert newsvendor(market(FIVE_POINTS), nvgame.Target(target=0)).retailer.utility == 1
    assert newsvendor(market(), nvgame.MVSK(risk_aversion=0)).order == pytest.approx(200 / 3)
    assert newsvendor(market(), nvgame.Entropic(risk_aversion=0)).order == pytest.approx(200 / 3)


def test_the_offer_follows_the_belief_and_the_order_the_truth():
    found = outcome(retailer={"preference": CAUTIOUS}, manufacturer={"belief": "risk_neutral"})
    answer = outcome({"kind": "wholesale", "wholesale_price": 7}, retailer={"preference": CAUTIOUS})
    assert found.terms["wholesale_price"] == pytest.approx(7)
    assert found.order == pytest.approx(answer.order)


def test_a_mistaken_offer_can_be_refused():
    for found in nvgame.solve("narrow_refusal").outcomes:
        assert not found.accepted
        assert found.terms["wholesale_price"] > 0


def test_an_offer_stands_even_if_the_answer_disappoints():
    manufacturer = {"belief": "risk_neutral", "reservation": 99}
    found = outcome(retailer={"preference": CAUTIOUS}, manufacturer=manufacturer)
    assert found.accepted
    assert found.manufacturer.utility < 99
    assert "short of its reservation" in found.warnings[0]


@pytest.mark.parametrize(("measure", "top"), [("cvar", 1), ("entropic", "inf"), ("probability", 1)])
def test_a_sure_target_leaves_expected_profit_to_decide(measure, top):
    found = newsvendor(market(FIVE_POINTS), nvgame.Target(measure=measure, target=150))
    assert found.order == pytest.approx(40)  # The most at which a demand of 30 still earns 150.
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["retailer"]["utility"] == top


def test_a_target_is_not_missed_by_a_rounding_error():
    """Just above the highest sure price, the retailer's level drops by a whole step."""
    demand = nvgame.Discrete(values=[52, 72, 101], probabilities=[0.3, 0.2, 0.5])
    retailer = {"preference": nvgame.Target(target=90), "reservation": 1}
    found = outcome({"kind": "buyback", "buyback_price": 6}, market(demand), retailer=retailer)
    assert (found.accepted, found.retailer.utility) == (True, 1)


def test_a_target_firm_gives_up_its_score_less_its_target():
    wholesale, buyback = nvgame.solve("target").outcomes
    assert wholesale.retailer.mean == pytest.approx(132)
    assert wholesale.pareto_gap == pytest.approx(440 - 132 - wholesale.manufacturer.mean)
    # No cash is left, but the neutral manufacturer could make the target sure at no cost.
    assert (buyback.pareto_gap, buyback.coordinated) == (0, False)


def test_an_order_at_the_search_limit_is_flagged():
    returns = {"kind": "buyback", "wholesale_price": 6, "buyback_price": 6}
    demand = nvgame.Exponential(mean=50)
    found = outcome(returns, market(demand), manufacturer={"reservation": "none"})
    assert "search limit" in found.warnings[0]


def test_an_offer_at_the_search_limit_is_flagged():
    found = outcome({"kind": "option"}, retailer={"order": 10, "reservation": "none"})
    assert "option_price runs into the search limit" in found.warnings[0]


def test_an_offer_on_a_jump_is_flagged():
    assert "between ordering 33 and 30," in outcome(market=market(FIVE_POINTS)).warnings[0]


def test_weights_in_the_wrong_unit_are_flagged():
    def warnings(aversion):
        retailer = {"preference": nvgame.MeanVariance(variance_aversion=aversion)}
        scenario = {"market": market(), "retailer": retailer, "contracts": ["wholesale"]}
        return nvgame.solve(scenario).warnings

    assert warnings(0.005) == ()
    assert "unit of money" in warnings(2)[0]


@pytest.mark.parametrize(
    "retailer",
    [
        {"preference": nvgame.Target(target_share=30)},
        {"preference": nvgame.Target(target=50), "reservation": 100},
    ],
)
def test_demands_in_the_wrong_unit_are_flagged(retailer):
    solution = nvgame.solve({"market": market(), "retailer": retailer, "contracts": ["wholesale"]})
    assert "far more than the chain can give" in solution.warnings[0]


def points_of(**tables):
    scenario = nvgame.load_scenario({"market": market(), "contracts": ["wholesale"], **tables})
    return np.array(frontier(scenario.game, nvgame.solve(scenario).outcomes))


def test_the_frontier_of_neutral_firms_splits_the_best_profit():
    points = points_of()
    assert points.sum(axis=1) == pytest.approx(200)
    assert points[[0, -1], 0] == pytest.approx([0, 200])


def test_the_frontier_of_a_target_firm_sells_it_safety():
    """The neutral manufacturer can insure the retailer fully for the price of its target."""
    points = points_of(retailer={"preference": nvgame.Target(target=40)})
    assert points[-1] == pytest.approx([1, 160])


def discrete(values, probabilities, *prices, **keys):
    return market(nvgame.Discrete(values=values, probabilities=probabilities), *prices, **keys)


@pytest.mark.parametrize(
    ("bounds", "order"),
    [
        ({"min_third_moment": 0}, 100),
        ({"max_variance": 450**2}, 100),
        ({"objective": "third_moment", "min_mean": 0}, 0),
    ],
)
def test_rounding_does_not_break_a_bound_that_is_just_met(bounds, order):
    """Profit is a fair coin at every order, so its third moment is exactly zero."""
    assert newsvendor(discrete([0, 100], [0.5, 0.5]), nvgame.Constrained(**bounds)).order == order


def test_an_offer_ends_on_the_side_of_a_jump_that_suits_both():
    retailer = {"preference": nvgame.Target(measure="probability", target=9)}
    found = outcome(
        {"kind": "proportional"}, discrete([15, 85], [0.45, 0.55], 10, 7), retailer=retailer
    )
    assert (found.terms["retailer_share"], found.order) == pytest.approx((0.2, 15))
    assert (found.retailer.utility, found.coordinated) == (1, True)


def test_a_manufacturer_sure_of_its_target_finds_its_best_expected_profit():
    found = outcome(
        {"kind": "option", "option_price": 1, "side_payment": -33},
        discrete([35, 40, 45, 55, 90], [0.22, 0.09, 0.43, 0.04, 0.22], 10, 2, -3),
        retailer={"preference": nvgame.Target(target=66)},
        manufacturer={"preference": nvgame.Target(measure="probability", target=132)},
    )
    assert (found.manufacturer.utility, found.manufacturer.mean) == pytest.approx(
        (1, 259.55), abs=0.01
    )


def test_a_fee_below_its_ceiling_can_steer_a_target_retailer():
    found = outcome(
        {"kind": "revenue_sharing", "retailer_share": 0.6, "side_payment": "free"},
        discrete([25, 50], [0.5, 0.5], 10, 7, -3, whole_units=True),
        retailer={"preference": nvgame.Target(measure="probability", target=30)},
        manufacturer={"preference": nvgame.Target(measure="probability", target=15)},
    )
    assert found.manufacturer.utility == 1
    assert found.manufacturer.mean >= 50.19


def test_a_tie_does_not_push_the_order_past_the_lowest_demand():
    found = outcome(market=market(nvgame.Uniform(low=60, high=100)))
    assert (found.order, found.manufacturer.mean) == (60, 360)


@pytest.mark.parametrize("objective", ["variance", "third_moment", "fourth_moment"])
@pytest.mark.parametrize(("mean", "cost", "salvage"), [(198.35, 3.35, -1.86), (156.03, 6.45, 1.27)])
def test_a_leader_with_a_flat_score_takes_the_best_mean_in_whole_units(
    objective, mean, cost, salvage
):
    orders = np.arange(1, 400)
    dearest = salvage + (10 - salvage) * poisson.sf(orders - 1, mean)
    given = market({"kind": "poisson", "mean": mean}, 10, cost, salvage) | {"whole_units": True}
    flat = {"kind": "constrained", "objective": objective, "min_mean": 10}
    found = outcome(market=given, manufacturer={"preference": flat})
    assert found.manufacturer.mean == pytest.approx(((dearest - cost) * orders).max(), rel=1e-7)


def test_an_order_at_the_far_end_of_a_bound_is_found_where_the_score_rises_steeply():
    skewed = {"kind": "constrained", "objective": "third_moment", "min_mean": 349.3}
    given = market({"kind": "gamma", "mean": 95.3, "sd": 24.31}, 114.75, 73.428, 25.172)
    shares = {"kind": "proportional", "retailer_share": 0.16546}
    found = outcome(shares, given, retailer={"preference": skewed})
    assert found.order == pytest.approx(130.99, abs=0.01)


def test_every_value_of_a_discrete_law_is_tried_as_an_order():
    """This hopeful retailer never orders between two values, so none is found from another."""
    table = market({"kind": "poisson", "mean": 59.6}, 1.144, 0.608, 0, emergency_cost=1.446)
    retailer = {"preference": nvgame.CVaR(level=-0.31)}
    found = outcome({"kind": "wholesale", "side_payment": -1}, table, retailer=retailer)
    assert found.order == 57


def test_the_highest_price_is_found_where_it_induces_an_order_between_two_demands():
    table = market({"kind": "poisson", "mean": 40}, emergency_cost=13)
    retailer = {"preference": nvgame.CVaR(level=0.5), "reservation": "wholesale"}
    free, dearest = (
        outcome(
            {"kind": "quantity_flexibility", "flexibility": 0.17} | price, table, retailer=retailer
        )
        for price in ({}, {"wholesale_price": 10})
    )
    assert dearest.order % 1
    assert free.manufacturer.utility == pytest.approx(dearest.manufacturer.utility)


def test_a_target_firm_takes_the_best_end_of_a_plateau_in_its_chance():
    """Its chance is the same while returns cover the leftovers at the demand that it needs."""
    table = market({"kind": "gamma", "mean": 14.2, "sd": 5}, 215, 51, 0)
    retailer = {"preference": nvgame.Target(measure="probability", target=225)}
    for flexibility in np.linspace(0.5, 0.6, 12).tolist():
        contract = nvgame.QuantityFlexibility(flexibility=flexibility, wholesale_price=165)
        found = outcome(contract, table, retailer=retailer)
        assert found.order == pytest.approx(225 / 50 / (1 - flexibility))
