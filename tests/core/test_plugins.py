"""Laws that every plug-in obeys, and users' own plug-ins."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute_force
from support.builders import FIVE_POINTS, market, newsvendor, outcome
from support.catalogue import (
    CONTRACTS,
    EFFORTS,
    INSTRUMENTS,
    LAWS,
    PRICINGS,
    SOCIAL_PREFERENCES,
    SUPPLY_LAWS,
    preferences,
)

import nvgame
from nvgame.core.paired import paired
from nvgame.market import Instrument
from nvgame.market.selling import Effort, Pricing

PREFERENCES = preferences()
MARKET = nvgame.Market(**market(LAWS[2]))


def anchored(name):
    return nvgame.Preference.build(PREFERENCES[name]).anchored(MARKET.best_profit, 6)


@pytest.mark.parametrize(
    ("family", "tested"),
    [
        (nvgame.Law, [law["kind"] for law in LAWS + SUPPLY_LAWS]),
        (Instrument, [table["kind"] for table in INSTRUMENTS]),
        (nvgame.Contract, CONTRACTS),
        (
            nvgame.Preference,
            [table["kind"] for table in [*PREFERENCES.values(), *SOCIAL_PREFERENCES]],
        ),
        (Pricing, [table["kind"] for table in PRICINGS]),
        (Effort, [table["kind"] for table in EFFORTS]),
    ],
)
def test_every_built_in_kind_is_catalogued_and_documented(family, tested):
    reference = (Path(__file__).parents[2] / "docs/reference/scenarios.md").read_text("utf-8")
    built_in = {k: cls for k, cls in family.kinds.items() if cls.__module__.startswith("nvgame.")}
    assert set(built_in) == set(tested)
    for kind, cls in built_in.items():
        assert cls.__doc__
        assert f"`{kind}`" in reference


@pytest.mark.parametrize("kind", CONTRACTS)
@given(numbers=st.lists(st.floats(0, 1), min_size=6, max_size=6))
def test_profits_follow_the_model_and_sum_to_the_chains(kind, numbers):
    contract = nvgame.Contract.build(kind)
    terms = dict(zip(["side_payment", *contract.term_names()], numbers, strict=False))
    order, demand = 100 * numbers[4], 100 * numbers[5]
    retailer, manufacturer = contract.profits(
        MARKET.prices, terms, nvgame.Season(order, min(order, demand))
    )
    expected = brute_force.retailer_profit(kind, terms, market(), order, demand)
    assert retailer == pytest.approx(expected, abs=1e-9)
    chain = brute_force.chain_profit(market(), order, demand)
    assert retailer + manufacturer == pytest.approx(chain, abs=1e-9)


@pytest.mark.parametrize("name", PREFERENCES)
def test_surplus_is_the_cash_that_can_go_with_the_score_kept(name):
    preference, profit = anchored(name), MARKET.chain_profit(22.0)
    score = preference.score(profit)
    richer = profit + 25.0
    assert preference.score(richer) >= score > -np.inf
    spare = float(preference.surplus(richer, score))
    assert spare >= 25 - 1e-6
    assert preference.score(richer + (1e-4 - spare)) >= score - 1e-12
    assert preference.score(richer + (-1e-2 - spare)) < score
    if preference.cash_additive:
        assert preference.score(richer) == pytest.approx(score + 25)


@pytest.mark.parametrize("name", PREFERENCES)
def test_a_preference_rebuilds_from_its_table(name):
    assert nvgame.Preference.build(anchored(name).to_dict()) == anchored(name)


@pytest.mark.parametrize("others_order", [5.0, 60.0], ids=["ahead", "behind"])
@pytest.mark.parametrize("table", SOCIAL_PREFERENCES)
def test_a_social_preference_rebuilds_and_its_surplus_keeps_its_score(table, others_order):
    preference = nvgame.Preference.build(table)
    assert nvgame.Preference.build(preference.to_dict()) == preference
    profit = paired(MARKET.chain_profit(22.0), MARKET.chain_profit(others_order))
    assert preference.surplus(profit + 25.0, preference.score(profit)) == pytest.approx(25)


@pytest.mark.parametrize("table", PRICINGS)
def test_demand_is_as_given_at_the_usual_price_and_falls_above_it(table):
    scale, shift = Pricing.build(table).scale_and_shift(np.array([9.0, 10, 11]), 10)
    cheap, usual, dear = 50 * scale + shift
    assert cheap > usual == 50 > dear


@pytest.mark.parametrize("table", EFFORTS)
def test_demand_is_as_given_without_effort_and_rises_in_line_with_it(table):
    scale, shift = Effort.build(table).scale_and_shift(np.array([0.0, 1, 2]))
    idle, once, twice = 50 * scale + shift
    assert idle == 50
    assert twice - once == once - idle > 0


@pytest.mark.parametrize("target", [150, 200, 240, 300])
def test_target_levels_follow_their_definitions(target):
    profit = nvgame.Market(**market(FIVE_POINTS)).chain_profit(53.0)
    chances = np.array(FIVE_POINTS["probabilities"])
    values = brute_force.chain_profit(market(), 53, np.array(FIVE_POINTS["values"]))
    for measure, value in (
        ("cvar", brute_force.tail_mean),
        ("entropic", brute_force.certainty_equivalent),
    ):
        level = brute_force.highest_level(
            lambda at, value=value: value(values, chances, at), target, -0.9999, 1
        )
        assert nvgame.Target(measure=measure, target=target).score(profit) == pytest.approx(level)


class MeanLessSd(nvgame.Preference):
    """Cash-additive, but does not say so."""

    kind = "mean_less_sd"
    weight: float

    def score(self, profit):
        return profit.mean - self.weight * profit.sd


class DeclaredMeanLessSd(MeanLessSd):
    cash_additive = True


class Squashed(nvgame.Preference):
    """Risk-neutral, on a scale that cash does not add to."""

    def score(self, profit):
        return np.arcsinh(profit.mean / 50)


class Consignment(nvgame.Contract):
    kind = "test_consignment"
    linear = True
    commission: nvgame.Term = None

    def limits(self, prices, terms):
        return {"commission": (0, 1)}

    def retailer_profit(self, prices, terms, season):
        return terms["commission"] * prices.price * season.sold - 0.5 * season.delivered


def test_a_users_preference_needs_only_a_score():
    plain = outcome(retailer={"preference": {"kind": "mean_less_sd", "weight": 0.3}})
    declared = outcome(retailer={"preference": DeclaredMeanLessSd(weight=0.3)})
    assert (plain.order, plain.pareto_gap) == pytest.approx((declared.order, declared.pareto_gap))


def test_the_pareto_gap_is_in_money_whatever_the_scale_of_the_scores():
    found = outcome(retailer={"preference": Squashed()}, manufacturer={"preference": Squashed()})
    assert (found.terms["wholesale_price"], found.pareto_gap) == pytest.approx((7, 50))


def test_a_users_contract_is_solved_by_name():
    commissions = np.linspace(0.0501, 1, 200_001)
    orders = 100 * (1 - 0.05 / commissions)
    earned = (9 - 10 * commissions) * (orders - orders**2 / 200) - 2.5 * orders
    found = outcome({"kind": "test_consignment"})
    assert found.terms["commission"] == pytest.approx(commissions[earned.argmax()], abs=1e-5)
    assert found.manufacturer.mean == pytest.approx(earned.max())


def test_a_curved_contract_that_claims_to_be_linear_is_refused():
    class Rebate(Consignment):
        def retailer_profit(self, prices, terms, season):
            return terms["commission"] * np.maximum(season.sold - 40, 0)

    with pytest.raises(nvgame.InputError, match="not linear"):
        outcome(Rebate())


def test_a_built_in_kind_cannot_be_replaced():
    with pytest.raises(nvgame.InputError, match="'cvar' is built in"):

        class Impostor(MeanLessSd):
            kind = "cvar"

    assert newsvendor(market(), {"kind": "cvar", "level": 0.5}).order == pytest.approx(100 / 3)


@pytest.mark.parametrize(
    ("score", "message"),
    [
        (lambda profit: 2 * profit.mean, "Drop cash_additive"),
        (lambda profit: profit.mean / profit.sd, "gives NaN"),
        (lambda profit: None, "one number for each profit"),
        (lambda profit: profit.tail_mean(95), "Write 95% as 0.95"),
    ],
)
def test_a_faulty_preference_is_named(score, message):
    class Faulty(nvgame.Preference):
        cash_additive = True

        def score(self, profit):
            return score(profit)

    with pytest.raises(nvgame.InputError, match=message):
        outcome(retailer={"preference": Faulty()})


def test_a_term_without_limits_is_named():
    class Unlimited(Consignment):
        rent: nvgame.Term = None

    with pytest.raises(nvgame.InputError, match=r"rent: Unlimited\.limits must give a range"):
        outcome(Unlimited())
