"""The rules of a room, without HTTP."""

import csv
import json
import random
from contextlib import ExitStack

import pytest
from support.rooms import AT_SIX, BARGAINING, MARKET, room_scenario, some_move

import nvgame
from nvgame.report.content import report_of
from nvgame.report.content.room.class_results import ranking_section
from nvgame.report.content.room.debrief import debrief
from nvgame.report.content.room.instructions import instructions
from nvgame.room.aid import payoffs
from nvgame.room.hosted import hosted
from nvgame.room.log import StorageError
from nvgame.room.room import OutOfTurnError
from nvgame.room.saving import results_of
from nvgame.room.views import player_view


class Class:
    """A hosted room with a clock that tests move by hand."""

    def __init__(self, scenario, folder):
        self.scenario = scenario
        self.folder = folder
        self.time = 1e9
        self._stack = ExitStack()
        self.reopen()

    def reopen(self):
        self.close()
        self.host = self._stack.enter_context(hosted(self.scenario, self.folder, lambda: self.time))

    def close(self):
        self._stack.close()

    @property
    def room(self):
        return self.host.room

    def join(self, *names):
        return [self.host.join(self.host.code, name) for name in names]

    def view(self, name):
        return player_view(self.room, self.room.roster.named(name), self.time)

    def move(self, name, **fields):
        self.host.move(self.room.roster.named(name), {"turn": self.view(name)["turn"]} | fields)

    def play_round(self, share=0.5):
        place = self.room.round.place
        while self.room.status == "playing" and self.room.round.place == place:
            name = next(iter(self.room.round.questions)).name
            self.move(name, **some_move(self.view(name), share))

    def finish(self):
        while self.room.status == "playing":
            self.play_round()
        return results_of(self.room, self.folder)


@pytest.fixture
def started(tmp_path):
    """Opens a room for a scenario, lets some people in, and starts it."""
    with ExitStack() as stack:

        def start(scenario, *names):
            group = Class(scenario, tmp_path / f"room {len(list(tmp_path.iterdir()))}")
            stack.callback(group.close)
            group.join(*names)
            group.host.do("start")
            return group

        yield start


def test_the_ranking_is_by_expected_loss_and_luck_is_the_rest(started):
    """At a price of 6 an order q expects 6q - 0.06q^2, which is 150 at best and 144 at 40."""
    group = started(room_scenario(rounds=1), "near", "best", "far")
    for name, order in (("near", 40), ("best", 50), ("far", 100)):
        group.move(name, order=order)
    results = group.finish()
    players = results.players.set_index("player")
    assert players["rank"].to_dict() == {"best": 1, "near": 2, "far": 3}
    assert players["cost"].tolist() == pytest.approx([0, 6, 150])
    (demand,) = set(results.rounds["demand"])
    assert players.loc["near", "earnings"] == pytest.approx(12 * min(demand, 40) - 240)
    assert players.loc["near", "luck"] == pytest.approx(players.loc["near", "earnings"] - 144)
    assert "yours cost you 6." in debrief(results, "near").lead[1]
    assert "the mean order was 63.33 where the best was 50" in report_of(results).lead[1]


def test_an_offer_is_scored_by_a_rational_response_whatever_the_partner_did(started):
    """A price w earns (w - 3)(12 - w) 100/12, which is 150 at 6 and 168.75 at 7.5."""
    market = MARKET | {"whole_units": False}
    group = started(room_scenario({"people": "both"}, 1, ["wholesale"], market=market), "r", "m")
    group.move("m", terms={"wholesale_price": "6,0"})
    group.move("r", accept=False)
    costs = group.finish().players.set_index("player")["cost"]
    assert costs.to_dict() == pytest.approx({"m": 18.75, "r": 150})


