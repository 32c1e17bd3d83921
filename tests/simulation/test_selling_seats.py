"""Every seat chooses the price and the effort: a subclass, words, a person and a learning agent."""

import json
import math

import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test
from support.selling import EFFORT, PRICING, best_decisions, expected_profit, scenario
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app

DECISIONS = ["order", "price", "effort"]
TOML = """
contracts = [{ kind = "wholesale", wholesale_price = 6 }]
play = { rounds = 2 }
[market]
price = 10
cost = 4
salvage = 1
demand = { kind = "uniform", low = 40, high = 140 }
pricing = { kind = "linear", slope = 10, low = 6, high = 14 }
effort = { kind = "additive", cost = 0.25 }
"""


def round_with(response, feature="both"):
    class Stubborn(nvgame.Retailer):
        def respond(self, offer):
            return response

    model = nvgame.SupplyChain(scenario(feature), retailer_class=Stubborn)
    model.step()
    return model


def test_a_subclass_is_paid_and_judged_at_its_own_price_and_effort():
    model = round_with(nvgame.Answer(80, price=12, effort=5))
    row = model.rounds.iloc[0]
    assert row[DECISIONS].tolist() == [80, 12, 5]
    assert row["retailer_utility"] == pytest.approx(expected_profit(80, 12, 5))
    assert row["retailer_profit"] == pytest.approx(11 * min(row["demand"], 80) - 400 - 6.25)
    usual_demand = round_with(nvgame.Answer(80, price=10, effort=0)).rounds["demand"][0]
    assert row["demand"] == pytest.approx(usual_demand - 20 + 5)
    seen = model.match_results[0].seen_by("retailer")
    assert [seen[name] for name in DECISIONS] == [80, 12, 5]


def test_what_a_subclass_leaves_out_is_its_best():
    row = round_with(nvgame.Answer(80)).rounds.iloc[0]
    assert row[DECISIONS].tolist() == pytest.approx([80, *best_decisions()[1:]], rel=1e-4)


@pytest.mark.parametrize(
    ("feature", "keys", "message"),
    [
        ("both", {"price": 15}, "the price is 15, but its range is 6 to 14"),
        ("both", {"price": -1}, "its range is 6 to 14"),
        ("both", {"price": math.nan}, "the price should be a finite number"),
        ("both", {"price": "12"}, "the price should be a finite number"),
        ("both", {"effort": -1}, "the effort, -1, is negative"),
        ("both", {"effort": math.inf}, "the effort should be a finite number"),
        ("both", {"effort": 1e200}, "the effort should be a finite number"),
        ("effort", {"price": 12}, "the market fixes it at 10"),
        ("pricing", {"effort": 2}, "the market has no effort"),
        ("fair retailer", {"price": 12}, "the market fixes it at 10"),
    ],
)
def test_an_illegal_price_or_effort_is_named(feature, keys, message):
    with pytest.raises(nvgame.InputError, match=message):
        round_with(nvgame.Answer(80, **keys), feature)


def test_a_request_shows_the_range_and_how_demand_moves():
    model = nvgame.SupplyChain(scenario())
    model.retailers[0].external = True
    model.step()
    shown = json.loads(json.dumps(model.pending.to_dict(), allow_nan=False))
    assert shown["also_chooses"] == ["price", "effort"]
    assert shown["market"]["pricing"].items() >= PRICING.items()
    assert shown["market"]["effort"].items() >= EFFORT.items()
    assert shown["market"]["demand"]["mean"] == pytest.approx(90)


def replied(*replies, feature="both", keys=(), **retailer):
    script = iter(replies)
    retailer["strategy"] = {"kind": "text", "function": lambda prompt: next(script)}
    return nvgame.run(scenario(feature, keys=keys, retailer=retailer, play={"rounds": 1}))


@pytest.mark.parametrize(
    "reply",
    [
        "order 80, price 12, effort 5",
        "Effort = 5; retail price = 12 and quantity: 80.",
        "I order 80 units, $12, sales effort 5",
        'A price of 11 is too low.\n{"order": 80, "price": 12, "effort": 5}',
    ],
)
def test_named_numbers_are_read(reply):
    assert replied(reply).rounds[DECISIONS].iloc[0].tolist() == [80, 12, 5]


@pytest.mark.parametrize(
    "reply",
    [
        "80",
        "yes",
        "80, 12, 5",
        "order 80, price 12",
        "order 80, price 12, sales 5",
        "order 80, wholesale price 12, effort 5",
        "order 80, price 12, price 13, effort 5",
        "order 80, price 20, effort 5",
    ],
)
def test_any_other_reply_is_asked_again(reply):
    row = replied(reply, "order 70, price 11, effort 0").rounds.iloc[0]
    assert row[[*DECISIONS, "retailer_illegal_moves"]].tolist() == [70, 11, 0, 1]


def test_only_what_is_open_is_asked_for():
    fixed_order = replied("12", "yes", "price 12", feature="pricing", order=60).rounds.iloc[0]
    assert fixed_order[["order", "price", "retailer_illegal_moves"]].tolist() == [60, 12, 2]
    results = replied("70", feature="pricing", keys={"pricing": PRICING | {"low": 14}})
    assert results.rounds[["order", "price"]].iloc[0].tolist() == [70, 14]
    assert "must sell at 14" in results.transcript["prompt"][0]


def test_a_person_is_briefed_and_debriefed_on_all_three(folder):
    (folder / "s.toml").write_text(TOML)
    typed = "80\norder 80, price 12, effort 5\nno\n"
    done = CliRunner().invoke(app, ["play", "s.toml", "--out", "out"], input=typed)
    printed = " ".join(done.output.split())
    assert "sets its price, from 6 to 14. Each 1 more on the price lowers demand by 10" in printed
    assert "order 80; price 12; effort 5;" in printed
    assert "order 80, price 12," in printed.partition("Debrief")[2]
    cost = 2 * expected_profit(*best_decisions()) - expected_profit(80, 12, 5)
    assert float(printed.partition("yours cost you ")[2].split()[0][:-1]) == pytest.approx(
        cost, 2e-3
    )


def test_an_action_places_the_price_and_the_effort():
    env = nvgame.gymnasium_env(scenario(), reward="score")
    env.reset(seed=0)
    effort_share = 5 / env.selling_ranges["effort"][1]
    seen, reward, _, _, info = env.step([80 / env.most_order, 0.5, 2 * effort_share - 1])
    assert [info[name] for name in DECISIONS] == pytest.approx([80, 12, 5])
    assert seen[-2:] == pytest.approx([0.75, effort_share])
    assert reward == pytest.approx(expected_profit(80, 12, 5))
    assert info["regret"] == pytest.approx(expected_profit(*best_decisions()) - reward)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("feature", "play", "sizes"),
    [
        ("both", {}, [2, 3]),
        ("effort", {"leader": "retailer"}, [1, 3]),
        ("fair retailer", {}, [2, 1]),
    ],
)
def test_the_libraries_own_checks_pass(feature, play, sizes):
    game = nvgame.load_scenario(
        scenario(feature, {"kind": "wholesale"}, play={"rounds": 2, **play})
    )
    env = nvgame.pettingzoo_env(game)
    assert [env.action_space(role).shape[0] for role in env.possible_agents] == sizes
    api_test(env, num_cycles=4)
    check_env(nvgame.gymnasium_env(game), skip_render_check=True)
