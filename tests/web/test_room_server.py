"""A room over HTTP: its routes, its secrets, and what survives a kill."""

import json
import re
import socket
from contextlib import contextmanager

import pytest
from support.rooms import MARKET, room_scenario, some_move
from support.serving import NASTY, call, started
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.scenario.writing import as_toml
from nvgame.web.room.access import WRONG_CODES_A_MINUTE


class Client:
    """Keeps all that each token was sent."""

    def __init__(self, line):
        opened = json.loads(line)
        self.url, self.code, self.host = (opened[key] for key in ("url", "code", "host_token"))
        self.sent = {}

    def ask(self, route, token=None, body=None, status=200):
        found, answer = call(self.url, f"/api/{route}", body, token)
        assert found == status, answer
        assert status == 200 or isinstance(answer["error"], str)
        self.sent.setdefault(token, []).append(answer)
        return answer

    def join(self, name):
        return self.ask("join", body={"code": self.code, "name": name})["token"]


@contextmanager
def hosting(scenario, folder, *options):
    (folder / "room.toml").write_text(as_toml(scenario), "utf-8")
    with started("host", "room.toml", "--out", "out", "--json", *options, cwd=folder) as (
        process,
        line,
    ):
        yield process, Client(line)


def test_a_killed_room_reopens_paused_with_every_acknowledged_move(folder):
    scenario = room_scenario({"people": "both", "seconds": 600}, 3, ["wholesale"])
    acknowledged = []

    def move_once(client, tokens):
        for token in tokens:
            if (view := client.ask("view", token))["status"] == "move":
                move = some_move(view, 0.2 + len(acknowledged) / 40)
                client.ask("move", token, move)
                acknowledged.append((token, move))
                return True
        return False

    with hosting(scenario, folder) as (process, first):
        tokens = [first.join(name) for name in "abcd"]
        first.ask("start", first.host, b"")
        for _ in range(7):
            move_once(first, tokens)
        second = CliRunner().invoke(app, ["host", "room.toml", "--out", "out", "--no-browser"])
        assert (second.exit_code, "in use" in second.stderr) == (2, True)
        process.kill()
        process.wait()
    other = CliRunner().invoke(app, ["host", "textbook", "--out", "out", "--no-browser"])
    assert (other.exit_code, "another scenario" in other.stderr) == (2, True)
    with hosting(scenario, folder) as (_, client):
        assert client.code == first.code
        assert {client.ask("view", token)["status"] for token in tokens} == {"paused"}
        client.ask("move", *acknowledged[-1])
        client.ask("resume", first.host, {})
        while move_once(client, tokens):
            pass
        assert client.ask("view", tokens[0])["status"] == "finished"
    rounds = nvgame.load_results("out").rounds
    orders = [move["order"] for _, move in acknowledged if "order" in move]
    prices = [move["terms"]["wholesale_price"] for _, move in acknowledged if "terms" in move]
    assert (sorted(rounds["order"]), sorted(rounds["wholesale_price"])) == (orders, prices)
    assert len(rounds) == 6
    for command in (["report", "out"], ["export", "out"]):
        assert CliRunner().invoke(app, command).exit_code == 0
    for path in (path for path in (folder / "out").rglob("*") if path.is_file()):
        assert not any(t.encode() in path.read_bytes() for t in (first.host, client.host, *tokens))


def numbers_in(answers):
    text = json.dumps(answers).replace(",", " ")
    return [float(each) for each in re.findall(r"\d+(?:\.\d+)?(?:e-?\d+)?", text)]