@pytest.mark.parametrize("limit", [{"max_loss_probability": 0.15}, {"max_variance": 10_100}])
def test_an_order_that_breaks_the_firms_limits_ranks_below_those_that_keep_them(started, limit):
    """Both limits allow at most 30, which expects 126. 20 expects 96, and 50 expects 150."""
    retailer = {"preference": {"kind": "constrained", **limit}}
    group = started(room_scenario(retailer=retailer), "always", "once", "never")
    for orders in ((50, 50, 20), (50, 20, 20)):
        for name, order in zip(("always", "once", "never"), orders, strict=True):
            group.move(name, order=order)
    results = group.finish()
    players = results.players.set_index("player")
    assert players["rank"].to_dict() == {"never": 1, "once": 2, "always": 3}
    assert players["breaches"].tolist() == [0, 1, 2]
    assert players["cost"].tolist()[:2] == pytest.approx([30, 30])
    assert debrief(results, "once").lead[1].startswith("You broke your firm's limits in 1 of 2")
    assert "Breaches" in ranking_section(results).tables[0].headings


def test_a_firm_that_minimises_variance_is_charged_its_extra_standard_deviation(started):
    """A mean of 96 needs 20 units. The variance of 12 min(q, demand) is 0.48q^3 - 0.0036q^4."""
    retailer = {"preference": {"kind": "constrained", "objective": "variance", "min_mean": 96}}
    group = started(room_scenario(rounds=1, retailer=retailer), "a")
    group.move("a", order=30)
    assert group.finish().players["cost"].tolist() == pytest.approx([10_044**0.5 - 3264**0.5])


@pytest.mark.parametrize(
    "preference", ["risk_neutral", {"kind": "constrained", "max_variance": 1e6}]
)
@pytest.mark.parametrize(("price", "costs"), [(6, [6, 50]), (9, [76, 0])])
def test_no_deal_is_worth_the_reservation(started, preference, price, costs):
    """An order of 40 expects 24 at a price of 9, and 144 at 6, where the best expects 150."""
    retailer = {"preference": preference, "reservation": 100}
    scenario = room_scenario({"people": "both"}, 2, ["wholesale"], retailer=retailer)
    group = started(scenario, "r", "m")
    for move in ({"order": 40}, {"accept": False}):
        group.move("m", terms={"wholesale_price": price})
        group.move("r", **move)
    debriefs = group.finish().debriefs
    assert debriefs[debriefs["player"] == "r"]["cost"].tolist() == pytest.approx(costs)


def test_the_ranking_does_not_show_the_name_of_someone_who_was_removed(started):
    group = started(room_scenario(), "kind", "rude")
    group.play_round()
    group.host.do("remove", player=2)
    results = group.finish()
    assert [row[1] for row in ranking_section(results).tables[0].rows] == ["kind"]
    assert results.players["player"].tolist() == ["kind", "rude"]


def test_a_debrief_names_the_contract_chosen_and_holds_nobody_to_the_others_order(started):
    play = {"protocol": {"kind": "stackelberg", "choose_contract": True}}
    table = {"people": "both", "treatments": "between"}
    group = started(room_scenario(table, 1, ["wholesale", "consignment"], play), *"abcdrm")
    group.move("m", contract="consignment", terms={"wholesale_price": 6})
    assert group.view("r")["has_choice"]
    group.move("r", accept=True)
    group.move("m", order=20)
    group.host.do("end")
    ((_, played, best, cost, _),) = debrief(group.finish(), "r").sections[0].tables[0].rows
    assert played == "consignment, wholesale price 6, order 20"
    assert (best, cost) == ("a deal on these terms", "0")


def test_an_order_on_agreed_terms_knows_its_turn_though_turns_were_passed(started):
    play = {"protocol": BARGAINING | {"deadline": 2}}
    group = started(room_scenario({"people": "both"}, 1, ["wholesale"], play), "r", "m")
    group.move("m", accept=False)
    group.move("r", terms={"wholesale_price": 6})
    assert not group.view("m")["is_agreed"]
    group.move("m", accept=True)
    view = group.view("r")
    assert (view["is_agreed"], view["is_last_offer"], view["bargaining_turn"]) == (True, True, 2)
    group.move("r", order=50)
    assert group.finish().offers["turn"].tolist() == [2]


