"""Populations: who meets whom, what each firm knows, and what is logged."""

import copy
import os
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import nvgame
from tests.support.builders import market

BUYBACK = {"kind": "buyback", "buyback_price": 3}
CAUTIOUS = {"kind": "cvar", "level": 0.5}
RETAILERS = [
    {"name": "neutral", "count": 2},
    {"name": "cautious", "count": 2, "preference": CAUTIOUS},
]
BARGAINING = {"kind": "alternating_offers"}


def scenario(contract="wholesale", rounds=10, tables=None, **population):
    keys = {"market": market(), "contracts": [contract], "play": {"rounds": rounds}}
    return keys | (tables or {}) | {"population": population}


def played(source, **keys):
    model = nvgame.Population(source, **keys)
    model.run_model()
    return model


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"retailer": {"preference": CAUTIOUS}, "manufacturer": {"belief": "risk_neutral"}},
        {"retailer": {"strategy": {"kind": "noisy", "noise": 5, "acceptance_noise": 30}}},
        {"retailer": {"strategy": "learning"}, "manufacturer": {"strategy": "bandit"}},
        {
            "retailer": {"strategy": "anchoring"},
            "manufacturer": {"strategy": {"kind": "noisy", "noise": 4}},
        },
        {
            "retailer": {"reservation": 80},
            "manufacturer": {"strategy": "conceding", "belief": {"kind": "cvar", "level": 0.1}},
        },
        {
            "retailer": {"preference": CAUTIOUS},
            "manufacturer": {
                "strategy": {"kind": "learning", "candidates": ["risk_neutral", CAUTIOUS]}
            },
        },
        {"play": {"rounds": 3, "protocol": BARGAINING}},
        {"play": {"rounds": 3, "leader": "retailer"}},
        {"market": market(effort={"kind": "additive", "cost": 0.5})},
    ],
)
def test_a_population_of_one_pair_gives_the_two_firm_games_rounds(tables):
    source = scenario(BUYBACK, tables=tables)
    pair = nvgame.SupplyChain({key: source[key] for key in source.keys() - {"population"}})
    pair.run_model()
    columns = pair.rounds.columns.drop(["manufacturer", "retailer"])
    pd.testing.assert_frame_equal(
        played(source).rounds[columns], pair.rounds[columns], check_exact=True
    )


def test_solve_gives_each_pair_of_types_its_two_firm_outcome():
    manufacturers = [{"name": "cautious", "preference": CAUTIOUS}, {"name": "neutral", "count": 0}]
    solution = nvgame.solve(scenario(BUYBACK, manufacturers=manufacturers, retailers=RETAILERS))
    assert len(solution) == 4
    alone = {"market": market(), "contracts": [BUYBACK], "retailer": {"preference": CAUTIOUS}}
    assert solution["buyback", "neutral", "cautious"].terms == nvgame.solve(alone)[0].terms


def test_all_pairings_are_equally_likely_and_those_left_over_sit_out():
    """Two manufacturers and three retailers pair in 6 ways. Each count has an SD of 12.9."""
    makers = [{"name": "maker", "count": 2}]
    source = scenario(rounds=1200, manufacturers=makers, retailers=[{"name": "shop", "count": 3}])
    rounds = played(source, collect=False).rounds
    partners = rounds.pivot(index="round", columns="manufacturer", values="retailer")
    counts = partners.value_counts()
    assert len(rounds) == 2400
    assert len(counts) == 6
    assert np.abs(counts - 200).max() < 4 * 12.9


def test_fixed_pairs_stay_together_and_a_removed_firms_partner_sits_out():
    model = nvgame.Population(scenario(retailers=RETAILERS, matching="fixed"))
    model.step()
    model.firms["retailer 2"].remove()
    model.run_model()
    meetings = model.rounds.groupby(["manufacturer", "retailer"]).size()
    assert sorted(meetings) == [1, 10, 10, 10]
    assert model.population.query("round == 2")["count"].tolist() == [4, 1, 2]


