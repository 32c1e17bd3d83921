"""The agents, treated as a Mesa user would treat them."""

import copy
import json
import math
import pickle

import mesa
import pandas as pd
import pytest
from support.builders import market

import nvgame
from nvgame.report.content import report_of

AT_SIX = {"kind": "wholesale", "wholesale_price": 6}
CAUTIOUS = nvgame.CVaR(level=0.5)
SHOPS = {"retailers": [{"name": "north"}, {"name": "south"}]}
MILLS = {"manufacturers": [{"name": "old"}, {"name": "new"}]}


def scenario(contract=AT_SIX, **keys):
    return {"market": market(), "contracts": [contract], "play": {"rounds": 4}} | keys


def stepped(model, steps=1):
    for _ in range(steps):
        model.step()
    return model


class Steady(nvgame.Retailer):
    def respond(self, offer):
        return nvgame.Answer(37)


def test_an_assigned_strategy_holds_from_the_next_move():
    model = stepped(nvgame.SupplyChain(scenario()))
    model.retailers.set("strategy", nvgame.AnchoringRetailer(mean_pull=1, last_demand_pull=0))
    model.step()
    model.firms["retailer"].strategy = nvgame.TextRetailer(function=lambda prompt: "12")
    model.step()
    model.firms["retailer"].strategy = "rational"
    assert stepped(model).rounds["order"].tolist() == pytest.approx([400 / 9, 50, 12, 400 / 9])


@pytest.mark.parametrize("role", ["retailer", "manufacturer"])
@pytest.mark.parametrize("keys", [{}, {"manufacturer": {"belief": "risk_neutral"}}])
def test_an_assigned_preference_is_played_and_judged_as_the_scenarios_would_be(role, keys):
    tables = scenario("buyback", **keys)
    model = stepped(nvgame.SupplyChain(tables))
    model.firms[role].preference = CAUTIOUS
    stated = nvgame.SupplyChain(tables | {role: tables.get(role, {}) | {"preference": CAUTIOUS}})
    assert model.firms[role].preference == CAUTIOUS
    pd.testing.assert_series_equal(stepped(model).rounds.iloc[1], stepped(stated, 2).rounds.iloc[1])


def test_an_assignment_changes_only_that_firm_of_a_network():
    model = nvgame.SupplyChain(scenario(network={"retailers": [{"name": "shop", "count": 2}]}))
    model.firms["shop 2"].preference = CAUTIOUS
    assert stepped(model).rounds["order"].tolist() == pytest.approx([400 / 9, 200 / 9])


def test_an_assignment_holds_throughout_a_replay():
    tables = scenario(market=market(list(range(10, 110, 10)) * 3), play={"replay": 3})
    model = nvgame.SupplyChain(tables)
    model.retailers.set("preference", CAUTIOUS)
    stated = nvgame.SupplyChain(tables | {"retailer": {"preference": CAUTIOUS}})
    pd.testing.assert_frame_equal(stepped(model, 3).rounds, stepped(stated, 3).rounds)


def test_a_subclass_may_set_its_own_keys():
    class ByClass(nvgame.Retailer):
        preference = CAUTIOUS

    class AtBirth(nvgame.Retailer):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.preference = CAUTIOUS

    for own in (ByClass, AtBirth):
        model = stepped(nvgame.SupplyChain(scenario(), retailer_class=own))
        assert model.order == pytest.approx(200 / 9)


@pytest.mark.parametrize("population", [None, {"retailers": [{"name": "shop", "count": 1}]}])
def test_an_assignment_replaces_a_key_that_the_class_sets(population):
    class ByClass(nvgame.Retailer):
        preference = CAUTIOUS
        strategy = "rational"

    class AtBirth(ByClass):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.preference = nvgame.CVaR(level=0.25)

    model_class = nvgame.Population if population else nvgame.SupplyChain
    for own, first in ((ByClass, 200 / 9), (AtBirth, 300 / 9)):
        model = stepped(model_class(scenario(population=population), retailer_class=own))
        model.retailers.set("preference", "risk_neutral")
        assert stepped(model).rounds["order"].tolist() == pytest.approx([first, 400 / 9])


