"""Firms that answer in words: scripted replies, and a person on standard input."""

import csv

import pytest
from support.builders import market
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.report.content import report_of

AT_SIX = {"kind": "wholesale", "wholesale_price": 6}
SECRET = {"kind": "mean_variance", "variance_aversion": 0.00123}
ECHO = "The retailer pays the wholesale price for each unit, which is 6."
ECHO_OF_NO = "You can simply reply with one number, or else a word to decline."
TOML = """
contracts = [{ kind = "wholesale" }]
market = { price = 10, cost = 4, salvage = 1, demand = { kind = "uniform", low = 0, high = 100 } }
play = { rounds = 3, protocol = "PROTOCOL" }
"""


def scripted(*replies, role="retailer", contract=AT_SIX, rounds=1, out=None, **play):
    script = iter(replies)
    strategy = {"kind": "text", "function": lambda prompt: next(script)}
    firms = {"manufacturer": {"preference": SECRET}, role: {"strategy": strategy}}
    play = {"rounds": rounds, **play}
    return nvgame.run({"market": market(), "contracts": [contract], "play": play, **firms}, out)


@pytest.mark.parametrize(
    ("reply", "order"),
    [
        ("40", 40),
        ("I would order 1,200 units.", 1200),
        ('```json\n{"order": 37.5, "why": "a price of 6"}\n```', 37.5),
        ("The margin is 4 and the loss 5, so 44%.\n**Answer:** 44", 44),
        ("My last order of 50 was too high.\n\nAnswer:\n35", 35),
        ("No problem.\nAnswer: I'll take 40.", 40),
        ("order_quantity: 33.3", 33.3),
        ('Here it is.\n{\n  "accept": true,\n  "order": 42\n}', 42),
        ('{"accept": false, "order": 0}', 0),
        ("6 is too dear.\nFinal answer: no", 0),
        ("<think>Perhaps 10, or no.</think>Order: 12.", 12),
        ("I accept and order 30 units.", 30),
        ("yes, 30", 30),
        ("Accept. order = 30", 30),
        ("I'd take 30", 30),
        ("Demand is uncertain.\nI order 30 units.", 30),
        ("No.", 0),
        ("I decline.", 0),
    ],
)
def test_a_move_is_read_from_free_text(reply, order):
    results = scripted(reply)
    assert (results.rounds["order"].item(), len(results.transcript)) == (order, 1)


UNCLEAR = [
    *[
        "",
        "lots",
        "-5",
        "order 30 to 40",
        "12,5",
        "0,125",
        "1e999",
        "no, 50",
        None,
        ECHO,
        ECHO_OF_NO,
    ],
    "Answer:\n1. Demand is uniform.\n2. So I choose 33",
    "Order quantity = 100 * 3/9 = 33",
    "3*9",
    "My last order of 50 was too high, so I will take 35",
    "No problem, I'll take 40",
    '{"accept": false, "order": 42}',
    '{"order": 42, "order": 24}',
    '{"order": 42}\n{"order": 24}',
    '{"error": {"code": 429}}',
    '{"status": 429}',
    "Error 429: rate limit exceeded",
    "Error 429",
    "accept: 1",
    "Too many requests.\n429",
    "Should I refuse?\nNo",
    "Order: 50\nOrder: 35",
    "Order: 50\nAnswer: 35",
    "accept: false\norder: 42",
    "I decline this offer. Had the price been 5,\nI would order 50",
    "I order 30 units at $7.\n\nExpected leftover:\nstock: 4.5",
    "Order: 50\nOn second thoughts, fewer.",
    "<think>Perhaps\norder = 10",
    *["2k", "40%", "1/3", "1 200", "$40", "3 dozen", "not 40", "yes", "price 6", "40?"],
]


@pytest.mark.parametrize("reply", UNCLEAR)
def test_a_reply_that_is_illegal_or_unclear_is_asked_again(reply):
    results = scripted(reply, "25")
    assert results.rounds[["order", "retailer_illegal_moves"]].to_numpy().tolist() == [[25, 1]]
    assert "could not be played" in results.transcript["prompt"][1]