def test_people_who_make_offers_are_not_held_against_the_computers_belief(started):
    believing = {"belief": {"candidates": [{"strategy": "anchoring"}]}}
    market = MARKET | {"whole_units": False}
    room = {"people": "manufacturer"}
    group = started(
        room_scenario(room, 1, ["wholesale"], market=market, manufacturer=believing), "m"
    )
    results = group.finish()
    assert results.outcomes["wholesale_price"].item() == pytest.approx(7.5)
    assert results.debriefs["best_wholesale_price"].item() == pytest.approx(7.5)


def test_a_delay_in_bargaining_shrinks_each_firms_earnings_by_its_patience(started):
    scenario = room_scenario({"people": "both"}, 1, ["wholesale"], {"protocol": BARGAINING})
    group = started(scenario, "r", "m")
    group.move("m", terms={"wholesale_price": 9})
    group.move("r", accept=False)
    group.move("r", terms={"wholesale_price": 5})
    group.move("m", accept=True)
    group.move("r", order=50)
    results = group.finish()
    earned = results.players.set_index("player")["earnings"]
    assert earned["m"] == pytest.approx(0.8 * 100)
    assert earned["r"] == pytest.approx(0.5 * results.rounds["retailer_profit"][0])
    assert results.offers["proposer"].tolist() == ["manufacturer", "retailer"]


def test_nobody_sees_a_season_until_every_treatment_has_moved(started):
    contracts = [AT_SIX, AT_SIX | {"wholesale_price": 9}]
    group = started(room_scenario({"treatments": "between"}, 2, contracts), "a", "b")
    group.move("a", order=10)
    assert (group.view("a")["status"], group.view("a")["history"]) == ("waiting", [])
    rounds = group.finish().rounds
    assert rounds.groupby("retailer")["wholesale_price"].max().to_dict() == {"a": 6, "b": 9}
    assert rounds.groupby("round")["demand"].nunique().tolist() == [1, 1]


def test_no_season_comes_twice_in_a_room_or_in_the_next(started):
    scenario = room_scenario({"practice_rounds": 2}, 2, [AT_SIX, AT_SIX])
    first, second = (started(scenario, "a").finish() for _ in range(2))
    demands = [
        d for each in (first, second) for t in (each.rounds, each.practice) for d in t.demand
    ]
    assert (len(first.rounds), len(first.practice), len(set(demands))) == (4, 2, 12)
    own = started(room_scenario({"seasons": "independent"}), "a", "b").finish()
    assert own.rounds["demand"].nunique() == 4


@pytest.mark.parametrize(("matching", "changes"), [("fixed", False), ("random", True)])
def test_pairs_change_or_stay_and_the_odd_player_meets_a_computer(started, matching, changes):
    room = {"people": "both", "matching": matching}
    rounds = started(room_scenario(room, 20, ["wholesale"]), *"abcde").finish().rounds
    assert (rounds.groupby("retailer")["manufacturer"].nunique().max() > 1) == changes
    computers = rounds[rounds["manufacturer_moved_by"] == "computer"]
    assert computers["round"].tolist() == list(range(1, 21))