def test_a_bad_assignment_is_named_and_changes_nothing():
    model = nvgame.SupplyChain(scenario())
    with pytest.raises(nvgame.InputError, match=r"retailer\.strategy.*Did you mean 'noisy'"):
        model.firms["retailer"].strategy = "nosy"
    assert stepped(model).order == pytest.approx(400 / 9)


def test_a_removed_firm_trades_no_more():
    model = stepped(nvgame.SupplyChain(scenario(network=SHOPS | MILLS)))
    model.firms["north"].remove()
    model.firms["old"].remove()
    last = stepped(model).rounds.query("round == 2")
    assert last[["manufacturer", "retailer", "accepted"]].to_numpy().tolist() == [
        ["new", "south", True]
    ]
    assert model.retailers.get("name") == ["south"]
    model.firms["south"].remove()
    model.run_model()
    assert model.rounds["round"].max() == 2


def test_a_round_stops_waiting_for_a_removed_firm():
    model = nvgame.SupplyChain(scenario(network=SHOPS))
    model.firms["north"].external = True
    stepped(model).firms["north"].remove()
    assert stepped(model).rounds[["round", "retailer"]].to_numpy().tolist() == [[1, "south"]]


def test_other_agents_are_stepped_and_numbered_like_any_others():
    rounds = []

    class Watcher(mesa.Agent):
        def step(self):
            rounds.append(self.model.round)

    class Watchful(nvgame.Retailer):
        step = Watcher.step

    model = nvgame.SupplyChain(scenario(), retailer_class=Watchful)
    Watcher(model)
    model.run_model()
    mesa.Agent(model)
    assert rounds == [1, 1, 2, 2, 3, 3, 4, 4]
    assert model.agents.get("unique_id") == [1, 2, 3, 4]


def test_lost_demand_is_unknown_to_a_retailer_who_cannot_see_it():
    seasons = []

    class Observant(Steady):
        def observe(self, season):
            seasons.append(season)

    model = stepped(nvgame.SupplyChain(scenario(), retailer_class=Observant), 12)
    sold_out = (model.rounds["demand"] > 37).tolist()
    assert 0 < sum(sold_out) < 12
    assert [math.isnan(season.short) for season in seasons] == sold_out
    assert [season.sold + season.short for season in seasons] == model.rounds["sold"].tolist()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_sweep_takes_agent_classes(folder, workers):
    swept = scenario(sweep={"market.price": [10, 11]})
    results = nvgame.run(swept, "out", workers=workers, retailer_class=Steady)
    assert set(results.rounds["order"]) == {37}
    assert "As played" in " ".join(report_of(results).lead)
    with pytest.raises(nvgame.InputError, match="your own code"):
        nvgame.run(swept, "out")
    with pytest.raises(nvgame.InputError, match="agent class Steady"):
        nvgame.run("out", "again")


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
@pytest.mark.parametrize(
    "keys",
    [
        {
            "retailer": {"strategy": {"kind": "noisy", "noise": 5}},
            "manufacturer": {"strategy": "bandit"},
        },
        {
            "manufacturer": {
                "strategy": {"kind": "learning", "candidates": ["risk_neutral", CAUTIOUS]}
            }
        },
        {"network": SHOPS | MILLS},
        {"play": {"protocol": "alternating_offers"}, "retailer": {"strategy": "learning"}},
    ],
)
def test_a_copy_plays_on_as_the_model_does(clone, keys):
    model = stepped(nvgame.SupplyChain(scenario("wholesale", **keys)), 2)
    twin = stepped(clone(model), 2)
    assert model.round == 2
    pd.testing.assert_frame_equal(twin.rounds, stepped(model, 2).rounds)


def test_a_step_that_raised_is_taken_up_again():
    failures = [ConnectionError()]

    class Flaky(Steady):
        def respond(self, offer):
            if self.model.round == 2 and failures:
                raise failures.pop()
            return super().respond(offer)

    model = nvgame.SupplyChain(scenario(), retailer_class=Flaky)
    with pytest.raises(ConnectionError):
        model.run_model()
    assert stepped(model, 3).rounds["round"].tolist() == [1, 2, 3, 4]
    assert not model.running