def test_three_bad_replies_forfeit_the_round_and_play_goes_on():
    results = scripted("a", "b", "c", "20", rounds=2)
    found = results.rounds[["accepted", "retailer_forfeits", "retailer_illegal_moves"]]
    assert found.to_numpy().tolist() == [[False, 1, 3], [True, 0, 0]]
    assert "Round 1: wholesale price 6; no deal" in results.transcript["prompt"][3]


def test_a_prompt_hides_the_other_firms_preference_and_the_coming_demand():
    results = scripted("20", "20", rounds=2)
    first, second = results.transcript["prompt"]
    demands = [f"demand {each:.5g}" for each in results.rounds["demand"]]
    assert ["0.00123" in second, demands[0] in first, demands[1] in second] == [False] * 3
    assert demands[0] in second


def test_a_manufacturers_terms_are_read_and_checked():
    replies = "wholesale price = 3, buyback_price: 2", "Buyback price of 5 and wholesale price 8"
    results = scripted(*replies, role="manufacturer", contract="buyback")
    assert results.rounds[["wholesale_price", "order"]].iloc[0].tolist() == pytest.approx([8, 40])
    assert "outside its range" in results.transcript["fault"][0]


@pytest.mark.parametrize(
    "reply",
    [
        "option 2, exercise 5",
        "exercise price: $5; option_price = 2",
        '{"option_price": 2, "exercise_price": 5}',
    ],
)
def test_terms_go_by_their_names(reply):
    rounds = scripted(reply, role="manufacturer", contract="option").rounds
    assert rounds[["option_price", "exercise_price"]].iloc[0].tolist() == [2, 5]


@pytest.mark.parametrize(
    "reply",
    ["2, 5", "option 2", "price 2, price 5", "option 2, exercise 5, option 3", "option 2, tip 5"],
)
def test_terms_that_are_not_each_named_once_are_asked_again(reply):
    results = scripted(reply, "no", role="manufacturer", contract="option")
    assert results.transcript["legal"].tolist() == [False, True]


@pytest.mark.parametrize("reply", ["my share 0.3", "our share = 0.3", "I'll take 0.3"])
def test_a_manufacturers_own_share_is_not_played_as_the_retailers(reply):
    results = scripted(reply, "retailer share 0.7", role="manufacturer", contract="proportional")
    assert results.rounds["retailer_share"].item() == 0.7


def test_a_leader_who_may_choose_names_the_contract():
    script = iter(["wholesale price = 7", "buyback: wholesale 8, buyback 5"])
    scenario = {
        "market": market(),
        "manufacturer": {"strategy": nvgame.TextManufacturer(function=lambda _: next(script))},
        "contracts": ["wholesale", "buyback"],
        "play": {"protocol": {"kind": "stackelberg", "choose_contract": True}},
    }
    model = nvgame.SupplyChain(scenario, "manufacturer's choice")
    model.step()
    assert model.rounds[["offered", "buyback_price"]].iloc[0].tolist() == ["buyback", 5]


def test_it_plays_as_follower_and_as_bargainer():
    stocked = scripted("35", role="manufacturer", contract="consignment", leader="retailer")
    assert stocked.rounds["order"].item() == 35
    talks = scripted("no", "4.5", "50", contract="wholesale", protocol="alternating_offers")
    assert talks.offers["proposer"].tolist() == ["manufacturer", "retailer"]


