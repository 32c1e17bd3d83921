"""Sweeps in other processes, and what survives when they are stopped."""

import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import pytest
from support.builders import market

import nvgame
from nvgame.cli.plugin_files import load_plugins
from nvgame.experiment.store import Store
from nvgame.experiment.workers import _LOST

PLUGIN = """
import os, pathlib, time
import nvgame
from nvgame.cli.plugin_files import load_plugins

class Moody(nvgame.Preference):
    '''Mean less spread. At the weight 0.3 it does what the file `mood` says.'''
    kind = "test_moody"
    cash_additive = True
    weight: float

    def score(self, profit):
        mood = pathlib.Path("mood")
        while self.weight == 0.3 and mood.exists():
            if mood.read_text() == "die":
                os._exit(1)
            if mood.read_text() == "fail":
                raise RuntimeError("not today")
            pathlib.Path("stuck").touch()
            time.sleep(0.05)
        return profit.mean - self.weight * profit.sd
"""
SCENARIO = """
contracts = ["wholesale", { kind = "buyback", name = "001", buyback_price = 3 }]
market = { price = 10, cost = 4, demand = { kind = "history", file = "sales.csv", column = "n" } }
retailer.preference = { kind = "test_moody", weight = 0 }
retailer.strategy = { kind = "noisy", noise = 1 }
play = { rounds = 6 }
sweep = { "retailer.preference.weight" = { low = 0, high = 0.5, steps = 6 } }
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.fixture
def expected(folder):
    """The sweep's files, and the results of an undisturbed run."""
    for name, text in {
        "moody.py": PLUGIN,
        "s.toml": SCENARIO,
        "sales.csv": "n\n3\n9\n4\n7\n",
    }.items():
        (folder / name).write_text(text)
    load_plugins([folder / "moody.py"])
    return nvgame.run("s.toml")


def assert_same(found, expected):
    for table in ("outcomes", "rounds", "summary", "warnings"):
        pd.testing.assert_frame_equal(
            getattr(found, table), getattr(expected, table), check_exact=True
        )


@contextmanager
def stuck_run(folder, *options):
    """The command, once it has reached the point at which the plug-in waits."""
    (folder / "mood").write_text("wait")
    command = [
        sys.executable,
        "-m",
        "nvgame",
        "run",
        "s.toml",
        "--out",
        "out",
        "--plugin",
        "moody.py",
    ]
    with subprocess.Popen(
        [*command, *options],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A shell may ignore it.
    ) as process:
        try:
            while not ((folder / "stuck").exists() and nvgame.load_results("out").unfinished < 6):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.05)
            yield process
        finally:
            (folder / "mood").unlink()
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


@posix_only
@pytest.mark.parametrize(
    ("stop", "options"),
    [(signal.SIGINT, ()), (getattr(signal, "SIGKILL", None), ("--workers", "2"))],
    ids=["ctrl-c", "kill"],
)
def test_a_stopped_sweep_loads_and_resumes_to_the_undisturbed_results(
    folder, expected, stop, options
):
    with stuck_run(folder, *options) as process:
        with pytest.raises(nvgame.InputError, match="in use by another run"):
            nvgame.run("s.toml", out="out")
        os.killpg(process.pid, stop)
        if stop == signal.SIGINT:
            assert "the same command goes on" in process.communicate()[1]
        assert process.wait() == (130 if stop == signal.SIGINT else -stop)
    partial, told = nvgame.load_results("out"), []
    assert 0 < partial.unfinished < 6
    assert len(partial.rounds) == 12 * (6 - partial.unfinished)
    assert_same(
        nvgame.run("s.toml", out="out", progress=lambda *counts: told.append(counts)), expected
    )
    assert (told[0], told[-1]) == ((6 - partial.unfinished, 6), (6, 6))


@pytest.mark.slow
def test_a_point_that_kills_its_worker_is_recorded_and_the_rest_go_on(folder, expected):
    (folder / "mood").write_text("die")
    with pytest.warns(UserWarning, match="1 of 6 points failed"):
        results = nvgame.run("s.toml", out="out", workers=2)
    assert results.failures.to_numpy().tolist() == [
        [4, 0.3, "its worker died, perhaps for lack of memory"]
    ]
    (folder / "mood").unlink()
    assert_same(nvgame.run("s.toml", out="out"), expected)


