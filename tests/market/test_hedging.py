"""Hedging. The figures are Tekin's, recomputed from his definitions, or else made up."""

import numpy as np
import pytest
from support import brute_force
from support.builders import market, newsvendor, outcome
from support.catalogue import INSTRUMENTS, SEASONS, SUPPLY_LAWS, preferences

import nvgame

MV = {"kind": "mean_variance", "variance_aversion": 0.01}
TABLE = market(None, states=SEASONS, emergency_cost=8)
TEKIN = market(
    {"kind": "linked", "slope": 10},
    price=1,
    cost=0.6,
    salvage=0.1,
    emergency_cost=0.7,
    interest_rate=0.1,
    horizon=0.5,
    asset={"spot": 660, "volatility": 0.2},
)
RISKIER = TEKIN | {
    "demand": {"kind": "linked", "slope": 10, "noise_sd": 600},
    "supply_yield": SUPPLY_LAWS[3],
    "capacity": SUPPLY_LAWS[2],
}
CALL = {"kind": "call", "strike_per_unit": 0.1}


def positions(found):
    return [each.position for each in found.hedge.positions]


def test_tekin_table_5_2_a_future_and_a_call_hedge_perfectly():
    found = newsvendor(TEKIN, MV, hedge=["future", CALL])
    assert positions(found) == pytest.approx([-9, 6])
    assert (found.hedge.variance_removed, found.hedge.best_for_preference) == (
        pytest.approx(1),
        True,
    )
    assert found.retailer.utility == pytest.approx(2456.87, abs=0.02)


@pytest.mark.parametrize(
    ("hedge", "utility"), [([], 915.53), (["future"], 1905.38), ([CALL], 1894.99)]
)
def test_tekin_table_5_13(hedge, utility):
    found = newsvendor(RISKIER, MV, hedge=hedge)
    assert found.retailer.utility == pytest.approx(utility, abs=0.3)


@pytest.mark.parametrize("instrument", INSTRUMENTS, ids=lambda each: each["kind"])
@pytest.mark.parametrize("name", ["mvsk", "cvar"])
def test_positions_follow_theorem_4_0_6_and_the_order_is_chosen_with_them(instrument, name):
    preference, chances = preferences()[name], np.array(SEASONS["probability"])
    found, asset = newsvendor(TABLE, preference, hedge=[instrument]), np.array(SEASONS["asset"])

    def hedged(order):
        profit, _ = brute_force.profits_in_states("wholesale", {"wholesale_price": 4}, TABLE, order)
        strike = instrument.get("strike", instrument.get("strike_per_unit", 0) * order)
        payoff = np.maximum(strike - asset if instrument["kind"] == "put" else asset - strike, 0)
        net = payoff - payoff @ chances
        position = -(net * profit @ chances) / max(net**2 @ chances, 1e-99)
        return position, brute_force.score(preference, profit + position * net, chances)

    assert (*positions(found), found.retailer.utility) == pytest.approx(hedged(found.order))
    assert max(hedged(order)[1] for order in np.arange(0.3, 150)) <= found.retailer.utility + 1e-9
    assert not found.hedge.best_for_preference
    assert "least variance" in found.warnings[0]


@pytest.mark.parametrize("given", [TABLE, RISKIER], ids=["table", "lognormal"])
def test_redundant_and_worthless_instruments_are_left_at_zero(given):
    always, never = ({"kind": "call", "strike": strike} for strike in (1, 1e5))
    alone = newsvendor(given, MV, hedge=["future"])
    found = newsvendor(given, MV, hedge=["future", "future", always, never])
    assert positions(found) == pytest.approx([*positions(alone), 0, 0, 0])
    assert found.retailer.utility == pytest.approx(alone.retailer.utility)


def test_the_order_may_stop_just_short_of_where_a_call_becomes_worthless():
    states = {"demand": [47, 112, 103], "supply_yield": [0.5, 0, 0], "asset": [77, 102, 65]}
    found = outcome(
        {"kind": "buyback", "wholesale_price": 7, "buyback_price": 7},
        market(None, salvage=0, states=states, emergency_cost=9),
        retailer={
            "preference": MV | {"variance_aversion": 0.05},
            "hedge": [{"kind": "call", "strike_per_unit": 1.5}, "future"],
        },
    )
    assert found.retailer.utility > 109.967  # What an order of 67.9 scores.


def test_the_stated_error_covers_that_of_the_splines():
    risky = market(
        {"kind": "exponential", "mean": 100},
        asset={"spot": 100, "volatility": 0.3},
        supply_yield={"kind": "saturating", "noise_sd": 10},
        capacity={"kind": "exponential", "mean": 200},
    )
    retailer = {"preference": MV | {"variance_aversion": 0.003}, "hedge": ["future"]}
    found = outcome({"kind": "wholesale", "wholesale_price": 6}, risky, retailer=retailer)
    assert abs(found.order - 48.48) < found.numerical_error.order < 1  # By a Sobol sum.


def test_a_hedge_needs_an_asset_and_an_option_a_strike():
    with pytest.raises(nvgame.InputError, match=r"retailer\.hedge: needs an asset"):
        outcome(retailer={"hedge": ["future"]})
    with pytest.raises(nvgame.InputError, match=r"hedge\[0\]: needs exactly one of strike"):
        outcome(market=TABLE, retailer={"hedge": ["put"]})


def test_a_retailer_who_hedges_is_given_less_insurance():
    scenario = nvgame.load_scenario("hedging").with_changes(contracts=["buyback"])
    bare = scenario.with_changes(retailer=scenario.retailer.with_changes(hedge=[]))
    hedged, unhedged = (nvgame.solve(each).outcomes[0] for each in (scenario, bare))
    assert hedged.terms["buyback_price"] < unhedged.terms["buyback_price"]
    assert hedged.manufacturer.utility > unhedged.manufacturer.utility


@pytest.mark.parametrize("given", [TABLE, RISKIER], ids=["table", "lognormal"])
def test_the_rounds_realise_the_hedged_profit_and_the_report_shows_it(given, folder):
    retailer, rounds = {"preference": MV, "hedge": ["future", CALL]}, 5000
    scenario = {"market": given, "retailer": retailer, "contracts": ["wholesale"]}
    results = nvgame.run(scenario | {"play": {"rounds": rounds}}, out="out")
    (computed,), log = results.outcomes.to_dict("records"), results.rounds
    for name, profit in (
        ("retailer", log["retailer_profit"]),
        ("unhedged", log["retailer_profit"] - log["hedge_profit"]),
        ("manufacturer", log["manufacturer_profit"]),
    ):
        sd = computed[f"{name}_sd"]
        assert profit.mean() == pytest.approx(computed[f"{name}_mean"], abs=4 * sd / rounds**0.5)
        assert profit.std() == pytest.approx(sd, rel=0.06)
    assert np.allclose(
        log["delivered"], log["supply_yield"] * log["capacity"].clip(upper=log["order"])
    )
    page = nvgame.write_report("out").read_text("utf-8")
    assert "The hedge removes" in page
    assert ("Numerical error" in page) == (given is RISKIER)
