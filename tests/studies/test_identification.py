"""`estimate` gives an interval only for what the orders identify."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats
from support.logit import SCENARIO, TRUTHS, drawn_orders, order_chances

import nvgame
from nvgame.report.content.studies.estimate import section

ALL_OF_MVSK = (*TRUTHS["mvsk"], "noise")


def fit_of(model, prices, orders, **columns):
    rows = pd.DataFrame({"wholesale_price": prices, "order": orders, **columns})
    return nvgame.estimate(SCENARIO, rows, [model]).models[0]


@pytest.mark.parametrize(
    ("prices", "each", "unidentified"),
    [
        ((5,), 6, ALL_OF_MVSK),
        ((5,), 400, ALL_OF_MVSK),
        ((3, 7), 200, ALL_OF_MVSK),
        ((5, 5.01, 5.02), 200, ALL_OF_MVSK),
        ((2.5, 5, 7.5), 2, ALL_OF_MVSK),
        ((2.5, 5, 7.5), 50, ()),
    ],
)
def test_three_weights_need_enough_orders_at_three_distinct_prices(prices, each, unidentified):
    orders = drawn_orders(order_chances("mvsk", prices=prices), 0, each)
    (fit,) = nvgame.estimate(SCENARIO, orders, ["mvsk"]).models
    assert fit.unidentified == unidentified
    assert fit.intervals.keys() == set(ALL_OF_MVSK) - set(unidentified)
    assert fit.parameters.keys() == TRUTHS["mvsk"].keys()


def test_the_ends_are_where_a_separately_computed_profile_falls():
    rows = drawn_orders(order_chances("mean_variance", prices=(5,)), 0, 20)
    (fit,) = nvgame.estimate(SCENARIO, rows, ["mean_variance"]).models

    def profile(aversion):
        def score(order):
            sales = order - order**2 / 200
            variance = order**2 - order**3 / 150 - sales**2
            return 9 * sales - 4 * order - aversion * 81 * variance

        def loss(log_noise):
            total = special.logsumexp(score(np.arange(0.05, 99.9, 0.1)) / np.exp(log_noise))
            return 20 * total - score(rows["order"]).sum() / np.exp(log_noise)

        return -optimize.minimize_scalar(loss, bounds=(-3, 8)).fun

    top = profile(fit.parameters["variance_aversion"])
    falls = [top - profile(end) for end in fit.intervals["variance_aversion"]]
    critical = 10 * np.log1p(stats.t.ppf(0.975, 19) ** 2 / 19)
    assert falls == pytest.approx([critical] * 2, rel=0.03)


def test_a_constant_order_identifies_a_level_but_no_noise():
    fit = fit_of("cvar", 5, [40] * 12)
    assert fit.unidentified == ("noise",)
    low, high = fit.intervals["level"]
    assert low < 1 - 0.4 * 9 / 5 < high < low + 0.01


@pytest.mark.parametrize("model", ["risk_neutral", "anchoring"])
def test_orders_far_from_any_best_order_identify_nothing(model):
    fit = fit_of(model, [3, 4] * 6, [1, 2, 3] * 4)
    assert fit.intervals == {}
    assert fit.unidentified == (*fit.parameters, "noise")


def test_pulls_to_the_same_anchor_are_confounded():
    orders = 64 + np.random.default_rng(0).normal(0, 3, 40)
    fit = fit_of("anchoring", 3, orders, demand=50)
    assert fit.unidentified == ("mean_pull", "last_demand_pull")
    assert fit.intervals["noise"][0] < 3 / (100 / 12**0.5) < fit.intervals["noise"][1]


def test_a_threshold_that_parts_refusals_from_deals_leaves_their_noise_unidentified():
    rows = drawn_orders(order_chances("mean_variance", prices=(3, 5, 9)), 0, 20)
    rows["accepted"] = rows["wholesale_price"] < 9
    scenario = SCENARIO | {"retailer": {"reservation": 30}}
    (fit,) = nvgame.estimate(scenario, rows, ["mean_variance"]).models
    assert fit.unidentified == ("acceptance_noise",)
    low, high = fit.intervals["variance_aversion"]
    assert low < 0.002 < high


def test_players_who_differ_widen_the_interval():
    rng = np.random.default_rng(0)
    usual = np.linspace(30, 50, 8)
    orders = np.repeat(usual, 25) + rng.normal(0, 1, 200)
    fit = fit_of("cvar", 5, orders, player=np.repeat(list("abcdefgh"), 25))
    levels = 1 - usual * 9 / 500
    width = 2 * stats.t.ppf(0.975, 7) * stats.sem(levels)
    assert np.ptp(fit.intervals["level"]) == pytest.approx(width, rel=0.15)


def test_unidentified_players_are_named_and_can_still_be_played():
    rows = pd.DataFrame(
        {"player": ["Same"] * 8 + ["Low"] * 8, "order": [40] * 8 + [1, 2] * 4, "wholesale_price": 5}
    )
    found = nvgame.estimate(SCENARIO, rows, ["mvsk"], by_player=True)
    assert "do not identify the variance aversion or" in found.notes[0]
    assert found.notes[1].startswith("For 2 of 2 players")
    study = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert study["players"]["Low"][0]["unidentified"] == list(ALL_OF_MVSK)
    said = "variance aversion, skewness seeking, kurtosis aversion and noise not identified"
    shown = section(study)
    assert shown.findings[0].endswith(f": {said}.")
    assert [row[2] for row in shown.tables[-1].rows] == [said] * 2
    contracts = [{"kind": "wholesale", "wholesale_price": 5}]
    played = {"population": found.to_population(), "contracts": contracts, "play": {"rounds": 3}}
    assert np.isfinite(nvgame.run(SCENARIO | played).rounds["order"]).all()
