"""200 scripted players, who each poll once a second, play 20 rounds in changing pairs."""

import http.client
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

from timing import Comparison

import nvgame

PLAYERS = 200
ROUNDS = 20
GOAL = 0.2
SCENARIO = f"""
contracts = ["wholesale"]
market = {{ price = 12, cost = 3, demand = {{ kind = "gamma", mean = 50, sd = 20 }} }}
play = {{ rounds = {ROUNDS} }}
room = {{ people = "both" }}
"""


class Client:
    """One connection, which notes how long each request took. A refusal raises."""

    def __init__(self, url: str, token: str = "") -> None:
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc)
        self.token = token
        self.seconds: list[float] = []

    def ask(self, route: str, body: dict | None = None) -> dict:
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {self.token}"}
        data = None if body is None else json.dumps(body).encode()
        start = time.perf_counter()
        self._connection.request("POST" if data else "GET", f"/api/{route}", data, headers)
        response = self._connection.getresponse()
        answer = json.load(response)
        self.seconds.append(time.perf_counter() - start)
        if response.status != 200:
            raise RuntimeError(answer)
        return answer


def play(client: Client) -> None:
    time.sleep(random.random())
    while (view := client.ask("view"))["status"] != "finished":
        if view["status"] == "move":
            offer = {"terms": {"wholesale_price": round(random.uniform(5, 10), 1)}}
            move = {"order": random.randint(20, 60)} if view["offer"] else offer
            client.ask("preview", {"turn": view["turn"], **move})
            client.ask("move", {"turn": view["turn"], **move})
        time.sleep(1)


def comparisons() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "room.toml").write_text(SCENARIO)
        command = [sys.executable, "-m", "nvgame", "host", "room.toml", "--out", "out", "--json"]
        command += ["--no-browser", "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=folder) as server:
            try:
                room = json.loads(server.stdout.readline())
                clients = [Client(room["url"]) for _ in range(PLAYERS)]
                for number, client in enumerate(clients):
                    joining = {"code": room["code"], "name": f"player {number}"}
                    client.token = client.ask("join", joining)["token"]
                Client(room["url"], room["host_token"]).ask("start", {})
                with ThreadPoolExecutor(PLAYERS) as threads:
                    list(threads.map(play, clients))
            finally:
                server.terminate()
        assert len(nvgame.load_results(Path(folder, "out")).rounds) == ROUNDS * PLAYERS // 2
    seconds = [each for client in clients for each in client.seconds]
    work = f"The time within which 95% of {len(seconds):,} requests were answered"
    yield Comparison(work, f"{GOAL} s", statistics.quantiles(seconds, n=20)[-1], GOAL, 1)