def test_batch_run_varies_demand_by_replication_and_needs_its_own_limit_raised():
    parameters = {"scenario": [scenario(play={"rounds": 1002})], "replication": [1, 2]}
    cut = mesa.batch_run(nvgame.SupplyChain, parameters, display_progress=False)
    whole = mesa.batch_run(nvgame.SupplyChain, parameters, max_steps=2000, display_progress=False)
    assert max(row["Step"] for row in cut) <= 1000 < max(row["Step"] for row in whole)
    assert len({row["total_profit"] for row in whole if row["name"] == "retailer"}) == 2


@pytest.mark.parametrize("names", [("north", "south"), ("south", "north")])
def test_two_outside_retailers_answer_in_either_order(names):
    model = nvgame.SupplyChain(scenario(network=SHOPS))
    model.retailers.set("external", True)
    assert [move.firm for move in stepped(model).pending_moves] == ["north", "south"]
    with pytest.raises(
        nvgame.InputError, match=r"'nort' has no move pending. Did you mean 'north'"
    ):
        model.submit(nvgame.Answer(1), firm="nort")
    for name in names:
        model.submit(nvgame.Answer({"north": 10, "south": 20}[name]), firm=name)
    assert model.rounds[["retailer", "order"]].to_numpy().tolist() == [["north", 10], ["south", 20]]


def test_outside_rivals_make_their_offers_at_once():
    model = nvgame.SupplyChain(scenario("wholesale", network=MILLS))
    model.manufacturers.set("external", True)
    assert len(stepped(model).pending_moves) == 2
    for name, price in (("new", 5), ("old", 6)):
        terms = {"wholesale_price": price, "side_payment": 0}
        model.submit(nvgame.Offer(model.contracts[0], terms), firm=name)
    assert model.rounds["outbid"].tolist() == [True, False]


@pytest.mark.parametrize("role", ["retailer", "manufacturer"])
def test_a_seat_is_shown_plain_data_without_the_other_firms_preference(role):
    weights = {"retailer": 0.00123, "manufacturer": 0.00456}
    firms = {
        k: {"preference": nvgame.MeanVariance(variance_aversion=v)} for k, v in weights.items()
    }
    model = nvgame.SupplyChain(scenario({"kind": "buyback", "side_payment": "free"}, **firms))
    model.firms[role].external = True
    shown = json.dumps(stepped(model).pending.to_dict(), allow_nan=False) + repr(model.pending)
    assert [name for name, weight in weights.items() if str(weight) in shown] == [role]


def test_a_misinformed_manufacturer_is_shown_the_retailer_that_it_believes_in():
    seen = []

    class Prying(nvgame.Manufacturer):
        def make_offer(self, retailer):
            assert isinstance(retailer, nvgame.Retailer)
            assert retailer in list(self.model.retailers)
            offer = super().make_offer(retailer)
            seen.append((retailer.preference, round(retailer.respond(offer).order)))
            return offer

    for belief in ("risk_neutral", None):
        tables = scenario(retailer={"preference": CAUTIOUS}, manufacturer={"belief": belief})
        stepped(nvgame.SupplyChain(tables, manufacturer_class=Prying))
    assert seen == [(nvgame.RiskNeutral(), 44), (CAUTIOUS, 22)]


def test_a_leading_retailers_first_move_is_an_offer():
    model = nvgame.SupplyChain(scenario("wholesale", play={"leader": "retailer"}))
    model.retailers.set("external", True)
    request = stepped(model).pending
    assert (request.kind, request.to_dict()["move"], request.move) == (
        "offer",
        "offer",
        "counteroffer",
    )


def test_a_move_for_a_named_partner_is_never_taken_as_that_partners_own():
    model = nvgame.SupplyChain(scenario(network=SHOPS))
    model.retailers.set("external", True)
    (supplier,) = stepped(model).manufacturers
    with pytest.raises(nvgame.InputError, match="no move is pending with 'south'"):
        model.submit(nvgame.Answer(1), partner="south")
    with pytest.raises(nvgame.InputError, match="'south' has no move pending with 'south'"):
        model.submit(nvgame.Answer(1), firm="south", partner="south")
    model.submit(nvgame.Answer(1), firm="south", partner=supplier.name)
    assert [move.firm for move in model.pending_moves] == ["north"]