def test_a_retailers_seasons_depend_only_on_its_number():
    few = scenario(manufacturers=[{"name": "m", "count": 2}], retailers=RETAILERS)
    many = scenario(BUYBACK, retailers=[{"name": "shop", "count": 9}])
    both = played(few).rounds.merge(played(many).rounds, on=["round", "retailer"])
    assert len(both) == 20
    assert both["demand_x"].equals(both["demand_y"])
    assert both["demand_x"].is_unique


def test_a_manufacturer_knows_its_partner_unless_it_knows_only_the_mix():
    retailers = [RETAILERS[0], RETAILERS[1] | {"count": 6, "reservation": 30}]
    manufacturers = [
        {"name": "sees", "count": 4},
        {"name": "blind", "count": 4, "belief": "population"},
    ]
    source = scenario(BUYBACK, manufacturers=manufacturers, retailers=retailers)
    rounds = played(source).rounds
    prices = rounds.groupby("manufacturer_type")["wholesale_price"].unique()
    candidates = ["risk_neutral", {"preference": CAUTIOUS, "reservation": 30}]
    belief = {"candidates": candidates, "prior": [2, 6]}
    alone = {"market": market(), "contracts": [BUYBACK], "manufacturer": {"belief": belief}}
    assert len(prices["sees"]) == 2
    assert list(prices["blind"]) == pytest.approx([nvgame.solve(alone)[0].terms["wholesale_price"]])
    assert {
        each.terms["wholesale_price"] for each in nvgame.solve(source) if "blind" in each.edge
    } == set(prices["blind"])


def test_the_mix_that_a_manufacturer_knows_is_the_present_one():
    anchoring = {
        "name": "anchoring",
        "count": 0,
        "strategy": {"kind": "anchoring", "last_demand_pull": 0},
    }
    source = scenario(
        tables={"manufacturer": {"belief": "population"}}, retailers=[RETAILERS[0], anchoring]
    )
    model = nvgame.Population(source)
    model.step()
    for retailer in model.retailers:
        model.change_type(retailer, "anchoring")
    model.step()
    # Orders are 100 (10 - w) / 9, and then half of that plus 25.
    assert model.rounds["wholesale_price"].tolist() == pytest.approx([7, 7, 9.25, 9.25], abs=1e-4)
    assert model.type_of(retailer) == "anchoring"


def test_a_manufacturer_keeps_what_it_has_learnt_when_its_partner_changes():
    """A bandit tries each of its 15 prices once before it repeats any."""
    tables = {"manufacturer": {"strategy": "bandit"}}
    retailers = [RETAILERS[0], RETAILERS[1] | {"reservation": 10}]
    rounds = played(scenario(rounds=15, tables=tables, retailers=retailers)).rounds
    assert rounds.groupby("manufacturer")["retailer_type"].nunique().tolist() == [2] * 4
    assert rounds.groupby("manufacturer")["wholesale_price"].nunique().tolist() == [15] * 4


def test_each_firm_plays_by_the_value_that_it_drew():
    draw = {"preference": {"level": {"kind": "uniform", "low": 0.2, "high": 0.8}}}
    retailers = [{"name": "shop", "count": 30, "preference": "cvar", "draw": draw}]
    source = scenario({"kind": "wholesale", "wholesale_price": 7}, 1, retailers=retailers)
    results = nvgame.run(source)
    levels = results.draws.set_index("firm")["value"]
    orders = results.rounds.set_index("retailer")["order"]
    assert levels.between(0.2, 0.8).all()
    assert levels.is_unique
    assert orders.to_numpy() == pytest.approx(
        (1 - levels[orders.index].to_numpy()) * 100 / 3, rel=1e-5
    )
    assert results.outcomes["order"].item() == pytest.approx(50 / 3, rel=1e-5)
    assert nvgame.run(results.scenario).draws.equals(results.draws)