def test_no_player_is_sent_a_secret(folder):
    market = MARKET | {"whole_units": False, "demand": {"kind": "gamma", "mean": 517, "sd": 161}}
    scenario = room_scenario(
        {"people": "both"},
        3,
        [{"kind": "buyback", "wholesale_price": 7.3, "buyback_price": 2.9}],
        market=market,
        retailer={"preference": {"kind": "cvar", "level": 0.4321}},
        manufacturer={"preference": {"kind": "entropic", "risk_aversion": 0.0001234}},
    )
    best_order = nvgame.solve(scenario).outcomes[0].order
    by_round = []
    with hosting(scenario, folder) as (_, client):
        retailer, manufacturer, idle = tokens = [client.join(name) for name in ("r", "m", "idle")]
        client.ask("start", client.host, {})
        for _ in range(3):
            for token in (manufacturer, retailer, idle):
                view = client.ask("view", token)
                move = some_move(view, 0.11)
                client.ask("instructions", token)
                client.ask("preview", token, move)
                client.ask("debrief", token, status=409)
                client.ask("move", token, {"turn": view["turn"], "order": -1}, 400)
                if token != idle:
                    client.ask("move", token, move)
                client.ask("view", token)
            client.ask("projector", idle, {"code": client.code})
            by_round.append({token: list(client.sent[token]) for token in tokens})
            client.ask("advance", client.host, {})
        debriefs = {token: client.ask("debrief", token)["html"] for token in tokens}
    demands = nvgame.load_results("out").rounds.groupby("round")["demand"].first().tolist()
    for number, sent in enumerate(by_round):
        for token, answers in sent.items():
            seen = numbers_in(answers)
            assert not any(abs(each - d) < 1e-6 for each in seen for d in demands[number:])
            assert all(demand in seen for demand in demands[:number])
            if token != manufacturer:  # It does see the order of a stand-in that it meets.
                assert [each for each in seen if abs(each - best_order) < 1e-3] == []
            everything = json.dumps(answers) + debriefs[token]
            theirs = ("cvar", "0.4321") if token == manufacturer else ("entropic", "0.0001234")
            for secret in (*theirs, client.host, *(each for each in tokens if each != token)):
                assert secret.lower() not in everything.lower()
    assert f"{best_order:.1f}" in debriefs[retailer]


@pytest.fixture(scope="module")
def lobby(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lobby")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--url", "https://class.example", "--port", port]
    with hosting(room_scenario(), folder, *options) as (_, client):
        assert client.url == "https://class.example"
        client.url = f"http://127.0.0.1:{port}"
        yield client


def test_the_hosts_routes_need_the_hosts_token(lobby):
    player = lobby.join(NASTY[:30])
    commands = ("start", "pause", "resume", "advance", "end", "remove", "settings", "seat_code")
    routes = dict.fromkeys(commands, b"{}") | dict.fromkeys(
        ("host", "results", "earnings", "report")
    )
    for route, body in routes.items():
        lobby.ask(route, None, body, 401)
        lobby.ask(route, player, body, 403)
    lobby.ask("view", lobby.host, status=403)
    assert call(lobby.url, "/api/see", {"scenario": {}})[0] == 404
    assert call(lobby.url, "/api/join")[0] == 405
    assert lobby.ask("view", player)["status"] == "waiting"


@pytest.mark.parametrize(
    ("route", "body", "status"),
    [
        ("join", b"[1]", 400),
        ("join", b'{"code": "\\ud800", "name": []}', 403),
        ("join", {"name": "x" * 20_000}, 413),
        ("settings", {"rounds": 0}, 400),
        ("settings", {"seconds": "soon"}, 400),
        ("settings", {"people": "both"}, 400),
        ("settings", b'{"\\ud800": 1}', 400),
        ("remove", {"player": [1]}, 400),
        ("resume", {}, 409),
    ],
)
def test_a_bad_request_is_refused_in_words(lobby, route, body, status):
    lobby.ask(route, lobby.host, body, status)


def test_only_the_rooms_own_names_are_answered(lobby):
    own = {"Host": "class.example", "Origin": "https://class.example"}
    assert call(lobby.url, "/", **own)[0] == 200
    assert call(lobby.url, "/", Origin="https://class.example")[0] == 200
    assert call(lobby.url, "/", Host="shop.example")[0] == 403
    assert call(lobby.url, "/", Origin="https://shop.example")[0] == 403


def test_wrong_codes_are_limited_and_never_shut_a_class_out(lobby):
    wrong = {"code": "0", "name": "guess"}
    statuses = [call(lobby.url, "/api/join", wrong)[0] for _ in range(WRONG_CODES_A_MINUTE + 1)]
    assert (statuses[0], statuses[-1]) == (403, 429)
    assert lobby.join("honest")


def test_a_network_cannot_be_hosted(folder):
    result = CliRunner().invoke(app, ["host", "rivals", "--out", "out"])
    assert (result.exit_code, "does not go together with a room" in result.stderr) == (2, True)
    assert not (folder / "out").exists()