def test_replies_stay_text_in_every_output(folder):
    scripted("=HYPERLINK(1,2)", "<script>alert(1,2)</script>\ud800\x0b", "7", out="out")
    assert "<script>alert" not in nvgame.write_report("out").read_text("utf-8")
    nvgame.export("out")
    with (folder / "out/export/transcript.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["reply"] == "'=HYPERLINK(1,2)"


@pytest.mark.parametrize("out", [None, "out"])
def test_finished_rounds_are_kept_if_the_function_raises(folder, out):
    def chat(prompt):
        if "This is round 3" in prompt:
            raise ConnectionError("the service is down")
        return "30"

    scenario = {"market": market(), "retailer": {"strategy": nvgame.TextRetailer(function=chat)}}
    with pytest.raises(ConnectionError) as caught:
        nvgame.run(scenario, out)
    results = nvgame.load_results(out) if out else caught.value.results
    assert (results.rounds["order"].tolist(), results.unfinished) == ([30, 30], 1)
    assert "the service is down" in report_of(results).lead[0]


def test_a_league_ranks_strategies_on_the_same_seasons():
    players = [
        nvgame.TextRetailer(function=lambda _: "?", name="mute"),
        nvgame.TextRetailer(function=lambda _: "20", name="steady"),
        "rational",
    ]
    scenario = {
        "market": market(),
        "contracts": [AT_SIX],
        "play": {"rounds": 10, "replications": 3},
    }
    results = nvgame.run(scenario | {"sweep": {"retailer.strategy": players}})
    league = results.league
    assert league["attained"].tolist() == pytest.approx([1, (80 - 18) / (800 / 9), 0])
    assert league[["deal_rate", "illegal_moves"]].to_numpy().tolist() == [[1, 0], [1, 0], [0, 3]]
    report = report_of(results)
    assert "the best retailer is rational, clearly ahead" in " ".join(report.lead)
    notes = [table.note for section in report.sections for table in section.tables]
    assert any("equilibria of rational firms" in note for note in notes)


def played(folder, typed, *options, protocol="stackelberg"):
    (folder / "s.toml").write_text(TOML.replace("PROTOCOL", protocol))
    result = CliRunner().invoke(app, ["play", "s.toml", "--out", "out", *options], input=typed)
    assert result.exit_code == 0, result.output
    return " ".join(result.stdout.split()), nvgame.load_results("out").rounds


def test_a_person_plays_a_whole_game_and_is_debriefed(folder):
    printed, rounds = played(folder, "20\nplenty\n-3\nno\n40\n", "--seat", "retailer")
    assert rounds["order"].tolist() == [20, 0, 40]
    assert printed.count("That cannot be played") == 2
    assert "yours cost you 60." in printed  # At a price of 7, the orders earn 42, 0 and 48 of 50.
    assert CliRunner().invoke(app, ["play", "s.toml", "--out", "out"], input="1\n").exit_code == 2
    assert "nvgame run" not in (folder / "out/report.html").read_text("utf-8")


def test_a_person_goes_on_where_they_stopped(folder):
    played(folder, "20\n2k\nquit\n")
    assert len(played(folder, "")[1]) == 1
    printed, rounds = played(folder, "30\n40\n")
    assert rounds[["order", "retailer_illegal_moves"]].T.to_numpy().tolist() == [
        [20, 30, 40],
        [0, 1, 0],
    ]
    assert "You are the retailer" in printed


def test_another_seat_does_not_go_on_with_a_game(folder):
    played(folder, "20\nquit\n")
    options = ["play", "s.toml", "--out", "out", "--seat", "manufacturer"]
    assert CliRunner().invoke(app, options, input="7\n").exit_code == 2


@pytest.mark.parametrize(("typed", "kept"), [("7\nquit\n", 1), ("7\n5.5\n", 2), ("", 0)])
def test_stopping_early_keeps_the_rounds(folder, typed, kept):
    printed, rounds = played(folder, typed, "--seat", "manufacturer")
    assert (len(rounds), "Debrief" in printed) == (kept, bool(kept))


def test_a_person_haggles(folder):
    typed = "10\nyes\n"  # The retailer refuses, and its counteroffer is taken.
    _, rounds = played(folder, typed, "--seat", "manufacturer", protocol="alternating_offers")
    assert rounds["accepted"].tolist() == [True]
