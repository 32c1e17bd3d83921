"""Results read as orders, and fitted players played as a population. All orders are simulated."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app

MARKET = {"price": 12, "cost": 3, "demand": {"kind": "uniform", "low": 0, "high": 100}}
PULLS = {"mean_pull": 0.35, "last_demand_pull": 0.15}
ANCHORING = {"strategy": {"kind": "anchoring", **PULLS}}


def wholesale(*prices):
    return [{"kind": "wholesale", "wholesale_price": w, "name": f"at {w}"} for w in prices]


def scenario(**keys):
    usual = {"market": MARKET, "contracts": wholesale(4, 9), "retailer": ANCHORING}
    return usual | {"play": {"rounds": 8, "replications": 2}} | keys


def assert_exact_pulls(fit):
    """A retailer without noise is fitted without any only if each last demand is the right one."""
    assert fit.parameters == pytest.approx(PULLS, abs=2e-3)
    assert fit.noise < 0.005


RIVALS = {
    "manufacturers": [{"name": "near"}, {"name": "far", "market": {"cost": 3.5}}],
    "retailers": [{"name": "town"}, {"name": "village", "market": {"price": 14}}],
}
RUNS = {
    "pair": ({}, 1, 32),
    "population": ({"population": {"retailers": [{"name": "shop", "count": 3}]}}, 3, 96),
    "network": ({"network": RIVALS}, 2, 64),
    "swept terms": ({"sweep": {"contracts.0.wholesale_price": [4, 5]}}, 1, 64),
    "swept market": ({"sweep": {"market.demand.high": [100, 300]}}, 1, 64),
    "swept retailer": ({"sweep": {"retailer.reservation": [0, 1]}}, 2, 64),
    "consignment": ({"contracts": [*wholesale(4, 9), "consignment"]}, 1, 32),
    "chosen contract": (
        {"play": {"rounds": 20, "protocol": {"kind": "stackelberg", "choose_contract": True}}},
        1,
        60,
    ),
}


@pytest.mark.parametrize("name", RUNS)
def test_each_kind_of_run_gives_its_players_back(name):
    keys, players, observations = RUNS[name]
    found = nvgame.estimate(nvgame.run(scenario(**keys)), models=["anchoring"], by_player=True)
    assert (len(found.players), found.observations) == (players, observations)
    for (fit,) in found.players.values():
        assert_exact_pulls(fit)


def test_the_table_of_rounds_of_a_network_is_read_alike():
    network = {
        "manufacturers": [{"name": "m", "count": 2}],
        "retailers": [{"name": "r", "count": 2}],
    }
    rounds = nvgame.run(scenario(network=network)).rounds
    assert_exact_pulls(nvgame.estimate(scenario(), rounds, ["anchoring"]).models[0])


def test_the_command_reads_a_game_played_by_hand(folder):
    model = nvgame.SupplyChain(scenario())
    for _ in range(8):
        model.step()
    nvgame.save_rounds(model, "played")
    done = CliRunner().invoke(app, ["estimate", "played", "--model", "anchoring", "--json"])
    assert json.loads(done.stdout)["models"][0]["parameters"] == pytest.approx(PULLS, abs=2e-3)


def test_forfeits_are_not_refusals():
    replies = iter(["30", "what?", "35", "no", "28", "31"])
    player = nvgame.TextRetailer(function=lambda prompt: next(replies), attempts=1)
    keys = {"retailer": {"strategy": player}, "contracts": wholesale(6), "play": {"rounds": 6}}
    results = nvgame.run(scenario(**keys))
    assert nvgame.estimate(results, models=["risk_neutral"]).observations == 5
    assert nvgame.estimate(scenario(**keys), results.rounds, ["risk_neutral"]).observations == 5


def test_a_round_without_an_offer_is_not_a_refusal_of_fixed_terms():
    results = nvgame.run(scenario(contracts=wholesale(4, 9), manufacturer={"reservation": 100}))
    assert results.rounds["accepted"].mean() == 0.5
    found = nvgame.estimate(results, models=["anchoring"])
    assert (found.observations, found.models[0].acceptance_noise) == (16, None)


def test_fixed_terms_that_the_retailer_always_refuses_are_refusals():
    results = nvgame.run(scenario(retailer=ANCHORING | {"reservation": 60}))
    assert results.rounds["accepted"].mean() == 0.5
    assert nvgame.estimate(results, models=["anchoring"]).observations == 32


@pytest.mark.parametrize(
    ("flag", "value", "dtype"),
    [("practice", True, "boolean"), ("retailer_moved_by", "stand-in", "string")],
)
def test_a_flagged_round_is_left_out_but_its_demand_was_seen(flag, value, dtype):
    results = nvgame.run(scenario())
    rounds = results.rounds
    rounds[flag] = pd.array(np.where(rounds["round"] == 3, value, None), dtype)
    rounds.loc[rounds["round"] == 3, "order"] = 1.0
    for orders in (results, rounds):
        found = nvgame.estimate(scenario(), orders, ["anchoring"])
        assert found.observations == 28
        assert_exact_pulls(found.models[0])


def test_markets_are_not_pooled_unnoticed():
    sweep = {"market.price": [12, 20]}
    results = nvgame.run(scenario(sweep=sweep))
    with pytest.raises(nvgame.InputError, match="several markets: 'point 1'"):
        nvgame.estimate(scenario(), results)
    found = nvgame.estimate(results, models=["anchoring"])
    assert "each order is judged in its own setting" in found.notes[0]
    with pytest.raises(nvgame.InputError, match="Choose from: point 1; point 2"):
        found.to_population()
    assert found.to_population(market="point 2")["retailers"][0]["name"] == "pooled"


def test_a_scenario_must_have_the_contracts_of_the_results():
    results = nvgame.run(scenario(contracts=["wholesale", "buyback"]))
    with pytest.raises(nvgame.InputError, match="a contract with a buyback_price"):
        nvgame.estimate(scenario(contracts=["wholesale"]), results)


def test_a_fitted_population_plays_as_the_true_one(folder):
    anchoring = {"kind": "anchoring", **PULLS, "order_noise": 0.3, "acceptance_noise": 25}
    noisy = {"kind": "noisy", "noise": 5, "acceptance_noise": 15}
    retailers = [
        {"name": "anchors", "strategy": anchoring, "reservation": 60},
        {"name": "cautious", "strategy": noisy, "preference": {"kind": "cvar", "level": 0.5}},
    ]
    keys = {"contracts": wholesale(4, 7, 9), "play": {"rounds": 400}}
    truth = nvgame.run(scenario(population={"retailers": retailers}, **keys), out="truth").rounds
    table = nvgame.estimate("truth", models=["cvar", "anchoring"], by_player=True).to_population()
    assert json.loads(json.dumps(table)) == table
    assert table["observed_terms"] == {"wholesale_price": [4, 9], "side_payment": [0, 0]}
    assert [each["strategy"]["kind"] for each in table["retailers"]] == ["anchoring", "noisy"]
    fitted = nvgame.run(scenario(population=table, seed=1, **keys)).rounds
    assert truth["accepted"].mean() < 0.9
    for key, old in truth.groupby(["retailer", "contract"]):
        new = fitted.groupby(["retailer", "contract"]).get_group(key)
        rate = (old["accepted"].mean() + new["accepted"].mean()) / 2
        error = (2 * rate * (1 - rate) / 400) ** 0.5
        assert abs(new["accepted"].mean() - old["accepted"].mean()) <= 3 * error
        old_orders, new_orders = (each["order"][each["accepted"]] for each in (old, new))
        error = old_orders.std() * (1 / len(old_orders) + 1 / len(new_orders)) ** 0.5
        assert new_orders.mean() == pytest.approx(old_orders.mean(), abs=3 * error)
        assert new_orders.std() == pytest.approx(old_orders.std(), abs=3 * error / 2**0.5)


ORDERS = pd.DataFrame(
    {
        "player": [1] * 6 + [2] * 6,
        "wholesale_price": [4, 5] * 3 + [8, 9] * 3,
        "order": [60, 55, 58, 52, 63, 54, 40, 36, 43, 39, 41, 35],
    }
)
PLAIN = {"market": MARKET, "contracts": ["wholesale"]}


def test_picked_players_bring_their_own_range_of_terms_and_no_unfitted_pull():
    found = nvgame.estimate(PLAIN, ORDERS, ["anchoring"], by_player=True)
    table = found.to_population([2], copies=3)
    (entry,) = table["retailers"]
    assert (entry["name"], entry["count"], entry["strategy"]["last_demand_pull"]) == ("2", 3, 0)
    assert table["observed_terms"]["wholesale_price"] == [8, 9]


def test_the_last_pull_is_capped_as_in_the_fit():
    model = {"kind": "anchoring", "mean_pull": 0.75, "last_demand_pull": 0.5}
    found = nvgame.estimate(PLAIN, ORDERS, [model])
    (entry,) = found.to_population()["retailers"]
    assert found.models[0].parameters["last_demand_pull"] == 0.25
    assert entry["strategy"]["last_demand_pull"] == 0.25


@pytest.mark.parametrize(
    ("by_player", "keys", "message"),
    [
        (False, {"players": [1]}, "by_player=True"),
        (True, {"players": [3]}, "'3' was not fitted"),
        (True, {"players": []}, "is empty"),
        (True, {"copies": 0}, "copies"),
        (True, {"copies": 10**6}, "a role may have"),
        (True, {"market": "A"}, "name no markets"),
    ],
)
def test_a_bad_request_for_a_population_is_named(by_player, keys, message):
    found = nvgame.estimate(PLAIN, ORDERS, ["anchoring"], by_player=by_player)
    with pytest.raises(nvgame.InputError, match=message):
        found.to_population(**keys)


@pytest.mark.parametrize(
    ("keys", "message"), [({"orders": ORDERS}, "scenario"), ({"scenario": PLAIN}, "orders")]
)
def test_only_results_can_stand_alone(keys, message):
    with pytest.raises(nvgame.InputError, match=f"{message}.* missing"):
        nvgame.estimate(**keys)