def test_an_assigned_preference_holds_from_the_next_move_of_a_waiting_round():
    model = nvgame.Population(
        scenario({"kind": "wholesale", "wholesale_price": 7}, retailers=RETAILERS)
    )
    for manufacturer in model.manufacturers:
        manufacturer.external = True
    model.step()
    model.firms["retailer 1"].preference = CAUTIOUS
    for request in reversed(model.pending_moves):
        model.submit(model.match_of(request).strategy_move(), firm=request.firm)
    assert model.rounds["order"].tolist() == pytest.approx(
        [50 / 3, 100 / 3, 50 / 3, 50 / 3], rel=1e-5
    )
    assert model.rounds["retailer_regret"].eq(0).all()


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_plays_on_as_the_original_does(clone):
    imitation = {"rate": 0.5, "intensity": 0.01, "mutation": 0.1}
    tables = {"manufacturer": {"strategy": "bandit"}}
    model = nvgame.Population(scenario(tables=tables, retailers=RETAILERS, imitation=imitation))
    model.step()
    twin = clone(model)
    model.run_model()
    twin.run_model()
    assert twin.rounds.equals(model.rounds)


def test_the_summaries_by_type_are_the_means_of_the_log():
    manufacturers = [{"name": "a", "count": 2}, {"name": "b", "strategy": "bandit"}]
    sweep = {"population.retailers.cautious.count": [0, 3]}
    tables = {"play": {"rounds": 8, "replications": 3}, "sweep": sweep}
    results = nvgame.run(scenario(tables=tables, manufacturers=manufacturers, retailers=RETAILERS))
    rounds = results.rounds
    pairs = ["point", "manufacturer_type", "retailer_type"]
    expected = rounds.groupby(pairs)["retailer_profit"].mean()
    found = results.by_pair.set_index(pairs)["retailer_profit"]
    assert found.to_dict() == pytest.approx(expected.to_dict())
    own = results.by_type.query("role == 'manufacturer'").set_index(["point", "type"])["profit"]
    expected = rounds.groupby(pairs[:2])["manufacturer_profit"].mean()
    assert own.to_dict() == pytest.approx(expected.to_dict())
    assert results.summary["rounds"].tolist() == [48, 72]
    shares = results.type_shares.query("type == 'cautious'").groupby("point")["share"].mean()
    assert shares.tolist() == pytest.approx([0, 0.6])


@pytest.mark.skipif(os.name != "posix", reason="sends SIGKILL")
def test_a_killed_and_resumed_run_equals_an_undisturbed_one(folder):
    noisy = {"name": "noisy", "count": 3, "strategy": "noisy", "draw": {"strategy.noise": [2, 9]}}
    imitation = {"rate": 0.5, "intensity": 0.01, "mutation": 0.1}
    tables = {"play": {"rounds": 4, "replications": 16}}
    source = scenario(tables=tables, retailers=[*RETAILERS, noisy], imitation=imitation)
    kill = "lambda done, _: done > 3 and os.kill(os.getpid(), 9)"
    code = f"import nvgame, os; nvgame.run({source}, 'out', progress={kill})"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == -9
    assert nvgame.load_results("out").missing_replications > 0
    resumed = nvgame.run(source, "out")
    undisturbed = nvgame.run(source)
    for table in ("rounds", "population", "draws", "summary", "by_type", "by_pair"):
        pd.testing.assert_frame_equal(
            getattr(resumed, table), getattr(undisturbed, table), check_exact=True
        )


def test_terms_outside_the_data_are_warned_of():
    observed = {"wholesale_price": [6, 8], "side_payment": [0, 0]}
    tables = {"contracts": ["wholesale", {"kind": "wholesale", "wholesale_price": 9}, BUYBACK]}
    inside, dearer, returns = nvgame.solve(scenario(tables=tables, observed_terms=observed))
    assert inside.warnings == ()
    assert "the wholesale price is 9, where the data have 6 to 8" in dearer.warnings[0]
    assert "the data have no buyback price" in returns.warnings[0]


