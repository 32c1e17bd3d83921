"""Emergency orders, unreliable supply and curved contracts. Made-up figures, except Tekin's."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats
from support import brute_force
from support.builders import FIVE_POINTS, UNIFORM, market, newsvendor, outcome
from support.catalogue import CONTRACTS, LAWS, SEASONS, SUPPLY_LAWS, preferences

import nvgame
from nvgame.core import Claim

PREFERENCES = preferences()
NEUTRAL = PREFERENCES["risk_neutral"]
TABLE = market(None, states=SEASONS, emergency_cost=12, interest_rate=0.1, horizon=0.5)


def mv(aversion):
    return {"kind": "mean_variance", "variance_aversion": aversion}


@settings(max_examples=60)
@given(
    law=st.sampled_from(LAWS),
    claim=st.tuples(st.floats(-9, 9), st.floats(-9, 9), st.just(0), st.floats(-50, 50)),
    order=st.floats(0, 130),
    level=st.floats(-0.95, 0.95),
)
def test_the_table_of_states_agrees_with_the_fast_route(law, claim, order, level):
    built = nvgame.Market(**market(law))
    fast = built.profit(Claim(*claim), order)
    tabled = built.state_table.claim(Claim(*claim), order, hedged=False)
    exact = law["kind"] in ("discrete", "history", "poisson")
    size, error = 50 * abs(claim[0]) + 1, 1e-10 if exact else 2e-5
    for profit in (tabled, type(tabled)(tabled.payoffs, tabled.payoffs, tabled.sure)):
        assert profit.mean == pytest.approx(fast.mean, abs=error * size)
        for power in (2, 3, 4):
            expected = pytest.approx(fast.central_moment(power), abs=error * size**power)
            assert profit.central_moment(power) == expected
    assert tabled.tail_mean(level) == pytest.approx(fast.tail_mean(level), abs=error * size)
    rate = level / size / 2
    expected = pytest.approx(fast.certainty_equivalent(rate), abs=error * size)
    assert tabled.certainty_equivalent(rate) == expected
    chance, grain = 0.0123 + abs(level), 1e-9 if exact else 1e-2  # A sample's steps show here.
    assert tabled.assured(chance) == pytest.approx(fast.assured(chance), abs=grain * size)
    amount = fast.mean + 0.1 * size * level + 0.0123
    assert tabled.chance_of(amount) == pytest.approx(fast.chance_of(amount), abs=grain)


@pytest.mark.parametrize("name", PREFERENCES)
def test_a_game_comes_out_alike_on_both_routes(name):
    states = {"demand": FIVE_POINTS["values"], "probability": FIVE_POINTS["probabilities"]}
    firms = {
        "retailer": {"preference": PREFERENCES[name]},
        "manufacturer": {"preference": mv(0.002)},
    }
    contract = {"kind": "buyback", "buyback_price": 3}
    fast, tabled = (
        outcome(contract, given, **firms)
        for given in (market(FIVE_POINTS), market(None, states=states | {"supply_yield": [1] * 5}))
    )
    assert tabled.numerical_error is None
    for figure in (lambda o: o.manufacturer.utility, lambda o: o.order, lambda o: o.pareto_gap):
        assert figure(tabled) == pytest.approx(
            figure(fast), abs=1e-5 * fast.manufacturer.mean + 1e-9
        )


@pytest.mark.parametrize("emergency_cost", [5, 8, 10, 25])
def test_emergency_orders_move_the_critical_fractile(emergency_cost):
    found = newsvendor(market(emergency_cost=emergency_cost), NEUTRAL)
    order = 100 * (emergency_cost - 4) / (emergency_cost - 1)
    mean = (10 - emergency_cost) * 50 + (emergency_cost - 4) * order / 2
    assert (found.order, found.retailer.mean) == pytest.approx((order, mean), rel=1e-5)
    assert (found.efficiency, found.coordinated) == (pytest.approx(1), True)


def test_under_a_stockout_penalty_a_cautious_firm_may_order_more():
    penalised = market({"kind": "exponential", "mean": 50}, cost=9, emergency_cost=30)
    neutral, cautious = (newsvendor(penalised, mv(aversion)).order for aversion in (0, 0.01))
    assert cautious > 2 * neutral


def test_without_a_deal_the_retailer_keeps_its_emergency_trade():
    dear = {"kind": "wholesale", "wholesale_price": 9}
    results = nvgame.run({"market": market(emergency_cost=7), "contracts": [dear]})
    (found,) = results.outcomes.to_dict("records")
    assert (found["accepted"], found["efficiency"], found["manufacturer_mean"]) == (False, 0, 0)
    assert (found["retailer_mean"], found["pareto_gap"]) == pytest.approx((150, 75), rel=1e-5)
    assert np.allclose(results.rounds["retailer_profit"], 3 * results.rounds["demand"])


@pytest.mark.parametrize(
    ("keys", "order"),
    [
        ({"emergency_cost": 32}, 13.541667),
        ({"supply_yield": [0, 0.5, 0, 0.5], "probability": [0.1, 0.15, 0.35, 0.4]}, 0.233754),
        ({"capacity": [0, 100, 0, 100], "probability": [0.09, 0.16, 0.15, 0.6]}, 0.801282),
    ],
)
def test_tekin_section_5_1_1(keys, order):
    if "probability" in keys:
        keys = {"states": {"demand": [0, 0, 100, 100], **keys}}
    else:
        keys |= {"demand": {"kind": "discrete", "values": [0, 100], "probabilities": [0.25, 0.75]}}
    found = newsvendor({"price": 28, "cost": 20, **keys}, mv(0.01))
    assert found.order == pytest.approx(order, abs=1e-6)


@pytest.mark.parametrize("law", [SUPPLY_LAWS[0], {"kind": "uniform", "low": 0.2, "high": 1}])
def test_random_yield_meets_its_first_order_condition_within_the_stated_error(law):
    kept, demand = nvgame.Law.build(law).distribution(), stats.gamma(6.25, scale=8)

    def marginal(order):
        return kept.expect(lambda share: share * (9 * demand.sf(share * order) - 3))

    found = newsvendor(market(demand, supply_yield=law), NEUTRAL)
    order = optimize.brentq(marginal, 10, 200, xtol=1e-6)
    assert abs(found.order - order) <= found.numerical_error.order < 3e-3 * order
    mean = integrate.fixed_quad(np.vectorize(marginal), 0, order, n=16)[0]
    assert abs(found.retailer.mean - mean) <= found.numerical_error.money < 1e-3 * mean


def test_independent_capacity_or_disruption_leaves_the_neutral_order():
    capacity = newsvendor(market(capacity={"kind": "normal", "mean": 70, "sd": 15}), NEUTRAL)
    assert capacity.order == pytest.approx(200 / 3, rel=3e-3)
    disrupted = newsvendor(market(FIVE_POINTS, supply_yield=SUPPLY_LAWS[1]), NEUTRAL)
    reliable = newsvendor(market(FIVE_POINTS), NEUTRAL)
    assert (disrupted.order, disrupted.numerical_error) == (53, None)
    assert disrupted.retailer.mean == pytest.approx(0.9 * reliable.retailer.mean)


def test_interest_is_charged_on_what_is_paid_ahead():
    growth = np.exp(0.1)
    found = outcome(market=market(interest_rate=0.2, horizon=0.5))
    assert found.terms["wholesale_price"] == pytest.approx((10 / growth + 4) / 2)
    prices = nvgame.Market(**TABLE).prices
    for family in (nvgame.RevenueSharing, nvgame.Buyback, nvgame.Option):
        season, terms = nvgame.Season(30.0, 12.0), family.terms_for_share(prices, 0.3)
        earned = family().retailer_profit(prices, terms, season)
        assert earned == pytest.approx(0.3 * prices.chain_profit(season))


@pytest.mark.parametrize(
    ("kind", "name"),
    list(zip(CONTRACTS, ["mvsk", "cvar", "mean_variance", "entropic"] * 2, strict=False)),
)
def test_no_offer_on_a_grid_beats_the_equilibrium_of_a_table_of_seasons(kind, name):
    fixed = {"revenue_sharing": {"retailer_share": 0.7}, "option": {"exercise_price": 4}}
    fixed = fixed | {"buyback": {"buyback_price": 3}, "quantity_flexibility": {"flexibility": 0.2}}
    fixed["sales_rebate"] = {"threshold": 30, "rebate": 2}
    fixed["quantity_discount"] = {"list_price": 10, "breakpoint": 45}
    fixed = fixed.get(kind, {})
    firms = {
        "retailer": {"preference": PREFERENCES[name]},
        "manufacturer": {"preference": mv(0.001)},
    }
    found = outcome({"kind": kind, **fixed}, TABLE, **firms)
    free = nvgame.Contract.build(kind).term_names()[-1]
    chances, orders = np.array(SEASONS["probability"]), np.linspace(0, 160, 3201)[:, None]

    def scores(value, orders):
        profits = brute_force.profits_in_states(kind, fixed | {free: value}, TABLE, orders)
        wishes = PREFERENCES[name], mv(0.001)
        return [brute_force.score(*pair, chances) for pair in zip(wishes, profits, strict=True)]

    own = scores(found.terms[free], found.order)
    assert own == pytest.approx([found.retailer.utility, found.manufacturer.utility], abs=1e-8)
    assert scores(found.terms[free], orders)[0].max() <= own[0] + 1e-7
    low, high = {"proportional": (0.01, 1), "revenue_sharing": (0.7, 10), "option": (0.01, 9)}.get(
        kind, (4, 10)
    )
    for value in np.linspace(low, high, 40):
        retailer, manufacturer = scores(value, orders)
        assert manufacturer[retailer.argmax()] <= own[1] + 0.3  # The grid rounds the order.


class SalesRebate(nvgame.Contract):
    rebate: nvgame.Term = None
    wholesale_price: nvgame.Term = None

    def limits(self, prices, terms):
        return {"rebate": (0, prices.price), "wholesale_price": (prices.cost, prices.price)}

    def retailer_profit(self, prices, terms, season):
        bonus = terms["rebate"] * np.maximum(season.sold - 30, 0)
        return prices.revenue(season) + bonus - terms["wholesale_price"] * season.delivered


@pytest.mark.parametrize("demand", [UNIFORM, LAWS[2]], ids=["uniform", "gamma"])
def test_curved_contracts_coordinate_at_their_known_terms(demand):
    law = nvgame.Law.build(demand).distribution()
    best = law.ppf(2 / 3)
    flexible = 1 + 9 * law.sf(best) / (law.sf(best) + 0.7 * law.cdf(0.7 * best))
    for contract in (
        nvgame.QuantityFlexibility(flexibility=0.3, wholesale_price=flexible),
        SalesRebate(rebate=3, wholesale_price=4 + 3 * law.sf(best)),
    ):
        found = outcome(contract, market(demand))
        assert (found.order, found.coordinated) == (pytest.approx(best, rel=1e-4), True)
        dearer = contract.with_changes(wholesale_price=contract.wholesale_price + 0.2)
        assert not outcome(dearer, market(demand)).coordinated


def test_two_free_terms_of_a_curved_contract_find_the_coordinating_ones():
    found = outcome("quantity_flexibility", retailer={"reservation": 80})
    assert found.efficiency == pytest.approx(1, abs=1e-4)
    assert (found.retailer.mean, found.manufacturer.mean) == pytest.approx((80, 120), abs=0.02)


def test_a_verdict_that_rests_on_the_numerical_error_says_so():
    nearly = {"kind": "wholesale", "wholesale_price": 4.01}
    coarse = market(LAWS[2], supply_yield=SUPPLY_LAWS[0], capacity=LAWS[0], points=256)
    found = outcome(
        nearly,
        coarse,
        retailer={"preference": PREFERENCES["cvar"]},
        manufacturer={"preference": PREFERENCES["cvar"]},
    )
    tolerance = found.pareto_gap / nvgame.Market(**coarse).best_gain
    close = outcome(
        nearly,
        coarse,
        tolerance=0.9999 * tolerance,
        retailer={"preference": PREFERENCES["cvar"]},
        manufacturer={"preference": PREFERENCES["cvar"]},
    )
    assert "no surer than that" in " ".join(close.warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"supply_yield": 90}, "market.supply_yield: can fall outside 0 to 1"),
        ({"supply_yield": {"kind": "normal", "mean": 0.9, "sd": 0.1}}, "supply_yield: can fall"),
        ({"supply_yield": {"kind": "beta", "mean": 0.9, "sd": 0.5}}, "supply_yield.sd: must be"),
        ({"capacity": -5}, "market.capacity: can be negative"),
        ({"capacity": {"kind": "uniform", "low": -1, "high": 90}}, "capacity: can be negative"),
        ({"capacity": SUPPLY_LAWS[1]}, "capacity: cannot be disruption"),
        ({"capacity": 0}, "nothing is ever both delivered and demanded"),
        ({"demand": {"kind": "linked", "slope": 1}}, "market.demand: is linked, and so needs an"),
        ({"states": {"demand": [1]}}, "market.demand: cannot go with states"),
        ({"demand": None}, "market.demand: is missing"),
        ({"asset": {"spot": 100, "volatility": 20}}, "market.asset.volatility: is over 150%"),
        ({"interest_rate": 5}, "market.interest_rate: takes the cost"),
        ({"demand": None, "states": {"demand": [1], "supply_yield": [1.2]}}, "supply_yield[0]"),
        ({"demand": None, "states": {"demand": [1], "capacity": [-1]}}, "states.capacity[0]"),
        ({"demand": None, "states": {"demand": [1], "asset": [1, 2]}}, "asset: has 2 entries"),
        ({"demand": None, "states": {"demand": [1], "probability": [0.5]}}, "sum to 0.5"),
    ],
)
def test_bad_supply_is_refused_by_name(keys, message):
    with pytest.raises(nvgame.InputError) as raised:
        nvgame.load_scenario({"market": market() | keys})
    assert message in str(raised.value)


def test_a_narrow_peak_far_beyond_demand_is_found():
    states = {"demand": [117, 118, 45, 20, 110, 12], "supply_yield": [0.05, 0.5, 0, 1, 0.05, 1]}
    target = {"kind": "target", "measure": "probability", "target": 30}
    found = outcome(market=market(None, salvage=0, states=states), retailer={"preference": target})
    assert (found.order, found.manufacturer.mean) == pytest.approx((290, 494), rel=1e-4)


def test_a_score_that_hangs_on_the_cut_tail_is_flagged():
    penalised = market({"kind": "poisson", "mean": 20}, emergency_cost=15)
    mild, fierce = (
        newsvendor(penalised, {"kind": "entropic", "risk_aversion": a}) for a in (0.01, 0.4)
    )
    assert (mild.warnings, "do not rely" in fierce.warnings[0]) == ((), True)


def test_states_are_read_from_a_file_of_seasons(folder):
    (folder / "past.csv").write_text("Year;Demand;Supply yield\n2021;40;0,5\n2022;60;1\n")
    scenario = {"market": market(None, states={"file": "past.csv"})}
    states = nvgame.load_scenario(scenario).market.states
    assert (states.demand, states.supply_yield, states.asset) == ((40, 60), (0.5, 1), None)
    for text, message in (
        ("demand,yield\n40,1\n", "Rename it 'supply_yield'"),
        ("demand,capacity\n40,\n50,9\n", "blank"),
    ):
        (folder / "past.csv").write_text(text)
        with pytest.raises(nvgame.InputError, match=message):
            nvgame.load_scenario(scenario)


def test_studies_work_on_unreliable_supply_or_say_why_not():
    scenario = {
        "market": TABLE,
        "retailer": {"preference": PREFERENCES["mvsk"]},
        "contracts": ["wholesale"],
    }
    frontier = nvgame.choice(scenario).efficient_frontier
    assert np.all(np.diff(frontier["mean"]) * np.diff(frontier["variance"]) > 0)
    assert nvgame.compare(scenario).situations[1].contracts[0].manufacturer.loss >= 0
    for study in (nvgame.sharing_rule, nvgame.risk_transfer):
        with pytest.raises(nvgame.InputError, match=f"the {study.__name__} study needs"):
            study(scenario)


@pytest.mark.parametrize(
    "contract",
    [
        {"kind": "quantity_flexibility", "flexibility": 1},
        {"kind": "option", "option_price": 0},
        {"kind": "revenue_sharing", "wholesale_price": 0.3},
    ],
    ids=lambda contract: contract["kind"],
)
@pytest.mark.parametrize("demand", [UNIFORM, FIVE_POINTS], ids=["uniform", "five points"])
def test_free_returns_at_the_emergency_cost_give_the_manufacturer_its_own_order(contract, demand):
    # The retailer earns 2.7 a unit of demand at any order, so the manufacturer sells at 7.3.
    found = outcome(contract, market(demand, emergency_cost=7.3))
    own = nvgame.Market(**market(demand, price=7.3))
    assert found.manufacturer.mean == pytest.approx(own.best_profit, rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "terms"),
    [
        ({"emergency_cost": 7}, {"wholesale_price": 7}),
        ({"supply_yield": {"kind": "beta", "mean": 0.8, "sd": 0.1}}, {"wholesale_price": 10}),
        (
            {"emergency_cost": 7},
            {"kind": "quantity_flexibility", "flexibility": 0.8, "wholesale_price": 7},
        ),
    ],
)
def test_no_margin_on_a_demand_that_may_be_nil_is_no_deal(keys, terms):
    found = outcome({"kind": "wholesale"} | terms, market(**keys))
    assert (found.accepted, found.order) == (False, 0)


def test_a_retailer_whose_worst_seasons_bring_nothing_pays_up_to_the_emergency_cost():
    # Its score is the same at every price up to that, so the room for a higher one is always nil.
    states = {"demand": [32, 32, 37], "supply_yield": [0, 0.5, 1], "probability": [0.7, 0.1, 0.2]}
    retailer = {"preference": {"kind": "cvar", "level": 0.6}}
    found = outcome(None, market(None, states=states, emergency_cost=9.02), retailer=retailer)
    assert found.terms["wholesale_price"] == pytest.approx(9.02)


@pytest.mark.parametrize(
    ("states", "emergency_cost", "retailer", "manufacturer", "share"),
    [
        pytest.param(
            {"demand": [2, 52, 64, 74], "capacity": [89, 71, 59, 51]}
            | {"probability": [0.33, 0.32, 0.24, 0.11]},
            4.74,
            {"preference": {"kind": "mvsk", "risk_aversion": 0.0165}},
            {"kind": "cvar", "level": 0.8},
            0,
            id="a price beyond the option's limit",
        ),
        pytest.param(
            {"demand": [12, 26, 32, 45, 48, 78], "capacity": [55, 52, 61, 24, 10, 40]}
            | {"probability": [0.202604, 0.430768, 0.030385, 0.140346, 0.125339, 0.070558]},
            13.96,
            {"preference": mv(0.019886)},
            {"kind": "mvsk", "risk_aversion": 0.005545},
            0.13,
            id="a retailer about to order nothing",
        ),
        pytest.param(
            {"demand": [5, 23, 76], "asset": [131, 145, 77], "probability": [0.15, 0.43, 0.42]},
            7.05,
            {"preference": {"kind": "target", "measure": "entropic", "target_share": 0.23}}
            | {"hedge": [{"kind": "future"}]},
            mv(0.02),
            0.475,
            id="a target that emergency orders alone would meet",
        ),
    ],
)
def test_a_free_share_does_no_worse_than_a_fixed_one(
    states, emergency_cost, retailer, manufacturer, share
):
    table = market(None, states=states, emergency_cost=emergency_cost)
    firms = {"retailer": retailer, "manufacturer": {"preference": manufacturer}}
    free, fixed = (
        outcome({"kind": "revenue_sharing", "retailer_share": term}, table, **firms)
        for term in ("free", share)
    )
    assert free.manufacturer.utility >= fixed.manufacturer.utility - 1e-6 > 0


def test_a_long_history_is_exact_or_states_its_error():
    past = np.random.default_rng(0).gamma(6, 16, 5000).tolist()
    retailer = {"preference": {"kind": "cvar", "level": 0.5}}
    plain, whole, nearly = (
        outcome(None, market({"kind": "history", "observations": past}, **keys), retailer=retailer)
        for keys in ({}, {"supply_yield": 1}, {"supply_yield": 1 - 1e-9})
    )
    assert (whole.terms, whole.numerical_error) == (plain.terms, None)
    lost = plain.manufacturer.utility - nearly.manufacturer.utility
    assert abs(lost) <= nearly.numerical_error.money < 0.01 * plain.manufacturer.utility
