"""Deals that a gap in cash alone would misjudge. The chain's best is 200, at an order of 200/3."""

import numpy as np
import pytest
from support.builders import market, outcome

import nvgame
from nvgame.game.cash_value import ScoreFloor

NEUTRAL = "risk_neutral"


class LeastSpread(nvgame.Preference):
    """The least SD, among profits with a mean of 100."""

    kind = "least_spread_from_100"

    def score(self, profit):
        return np.where(profit.mean >= 100 - 1e-9, -profit.sd, -np.inf)


class SteepMean(nvgame.Preference):
    """Risk-neutral, on a scale so steep that a small rise in it is worth no money."""

    kind = "steep_mean_from_100"

    def score(self, profit):
        return 1e9 * (profit.mean - 100)


def shared(retailer, manufacturer, share=0.5, fee=0, order=200 / 3, unit=1, **tables):
    return outcome(
        {"kind": "proportional", "retailer_share": share, "side_payment": fee},
        market(price=10 * unit, cost=4 * unit, salvage=unit),
        retailer={"preference": retailer, "reservation": "none", "order": order},
        manufacturer={"preference": manufacturer, "reservation": "none"},
        **tables,
    )


def target(measure, amount=100):
    return nvgame.Target(measure=measure, target=amount)


def by_moment(objective, least=100):
    return nvgame.Constrained(objective=objective, min_mean=least)


def assert_dominated(found, role):
    assert (found.accepted, found.coordinated) == (True, False)
    assert any(f"raise the {role}'s score" in warning for warning in found.warnings)


@pytest.mark.parametrize("role", ["retailer", "manufacturer"])
@pytest.mark.parametrize(
    ("preference", "unit"),
    [
        (target("cvar"), 1),
        (target("entropic", 1e8), 1e6),
        (by_moment("variance"), 1),
        (by_moment("third_moment"), 1),
        (by_moment("fourth_moment", 1e-2), 1e-4),
        (LeastSpread(), 1),
    ],
)
def test_a_firm_that_could_be_insured_for_nothing_is_not_coordinated(role, preference, unit):
    firms = (preference, NEUTRAL) if role == "retailer" else (NEUTRAL, preference)
    assert_dominated(shared(*firms, unit=unit), role)


def test_a_gap_that_is_only_numerical_error_does_not_hide_a_dominated_deal():
    risky = nvgame.Market(**market(supply_yield={"kind": "uniform", "low": 0.6, "high": 1}))
    retailer = {"preference": target("cvar", risky.best_profit / 2), "order": risky.best_order}
    half = {"kind": "proportional", "retailer_share": 0.5}
    assert_dominated(outcome(half, risky, retailer=retailer | {"reservation": "none"}), "retailer")


@pytest.mark.parametrize("measure", ["cvar", "entropic", "probability"])
def test_a_firm_that_is_sure_to_miss_its_target_would_rather_gamble(measure):
    found = shared(target(measure), NEUTRAL, share=0, fee=-50)
    assert found.pareto_gap == 0
    assert_dominated(found, "retailer")


@pytest.mark.parametrize(
    "preference", [*map(target, ["cvar", "entropic", "probability"]), by_moment("variance")]
)
def test_a_firm_at_its_top_score_is_coordinated(preference):
    assert shared(preference, NEUTRAL, share=0, fee=-100).coordinated


def test_two_targets_that_share_risk_best_are_coordinated_and_so_is_a_near_miss_if_tolerated():
    """Equal firms split equally, and order as one firm with their joint target would."""
    owner = shared(target("entropic", 150), NEUTRAL, share=1, order=None)
    firms = [target("entropic", 75)] * 2
    assert shared(*firms, order=owner.order).coordinated
    near = shared(*firms, order=owner.order + 3, tolerance=0.01)
    assert near.pareto_gap > 0.1
    assert near.coordinated


def test_a_rise_that_is_worth_no_money_is_not_a_clear_one():
    assert shared(SteepMean(), NEUTRAL).coordinated


@pytest.mark.parametrize("objective", ["mean", "variance"])
@pytest.mark.parametrize("role", ["retailer", "manufacturer"])
def test_a_firm_below_its_min_mean_is_held_to_its_expected_profit(role, objective):
    firm = {"preference": by_moment(objective, 150)}
    found = outcome({"kind": "wholesale", "wholesale_price": 9}, **{role: firm})
    assert not found.accepted
    assert found.pareto_gap == pytest.approx(200)


def test_a_reservation_of_minus_infinity_still_asks_for_the_min_mean():
    floor = ScoreFloor(by_moment("mean", 150), np.array([-np.inf]), np.zeros(1))
    assert floor.surplus(nvgame.Market(**market()).chain_profit(200 / 3)) == pytest.approx(50)