NORMAL = {"kind": "normal", "mean": 0.5, "sd": 0.2}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (scenario(tables={"network": {}}), "population: does not go together with a network"),
        (
            scenario(tables={"play": {"replay": 3}}),
            "population: does not go together with a replay",
        ),
        (scenario(retailers=[]), "population.retailers: has no firms"),
        (scenario(manufacturers=[{"name": "a", "count": 0}]), "manufacturers: has no firms"),
        (scenario(retailers=[{"name": "a", "count": 10**9}]), "a role may have 20,000"),
        (scenario(retailers=[{"name": "a"}, {"name": "a"}]), "the name 'a' twice"),
        (scenario(rounds=1000, retailers=[{"name": "a", "count": 5000}]), "would log 5,000,000"),
        (scenario(imitation={"rate": 2, "intensity": 1}), "imitation.rate"),
        (
            scenario(
                retailers=[
                    {"name": "a", "preference": "cvar", "draw": {"preference.level": NORMAL}}
                ]
            ),
            r"retailers\[0\].draw: can give level .*, and then preference.level",
        ),
        (
            scenario(retailers=[{"name": "a", "draw": {"preferense.level": NORMAL}}]),
            "preferense: unknown key",
        ),
        (
            scenario(
                {"kind": "wholesale", "side_payment": "free"},
                manufacturers=[{"name": "b", "strategy": "bandit"}],
            ),
            "between 'b' and 'retailer'",
        ),
        (
            {"market": market(), "manufacturer": {"belief": "population"}},
            r"only in .* \[population\]",
        ),
    ],
)
def test_what_cannot_be_played_is_refused(source, message):
    with pytest.raises(nvgame.InputError, match=message):
        nvgame.load_scenario(source)


def test_each_model_refuses_the_others_scenario():
    with pytest.raises(nvgame.InputError, match=r"nvgame\.Population"):
        nvgame.SupplyChain(scenario())
    with pytest.raises(nvgame.InputError, match=r"nvgame\.SupplyChain"):
        nvgame.Population("textbook")


ENVIOUS = {"kind": "inequity_averse", "envy": 0.4}
DRAWN_ENVY = {"preference.envy": {"kind": "uniform", "low": 0, "high": 1}}


@pytest.mark.parametrize(
    ("keys", "swept"),
    [
        ({"preference": ENVIOUS, "draw": DRAWN_ENVY}, "population.retailers.a.preference.envy"),
        ({"draw": DRAWN_ENVY}, "retailer.preference.envy"),
        ({"preference": ENVIOUS}, "retailer.preference.envy"),
    ],
)
def test_a_swept_key_that_no_firm_would_take_is_refused(keys, swept):
    tables = {"retailer": {"preference": ENVIOUS}, "sweep": {swept: [0, 2]}}
    with pytest.raises(nvgame.InputError, match="would change nothing"):
        nvgame.load_scenario(scenario(tables=tables, retailers=[{"name": "a"} | keys]))


def test_a_key_that_one_type_takes_may_be_swept():
    tables = {"retailer": {"preference": ENVIOUS}, "sweep": {"retailer.preference.envy": [0, 2]}}
    assert nvgame.load_scenario(scenario(tables=tables, retailers=RETAILERS)).points.size == 2


def test_whole_units_need_whole_drawn_orders():
    def drawing(law):
        types = [{"name": "a", "count": 3, "draw": {"order": law}}]
        return scenario(tables={"market": market(whole_units=True)}, retailers=types)

    with pytest.raises(nvgame.InputError, match=r"draw\.order: can be a fraction"):
        nvgame.load_scenario(drawing({"kind": "uniform", "low": 20, "high": 40}))
    assert set(played(drawing([20, 25, 40])).rounds["order"]) <= {20, 25, 40}


def test_a_subclass_that_plays_otherwise_is_not_foreseen_as_its_parent():
    class Exact(nvgame.AnchoringRetailer):
        def start(self, rng):
            return nvgame.Buyer()

    knowing = [{"name": "m", "belief": "population"}]
    types = {"manufacturers": knowing, "retailers": [{"name": "r", "strategy": Exact()}]}
    results = nvgame.run(scenario(rounds=1, **types))
    assert results.rounds["wholesale_price"].item() == pytest.approx(7)
    assert "cannot foresee" in " ".join(results.warnings["message"])