def test_a_stand_in_is_flagged_unpaid_unranked_and_keeps_the_best_move_secret(started):
    group = started(room_scenario({"seconds": 30}, 4), "quick", "slow")
    group.move("quick", order=41)
    turn = group.view("slow")["turn"]
    group.time += 20
    group.host.do("pause")
    group.time += 500
    group.host.time_out()
    group.host.do("resume")
    assert group.view("slow")["seconds_left"] == 10
    group.time += 10
    group.host.time_out()
    with pytest.raises(OutOfTurnError, match="time may have run out"):
        group.move("slow", order=1, turn=turn)
    assert "order" not in group.view("slow")["history"][0]
    group.time += 7
    results = group.finish()
    slow = results.rounds[results.rounds["retailer"] == "slow"]
    assert slow["retailer_moved_by"].tolist() == ["stand-in", *["person"] * 3]
    assert slow["retailer_seconds"].tolist() == [0, 7, 0, 0]
    standing = results.players.set_index("player").loc["slow"]
    assert standing["earnings"] == pytest.approx(slow["retailer_profit"][1:].sum())
    assert standing["own_rounds"] == 3
    (rounds_file,) = (path for path in nvgame.export(group.folder) if path.stem == "rounds")
    for arguments in ((group.folder, None), (group.scenario, rounds_file)):
        assert nvgame.estimate(*arguments, ["risk_neutral"]).observations == 7


def test_the_fitted_players_of_a_room_become_a_population(started):
    group = started(room_scenario(rounds=12), "a", "b")
    for number in range(12):
        group.play_round(0.3 + number % 3 / 20)
    group.finish()
    table = nvgame.estimate(group.folder, models=["cvar"], by_player=True).to_population()
    assert [each["name"] for each in table["retailers"]] == ["a", "b"]


def test_a_latecomer_plays_from_the_next_round_and_an_early_end_keeps_finished_pairs(started):
    group = started(room_scenario(rounds=5), "a")
    group.join("late")
    assert group.view("late")["status"] == "waiting"
    group.move("a", order=5)
    group.move("late", order=6)
    group.host.do("end")
    rounds = results_of(group.room).rounds
    assert rounds[["retailer", "round", "order"]].to_numpy().tolist() == [
        ["a", 1, 5],
        ["late", 2, 6],
    ]


def test_a_move_that_comes_twice_counts_once_and_cannot_be_changed(started):
    group = started(room_scenario(), "a")
    turn = group.view("a")["turn"]
    for order in (40, "40", 40.0):
        group.move("a", order=order, turn=turn)
    with pytest.raises(OutOfTurnError, match="cannot be changed"):
        group.move("a", order=41, turn=turn)
    assert (len(group.room.moves), group.view("a")["round"]) == (1, 2)


@pytest.mark.parametrize(
    ("fields", "field", "said"),
    [
        ({"order": "ten"}, "order", "Type a number"),
        ({"order": True}, "order", "Type a number"),
        ({"order": float("nan")}, "order", "too large"),
        ({"order": 10**400}, "order", "too large"),
        ({"order": "1,200"}, "order", "1200 or 1.200"),
        ({"order": "7,5", "price": 12}, "order", "not a whole number"),
        ({"order": -1, "price": 12}, "order", "negative"),
        ({"order": 1e9, "price": 12}, "order", "far more"),
        ({"order": 5}, "price", "Type the price"),
        ({"order": 5, "price": 99}, "price", "its range is"),
        ({"order": 5, "accept": False}, "order", "a refusal"),
        ({"terms": {}}, "terms", "an order"),
        ({"ordre": 5}, "", "Did you mean 'order'"),
    ],
)
def test_an_illegal_entry_names_its_field_and_changes_nothing(started, fields, field, said):
    market = MARKET | {"pricing": {"kind": "linear", "slope": 4, "high": 20}}
    group = started(room_scenario(market=market), "a")
    before = group.view("a"), len(group.host.log.events())
    with pytest.raises(nvgame.InputError, match=said) as error:
        group.move("a", **fields)
    assert (error.value.key, group.view("a"), len(group.host.log.events())) == (field, *before)


@pytest.mark.parametrize("name", ["ANN", " a\u200bnn ", "\uff41nn", "Computer 2", "", "x" * 31, 7])
def test_a_name_is_one_persons_only(started, name):
    with pytest.raises(nvgame.InputError) as error:
        started(room_scenario(), "Ann").join(name)
    assert error.value.key == "name"


