"""Preferences recovered from simulated orders."""

import json

import numpy as np
import pandas as pd
import pytest
from support.logit import SCENARIO, TRUTHS, drawn_orders, order_chances
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app

MV = order_chances("mean_variance")


@pytest.mark.parametrize("kind", TRUTHS)
def test_the_truth_is_recovered_and_ranked_first(kind):
    orders = drawn_orders(order_chances(kind), 0, each=400)
    best = nvgame.estimate(SCENARIO, orders, list(TRUTHS)).models[0]
    assert best.kind == kind
    assert best.noise == pytest.approx(8, rel=0.1)
    for name, value in TRUTHS[kind].items():
        low, high = best.intervals[name]
        assert abs(best.parameters[name] - value) < 0.75 * (high - low) < 2 * abs(value)
    assert best.preference == nvgame.Preference.build({"kind": kind, **best.parameters})


def test_intervals_cover_and_mvsk_is_not_preferred_to_a_true_mv():
    scenario, covered = nvgame.load_scenario(SCENARIO), 0
    for seed in range(40):
        models = ["mvsk"] * (seed < 5) + ["mean_variance"]
        best = nvgame.estimate(scenario, drawn_orders(MV, seed), models).models[0]
        assert best.kind == "mean_variance"
        covered += (
            best.intervals["variance_aversion"][0]
            <= 0.002
            <= best.intervals["variance_aversion"][1]
        )
    assert covered >= 35


def rounds_of(strategy, **retailer):
    scenario = SCENARIO | {
        "contracts": ["wholesale"],
        "retailer": {"strategy": strategy, **retailer},
    }
    sweep = {"contracts.0.wholesale_price": [3, 5, 7, 9]}
    return nvgame.run(scenario | {"play": {"rounds": 30}, "sweep": sweep}).rounds


def test_the_log_of_an_anchoring_retailer_gives_its_pulls_back():
    pulls = {"mean_pull": 0.35, "last_demand_pull": 0.15}
    found = nvgame.estimate(
        SCENARIO, rounds_of({"kind": "anchoring", **pulls}), ["cvar", "anchoring"]
    )
    assert found.models[0].parameters == pytest.approx(pulls, abs=1e-3)


def test_a_plug_in_is_fitted_also_with_refusals_and_held_out_rounds():
    class MeanLessSd(nvgame.Preference):
        kind = "mean_less_sd"
        cash_additive = True
        weight: float

        def score(self, profit):
            return profit.mean - self.weight * profit.sd

    rounds = rounds_of(
        {"kind": "noisy", "noise": 3}, preference=MeanLessSd(weight=0.4), reservation=8
    )
    assert rounds["accepted"].mean() == 0.75
    scenario = SCENARIO | {"retailer": {"reservation": 8}}
    best, other = nvgame.estimate(
        scenario, rounds, ["risk_neutral", "mean_less_sd"], holdout=0.3
    ).models
    assert best.parameters["weight"] == pytest.approx(0.4, abs=0.05)
    assert other.clearly_worse


def test_one_price_cannot_tell_models_apart():
    orders = drawn_orders({4: MV[4]}, 0)
    found = nvgame.estimate(SCENARIO, orders, ["mean_variance", "cvar"])
    assert "cannot tell these models apart" in found.notes[0]


def test_the_command_fits_by_player_and_names_absurd_orders(folder):
    timid = drawn_orders(order_chances("cvar"), 1, 20).assign(player="<b>Ann")
    orders = pd.concat([drawn_orders(MV, 1, 20).assign(player="Bo"), timid], ignore_index=True)
    orders.loc[3, "order"] = 5000
    orders.assign(market="x").to_csv("orders.csv", index=False, sep=";", decimal=",")
    demand = '{ kind = "uniform", low = 0, high = 100 }'
    (folder / "s.toml").write_text(f"[market]\nprice=10\ncost=2\nsalvage=1\ndemand={demand}")
    command = ["estimate", "x=s.toml", "orders.csv", "--by-player", "--model", "cvar"]
    found = json.loads(CliRunner().invoke(app, [*command, "--json", "--out", "out"]).stdout)
    assert (found["absurd_rows"], found["observations"]) == ([5], 159)
    assert found["players"]["<b>Ann"][0]["parameters"]["level"] == pytest.approx(0.4, abs=0.05)
    assert "<b>Ann" not in (folder / "out" / "estimate.html").read_text("utf-8")
    assert "row 5 (5000, player Bo)" in " ".join(CliRunner().invoke(app, command).stdout.split())


@pytest.mark.parametrize(
    ("columns", "models", "message"),
    [
        ({"order": [5, -1], "wholesale_price": 4}, None, "row 2 has an order"),
        ({"order": [5, 6], "wholesale_price": [4, np.nan]}, None, "row 2 has an order and no"),
        ({"order": [5, 6], "wholesale_price": 40}, None, "out of range"),
        ({"order": [5, 6]}, None, "which contract"),
        (
            {"order": [5, 6], "wholesale_price": 4, "market": ["a", "b"]},
            None,
            "a scenario for each",
        ),
        ({"order": [5, 6], "wholesale_price": 4}, ["cvra"], "Did you mean 'cvar'"),
    ],
)
def test_bad_input_is_named(columns, models, message):
    with pytest.raises(nvgame.InputError, match=message):
        nvgame.estimate(SCENARIO, pd.DataFrame(columns), models)


@pytest.mark.parametrize("measure", ["cvar", "entropic", "probability"])
@pytest.mark.parametrize("refusals", [0, 1])
def test_a_target_that_no_order_reaches_is_no_error(measure, refusals):
    orders = {"wholesale_price": [5, 7, 9], "order": [33, 21, 8 - 8 * refusals]}
    orders["accepted"] = [True, True, not refusals]
    model = {"kind": "target", "measure": measure, "target_share": 50}
    (fit,) = nvgame.estimate(SCENARIO, pd.DataFrame(orders), [model]).models
    assert np.isfinite(fit.log_likelihood)


def test_a_target_is_recovered():
    preference = {"kind": "target", "target_share": 0.1}
    orders = rounds_of({"kind": "noisy", "noise": 1}, preference=preference, reservation="none")
    orders = orders.loc[orders["wholesale_price"] < 9, ["wholesale_price", "order"]]
    best = nvgame.estimate(SCENARIO, orders, ["risk_neutral", "target"]).models[0]
    assert best.parameters == {"target_share": pytest.approx(0.1, rel=0.1)}
