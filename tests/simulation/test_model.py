import gc
import weakref

import mesa
import numpy as np
import pandas as pd
import pytest
from support.builders import market
from support.catalogue import LAWS, LINEAR_CONTRACTS

import nvgame
from nvgame.scenario import stages
from nvgame.simulation import Manufacturer, Retailer, SupplyChain
from nvgame.solvers import analyst

TWO = [{"kind": "wholesale"}, {"kind": "proportional", "retailer_share": 0.3}]


def scenario(**keys):
    return {"market": market(), "contracts": TWO, "play": {"rounds": 20, "replications": 2}} | keys


def test_the_model_is_two_mesa_agents_who_keep_accounts():
    with SupplyChain(next(stages(nvgame.load_scenario(scenario())))) as model:
        log = model.play(5).rounds
    assert isinstance(model, mesa.Model)
    assert {type(agent) for agent in model.agents} == {Manufacturer, Retailer}
    assert [row["round"] for row in log] == [1, 2, 3, 4, 5]
    total = sum(row["retailer_profit"] for row in log)
    assert model.retailers[0].total_profit == pytest.approx(total)
    ended = weakref.ref(model)
    del model
    gc.collect()
    assert ended() is None


def test_contracts_share_demands_and_replications_do_not():
    demands = nvgame.run(scenario()).rounds.pivot_table(
        "demand", ["replication", "round"], "contract"
    )
    assert demands["wholesale"].equals(demands["proportional"])
    assert not np.isin(demands.loc[1], demands.loc[2]).any()


def test_a_seed_repeats_a_run_and_zero_is_a_seed():
    first, again, other = (nvgame.run(scenario(seed=seed)).rounds for seed in (0, 0, 1))
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert not first["demand"].equals(other["demand"])


def test_the_summary_gives_deal_and_coordination_rates():
    refused = {"kind": "wholesale", "wholesale_price": 9, "side_payment": 50}
    results = nvgame.run(scenario(contracts=[*TWO, refused]))
    assert results.summary["deal_rate"].to_dict() == {
        "wholesale": 1,
        "proportional": 1,
        "wholesale 2": 0,
    }
    assert list(results.summary["coordination_rate"]) == [0, 1, 0]
    declined = results.rounds[~results.rounds["accepted"]]
    assert not declined[["order", "retailer_profit", "manufacturer_profit"]].any(axis=None)


def test_a_standing_offer_is_solved_once(monkeypatch):
    judged, assess = [], analyst.assess
    monkeypatch.setattr(analyst, "assess", lambda *moves: judged.append(moves) or assess(*moves))
    nvgame.run(scenario())
    assert len(judged) == len(TWO)


@pytest.mark.parametrize("seed", range(len(LAWS)))
def test_simulated_moments_meet_computed_ones(seed):
    rounds = 10_000
    contract = {"kind": LINEAR_CONTRACTS[seed % len(LINEAR_CONTRACTS)], "side_payment": 5}
    tables = {"market": market(LAWS[seed]), "retailer": {"reservation": 60}, "seed": seed}
    results = nvgame.run(tables | {"contracts": [contract], "play": {"rounds": rounds}})
    (computed,) = results.outcomes.to_dict("records")
    assert computed["accepted"]
    for role in ("retailer", "manufacturer"):
        deviation = results.rounds[f"{role}_profit"] - computed[f"{role}_mean"]
        names = [f"{role}_{name}" for name in ("variance", "third_moment", "fourth_moment")]
        for power, expected in enumerate([0, *map(computed.get, names)], start=1):
            error = (deviation**power).std() / np.sqrt(rounds)
            assert (deviation**power).mean() == pytest.approx(expected, abs=4.5 * error + 1e-9)