def test_a_failed_point_shows_in_the_exit_status_and_the_report(folder, expected):
    from typer.testing import CliRunner

    from nvgame.cli.commands import app

    (folder / "mood").write_text("fail")
    result = CliRunner().invoke(app, ["run", "s.toml", "--out", "out"])
    assert (result.exit_code, "RuntimeError: not today" in result.stdout) == (1, True)
    assert "Points that failed" in (folder / "out" / "report.html").read_text("utf-8")
    (folder / "mood").unlink()
    assert CliRunner().invoke(app, ["run", "out"]).exit_code == 0
    assert_same(nvgame.load_results("out"), expected)


def test_a_full_disk_keeps_the_finished_points(folder, monkeypatch):
    scenario = {
        "market": market(),
        "contracts": ["wholesale"],
        "play": {"rounds": 300},
        "sweep": {"seed": list(range(8))},
    }
    connected = Store._connected

    @contextmanager
    def cramped(store):
        with connected(store) as database:
            database.execute("PRAGMA max_page_count = 50")  # SQLite then reports a full disk.
            yield database

    with monkeypatch.context() as patch:
        patch.setattr(Store, "_connected", cramped)
        with pytest.raises(nvgame.InputError, match=r"disk is full\. What was stored is safe"):
            nvgame.run(scenario, out="out")
    assert 0 < nvgame.load_results("out").unfinished < 8
    assert_same(nvgame.run(scenario, out="out"), nvgame.run(scenario))
    assert sqlite3.connect("out/results.sqlite").execute("PRAGMA integrity_check").fetchone() == (
        "ok",
    )


def test_results_of_a_changed_plugin_are_not_mixed_in(folder, expected):

    nvgame.run("s.toml", out="out")
    (folder / "other.py").write_text(PLUGIN.replace("profit.sd", "profit.variance"))
    load_plugins([folder / "other.py"])
    with pytest.raises(nvgame.InputError, match="of your own code"):
        nvgame.run("s.toml", out="out")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_a_dask_cluster_gets_the_plugin_and_the_data_and_gives_the_same_results(folder, expected):
    distributed = pytest.importorskip("distributed")
    scenario = nvgame.load_scenario("s.toml")
    for name in ("moody.py", "sales.csv"):
        (folder / name).unlink()
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        assert_same(nvgame.run(scenario, scheduler=cluster.scheduler_address), expected)


def alive(group):
    """Whether any process of the group is more than a zombie."""
    states = (
        path.read_text().rpartition(")")[2].split() for path in Path("/proc").glob("[0-9]*/stat")
    )
    with suppress(OSError):
        return any(state[0] != "Z" and int(state[2]) == group for state in states)
    return True


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.slow
def test_killed_replications_leave_no_worker_and_resume_to_the_undisturbed_results(folder):
    scenario = SCENARIO.partition("play =")[0] + "play = { rounds = 3, replications = 150 }"
    (folder / "sales.csv").write_text("n\n3\n9\n4\n7\n")
    (folder / "s.toml").write_text(
        scenario.replace('"test_moody", weight = 0', '"cvar", level = 0.2')
    )
    kill = "lambda done, _: done > 20 and os.kill(os.getpid(), 9)"
    code = f"import nvgame, os; nvgame.run('s.toml', 'out', workers=2, progress={kill})"
    with subprocess.Popen([sys.executable, "-c", code], start_new_session=True) as process:
        assert process.wait() == -9
    for _ in range(300):
        if not alive(process.pid):
            break
        time.sleep(0.1)
    assert not alive(process.pid)
    partial = nvgame.load_results("out")
    assert partial.unfinished == 1
    assert partial.rounds.empty or len(partial.rounds) == 6 * (150 - partial.missing_replications)
    assert_same(nvgame.run("s.toml", "out"), nvgame.run("s.toml"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_a_cluster_without_workers_says_so_and_a_lost_one_gives_one_message(folder):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **loopback) as cluster:
        command = [
            sys.executable,
            "-m",
            "nvgame",
            "run",
            "textbook",
            "--scheduler",
            cluster.scheduler_address,
        ]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        messages = (line for line in process.stderr if not line.startswith("Working: "))
        assert "has no workers" in next(messages)
    assert (list(messages), process.wait(timeout=120)) == ([f"Error: {_LOST}\n"], 2)
    process.stderr.close()
