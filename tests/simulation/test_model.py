import gc
import weakref

import mesa
import numpy as np
import pandas as pd
import pytest
from support.builders import market
from support.catalogue import LAWS, LINEAR_CONTRACTS

import nvgame

TWO = [{"kind": "wholesale"}, {"kind": "proportional", "retailer_share": 0.3}]


def scenario(**keys):
    return {"market": market(), "contracts": TWO, "play": {"rounds": 20, "replications": 2}} | keys


def stepped(steps, *arguments, **keys):
    model = nvgame.SupplyChain(*arguments, **keys)
    for _ in range(steps):
        model.step()
    return model


def test_a_stepped_model_logs_what_a_run_does_and_is_then_freed():
    tables = scenario(retailer={"strategy": {"kind": "noisy", "noise": 2}})
    stored = nvgame.run(tables).rounds.query("contract == 'proportional' and replication == 2")
    model = nvgame.SupplyChain(tables, contract="proportional", replication=2)
    model.run_model()
    pd.testing.assert_frame_equal(model.rounds, stored.reset_index(drop=True), check_exact=True)
    ended = weakref.ref(model)
    del model
    gc.collect()
    assert ended() is None


def test_a_subclass_of_retailer_places_the_logged_orders():
    class Mine(nvgame.Retailer):
        def respond(self, offer):
            assert (self.preference, self.strategy.kind) == (nvgame.RiskNeutral(), "rational")
            assert super().respond(offer).order == pytest.approx(100 / 3)
            return nvgame.Answer(36 + self.model.round)

    model = stepped(3, scenario(), retailer_class=Mine)
    assert model.rounds["order"].tolist() == [37, 38, 39]
    assert model.rounds["manufacturer_profit"].tolist() == pytest.approx([111, 114, 117])
    assert model.retailers.map(type) == [Mine]


def test_a_subclass_of_manufacturer_makes_the_logged_offers_under_any_protocol():
    class Mine(nvgame.Manufacturer):
        def make_offer(self, retailer):
            offer = super().make_offer(retailer)
            offer.terms["wholesale_price"] -= self.model.round
            return offer

    class Own(nvgame.Protocol):
        def negotiate(self, seller, retailer_outlook, contracts):
            return nvgame.Talks(seller.offer())

    for protocol in ("stackelberg", Own()):
        model = stepped(2, scenario(play={"protocol": protocol}), manufacturer_class=Mine)
        assert model.rounds["wholesale_price"].tolist() == pytest.approx([6, 5])


def test_the_data_collector_reads_both_firms():
    model = stepped(5, scenario())
    firms, rounds = model.datacollector.get_agent_vars_dataframe(), model.rounds
    for role in ("retailer", "manufacturer"):
        own = firms[firms["name"] == role]
        assert own["profit"].tolist() == [0, *rounds[f"{role}_profit"]]
        assert own["total_profit"].iloc[-1] == pytest.approx(rounds[f"{role}_profit"].sum())
    chain = model.datacollector.get_model_vars_dataframe()
    assert chain["order"].tolist()[1:] == rounds["order"].tolist()


def test_mesa_can_sweep_the_model():
    parameters = {"scenario": [scenario()], "contract": ["wholesale", "proportional"]}
    rows = mesa.batch_run(nvgame.SupplyChain, parameters, max_steps=3, display_progress=False)
    orders = {(row["contract"], row["name"]): row["order"] for row in rows}
    assert list(orders.values()) == pytest.approx([100 / 3] * 2 + [200 / 3] * 2)


def test_a_round_waits_for_a_move_from_outside():
    model = nvgame.SupplyChain(scenario())
    model.retailers.set("external", True)
    model.step()
    assert (model.pending.firm, model.pending.move) == ("retailer", "answer")
    assert model.pending.offer.terms["wholesale_price"] == pytest.approx(7)
    with pytest.raises(nvgame.InputError, match="waits for the answer"):
        model.step()
    with pytest.raises(nvgame.InputError, match="is negative"):
        model.submit(nvgame.Answer(-1))
    model.submit(nvgame.Answer(12))
    assert (model.pending, model.rounds["order"].tolist()) == (None, [12])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"contract": "wholsale"}, "Did you mean 'wholesale'"),
        ({"replication": 0}, "replication: should be a whole number from 1"),
        ({"retailer_class": nvgame.Manufacturer}, "a subclass of nvgame.Retailer"),
    ],
)
def test_bad_arguments_are_named(keys, message):
    with pytest.raises(nvgame.InputError, match=message):
        nvgame.SupplyChain(scenario(), **keys)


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


def test_a_standing_offer_is_solved_once():
    scored = []

    class Counting(nvgame.RiskNeutral):
        def score(self, profit):
            scored.append(profit)
            return super().score(profit)

    model = stepped(1, scenario(retailer={"preference": Counting()}))
    scored.clear()
    model.run_model()
    assert (model.round, scored) == (20, [])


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
