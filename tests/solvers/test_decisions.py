"""A retailer that sets its price and its effort, and firms that care about fairness."""

import numpy as np
import pytest
from support.brute_decisions import BruteGame, random_game, shortfalls
from support.builders import market, outcome

import nvgame

GAMMA = {"kind": "gamma", "mean": 100, "sd": 40}
LINEAR = {"kind": "linear", "slope": 12, "high": 20}
MV = {"kind": "mean_variance", "variance_aversion": 0.002}
AT_SIX = {"kind": "wholesale", "wholesale_price": 6}


def fair(envy, guilt=0.0, **keys):
    return {"kind": "inequity_averse", "envy": envy, "guilt": guilt, **keys}


def test_a_sure_linear_demand_has_the_textbooks_double_marginalisation():
    """Demand is 20 - p at a cost of 4: w = 12, p = 16, and the chain's best price is 12."""
    sure = market(10, pricing={"kind": "linear", "slope": 1})
    found = outcome(market=sure)
    figures = found.terms["wholesale_price"], found.price, found.order, found.efficiency
    assert figures == pytest.approx((12, 16, 4, 0.75), rel=1e-5)
    assert (found.pareto_gap, found.effort) == (pytest.approx(16, rel=1e-5), None)


def test_additive_effort_is_the_margin_over_twice_its_cost():
    found = outcome(AT_SIX, market(effort={"kind": "additive", "cost": 0.1}))
    assert (found.effort, found.order) == pytest.approx((20, 20 + 400 / 9), rel=1e-6)
    assert found.retailer.mean == pytest.approx(800 / 9 + 40)


def test_demand_is_censored_only_after_price_and_effort_have_moved_it():
    tables = {
        "market": market(
            {"kind": "normal", "mean": 20, "sd": 40}, effort={"kind": "additive", "cost": 0.05}
        ),
        "contracts": [AT_SIX],
        "retailer": {"preference": MV},
        "manufacturer": {"preference": {"kind": "risk_neutral"}},
    }
    (found,) = nvgame.solve(tables)
    scores = BruteGame(tables, 20_000).scores(found.terms, found.order, 10, found.effort)
    assert found.effort > 10
    assert scores == pytest.approx([found.retailer.utility, found.manufacturer.utility], rel=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {"market": market(GAMMA, pricing=LINEAR | {"low": 10, "high": 10})},
        {"retailer": {"preference": fair(0, risk=MV)}, "manufacturer": {"preference": fair(0)}},
    ],
)
def test_with_nothing_to_choose_or_to_envy_the_game_is_the_plain_one(keys):
    plain = {"market": market(GAMMA), "retailer": {"preference": MV}}
    expected, found = (nvgame.solve(each).to_frame() for each in (plain, plain | keys))
    assert found[expected.columns].equals(expected)


def test_a_price_range_a_hair_wide_gives_the_plain_game_by_the_general_route():
    narrow = market(GAMMA, pricing=LINEAR | {"low": 10, "high": 10 + 1e-6})
    contract = {"kind": "buyback", "buyback_price": 4}
    firms = {"retailer": {"preference": MV}, "manufacturer": {"preference": MV}}
    expected, found = (outcome(contract, each, **firms) for each in (market(GAMMA), narrow))
    for figure in ("order", "pareto_gap", "efficiency", "fill_rate", "in_stock_probability"):
        assert getattr(found, figure) == pytest.approx(getattr(expected, figure), rel=1e-4)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 7])
def test_a_brute_force_finds_no_better_decision_or_offer(seed):
    scenario = nvgame.load_scenario(tables := random_game(seed))
    found = shortfalls(tables, nvgame.solve(scenario)[0], offers=2)
    assert max(found) < 1e-4 * scenario.market.best_profit


def test_envy_caps_a_fee_at_three_quarters_of_the_chains_profit():
    """R - (M - R) / 2 = 0 where R + M = 200."""
    contract = {"kind": "wholesale", "side_payment": "free"}
    found = outcome(contract, retailer={"preference": fair(0.5)})
    assert (found.manufacturer.mean, found.coordinated) == (pytest.approx(150), True)


@pytest.mark.parametrize("manufacturer", [{"kind": "risk_neutral"}, fair(0.4, 0.1)])
@pytest.mark.parametrize("guilt", [0.2, 0.8])
def test_the_pareto_gap_between_fair_firms_is_that_of_a_grid_of_sure_sums(manufacturer, guilt):
    """Neutral to risk, the firms can split the chain's best profit of 200 in any way."""
    preferences = fair(0.6, guilt), manufacturer
    firms = dict(zip(("retailer", "manufacturer"), preferences, strict=True))
    contract = {"kind": "wholesale", "wholesale_price": 4.5}
    found = outcome(contract, **{role: {"preference": each} for role, each in firms.items()})
    sums = np.meshgrid(*[np.linspace(0, 200, 2001)] * 2)
    kept = np.ones(sums[0].shape, bool)
    for (role, weights), own, other in zip(firms.items(), sums, sums[::-1], strict=True):
        loss = np.maximum(
            weights.get("envy", 0) * (other - own), weights.get("guilt", 0) * (own - other)
        )
        kept &= own - loss >= getattr(found, role).utility
    assert found.pareto_gap == pytest.approx(200 - sum(sums)[kept].min(), abs=0.3)


def test_a_social_plug_in_is_solved_as_the_built_in_is():
    class Envious(nvgame.SocialPreference):
        def utility(self, own, other):
            return own.mean - 0.5 * np.maximum(other.mean - own.mean, 0)

    own, built_in = (outcome(retailer={"preference": each}) for each in (Envious(), fair(0.5)))
    assert (own.order, own.pareto_gap) == pytest.approx((built_in.order, built_in.pareto_gap), 1e-4)


def test_a_contract_plug_in_with_unknown_kinks_is_right_within_its_stated_error():
    class Bonus(nvgame.Wholesale):
        linear = False

        def retailer_profit(self, prices, terms, season):
            return super().retailer_profit(prices, terms, season) + 2 * np.maximum(
                season.sold - 50, 0
            )

    rebate = {"kind": "sales_rebate", "threshold": 50, "rebate": 2, "wholesale_price": 8}
    own, exact = (
        outcome(c, market(GAMMA, pricing=LINEAR)) for c in (Bonus(wholesale_price=8), rebate)
    )
    assert abs(own.retailer.mean - exact.retailer.mean) <= own.numerical_error.money < 0.5


def test_a_price_on_a_default_limit_gets_a_warning():
    found = outcome(AT_SIX, market(pricing={"kind": "isoelastic", "elasticity": 1.1}))
    assert found.price == 30
    assert "Set market.pricing.high" in " ".join(found.warnings)


def test_the_higher_of_two_close_peaks_beside_a_rebates_threshold_is_found():
    """Under these terms the brute force orders 54.71 for a score of 85.006. Below the threshold
    there is a second peak, at 45.67 for 84.821."""
    tables = random_game(52)
    tables["contracts"][0]["wholesale_price"] = 8.15
    (found,) = nvgame.solve(tables)
    assert found.order == pytest.approx(54.71, abs=0.02)
    assert found.retailer.utility == pytest.approx(85.006, abs=2e-3)