def test_a_seat_is_given_back_once_and_a_repeated_join_gets_the_same_seat(started):
    host = started(room_scenario(), "a").host
    old, again = (host.join(host.code.lower(), "b", attempt="secret") for _ in range(2))
    assert host.holder_of(old) == host.holder_of(again) == 2
    code = host.seat_code(2)
    new = host.join(code, "whatever")
    assert (host.holder_of(new), host.holder_of(old)) == (2, None)
    with pytest.raises(nvgame.InputError, match="not this room's code"):
        host.join(code, "c")


def test_the_aid_is_the_contracts_arithmetic(started):
    buyback = {"kind": "buyback", "wholesale_price": 8, "buyback_price": 5}
    (question,) = started(room_scenario(contracts=[buyback]), "a").room.round.questions.values()
    rows = payoffs(question.request, {"order": 60.0})["rows"]
    found = [row[key] for row in rows for key in ("demand", "retailer", "manufacturer")]
    assert found == pytest.approx([10, -110, 50, 50, 170, 250, 90, 240, 300])


def test_a_move_that_cannot_be_stored_does_not_count(started, monkeypatch):
    group = started(room_scenario(), "a")

    def fail(event):
        raise StorageError("the disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(group.host.log, "append", fail)
        with pytest.raises(StorageError):
            group.move("a", order=5)
    assert (group.view("a")["round"], group.view("a")["status"]) == (1, "move")


def test_a_folder_holds_one_room_of_one_scenario(started, tmp_path):
    group = started(room_scenario(), "=a")
    with pytest.raises(nvgame.InputError, match="in use"):
        Class(group.scenario, group.folder)
    group.finish()
    group.close()
    with pytest.raises(nvgame.InputError, match="another scenario"):
        Class(room_scenario(rounds=3), group.folder)
    with pytest.raises(nvgame.InputError, match="holds a room"):
        nvgame.run(group.scenario, group.folder)
    nvgame.run(group.scenario, tmp_path / "run")
    with pytest.raises(nvgame.InputError, match="already"):
        Class(group.scenario, tmp_path / "run")
    with (group.folder / "earnings.csv").open(encoding="utf-8-sig") as file:
        assert [row["player"] for row in csv.DictReader(file)] == ["'=a"]


GAMES = [
    {"contracts": ["wholesale", AT_SIX]},
    {"contracts": ["wholesale"], "play": {"protocol": BARGAINING}},
    {"contracts": ["consignment"], "manufacturer": {"strategy": {"kind": "noisy", "noise": 5}}},
    {"contracts": ["wholesale"], "play": {"leader": "retailer"}},
    {
        "contracts": ["wholesale", "proportional"],
        "play": {"protocol": {"kind": "stackelberg", "choose_contract": True}},
        "retailer": {"strategy": {"kind": "noisy", "noise": 5}},
    },
    {"contracts": [AT_SIX], "market": MARKET | {"effort": {"kind": "additive", "cost": 0.3}}},
    {
        "contracts": [AT_SIX],
        "market": MARKET | {"supply_yield": {"kind": "disruption", "probability": 0.2}},
    },
    {"contracts": ["wholesale"], "retailer": {"order": 30}},
]


def act_at_random(group, rng, sent):
    """One thing that a person or the host might do. It may well be refused."""
    people = group.room.roster.present
    asked = list(group.room.round.questions)
    choice = rng.random()
    if choice < 0.12 or not people:
        group.join(f"p{rng.randrange(7)}")
    elif choice < 0.62 and asked and group.room.status == "playing":
        person = rng.choice(asked)
        move = some_move(group.view(person.name), rng.uniform(-0.1, 1))
        move = move if rng.random() < 0.75 else {"turn": move["turn"], "accept": False}
        payoffs(group.room.round.questions[person].request, {"accept": False})
        sent.append((person.number, move))
        group.host.move(person, move)
    elif choice < 0.7 and sent:
        number, move = rng.choice(sent)
        group.host.move(group.room.roster.numbered(number), move)
    elif choice < 0.8:
        group.host.time_out()
    elif choice < 0.96:
        kind = rng.choice(["start", "start", "pause", "resume", "resume", "resume", "advance"])
        group.host.do(kind, **{"place": None} if kind == "advance" else {})
    elif choice < 0.98:
        group.host.do("remove", player=rng.choice(people).number)
    else:
        group.reopen()


@pytest.mark.parametrize("seed", range(3 * len(GAMES)))
def test_an_untidy_game_ends_and_its_log_gives_the_same_results(seed, tmp_path, monkeypatch):
    monkeypatch.setattr("secrets.randbits", lambda bits: seed)
    rng = random.Random(seed)
    room = {
        "people": ("both", "retailer", "manufacturer")[seed % 3],
        "matching": rng.choice(["random", "fixed"]),
        "treatments": rng.choice(["within", "between"]),
        "seasons": rng.choice(["common", "independent"]),
        "practice_rounds": rng.randrange(2),
        "seconds": 15,
    }
    group = Class(room_scenario(room, 3, **GAMES[seed // 3]), tmp_path)
    sent = []
    for _ in range(2000):
        if group.room.status == "finished":
            break
        group.time += rng.random() * 3
        before = len(group.host.log.events())
        try:
            act_at_random(group, rng, sent)
        except nvgame.InputError as error:
            assert "could not be played" not in str(error)  # noqa: PT017 (not every act raises)
            assert len(group.host.log.events()) == before
    assert group.room.status == "finished"
    first = results_of(group.room)
    for person in group.room.roster.people:
        json.dumps(player_view(group.room, person, group.time), allow_nan=False)
        assert instructions(group.room, person.role, group.room.label_of(person)).sections
        assert debrief(first, person.name).lead
    assert report_of(first).lead
    group.reopen()
    second = results_of(group.room)
    group.close()
    for table in ("rounds", "offers", "practice", "moves", "debriefs", "players"):
        assert getattr(first, table).equals(getattr(second, table))


@pytest.mark.parametrize("move", [{"accept": False}, {"order": 0}])
def test_a_leader_who_withdraws_bears_the_whole_cost(started, move):
    """At a price of 6 the retailer could have expected 150, and the manufacturer as much."""
    scenario = room_scenario({"people": "both"}, 1, play={"leader": "retailer"})
    group = started(scenario, "r", "m")
    group.move("r", **some_move(group.view("r")))
    group.move("m", accept=True)
    group.move("r", **move)
    results = group.finish()
    assert results.players.set_index("player")["cost"].to_dict() == pytest.approx(
        {"r": 150, "m": 0}
    )
    assert "withdrawn" in debrief(results, "m").sections[0].tables[0].rows[0][1]


def test_the_aid_for_an_order_on_agreed_terms_names_the_delay(started):
    scenario = room_scenario({"people": "both"}, 1, ["wholesale"], {"protocol": BARGAINING})
    group = started(scenario, "r", "m")
    group.move("m", accept=False)
    group.move("r", terms={"wholesale_price": 6})
    group.move("m", accept=True)
    (question,) = group.room.round.questions.values()
    assert "delay" in payoffs(question.request, {"order": 50.0}, question.bargaining)["notes"][-1]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"retailer": {"order": 70}}, "the order is always 70."),
        ({"market": MARKET | {"demand": 40}}, "Demand is certain, and is 40."),
        ({"retailer": {"preference": nvgame.CVaR(level=0.8)}}, "over the worst 20% of seasons."),
        (
            {"retailer": {"preference": nvgame.Target(measure="probability", target_units=10)}},
            "the highest chance of a profit of at least 90.",
        ),
    ],
)
def test_the_instructions_say_what_is_special(started, keys, said):
    room = started(room_scenario(**keys), "r").room
    sections = instructions(room, "retailer", "wholesale").sections
    assert said in " ".join(line for section in sections for line in section.findings)
