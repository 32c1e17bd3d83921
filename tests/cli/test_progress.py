"""A slow command shows that it is working, and Ctrl-C ends it."""

import signal
import subprocess
import sys

import pytest

from nvgame.cli import progress

ENDLESS = """
import time

import nvgame


class Endless(nvgame.Preference):
    kind = "endless"

    def score(self, profit):
        time.sleep(1000)
"""
SCENARIO = """
market = { price = 10, cost = 4, demand = [20, 50, 80] }
retailer = { preference = "endless" }
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C is not a signal there")
@pytest.mark.parametrize("command", [["solve", "--json"], ["sharing-rule"], ["run"]])
def test_a_slow_command_says_so_and_stops_without_a_traceback(folder, command):
    (folder / "endless.py").write_text(ENDLESS)
    (folder / "s.toml").write_text(SCENARIO)
    arguments = [sys.executable, "-m", "nvgame", *command, "s.toml", "--plugin", "endless.py"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(arguments, text=True, **pipes) as process:
        assert process.stderr.readline().startswith("Working: ")
        process.send_signal(signal.SIGINT)
        printed, said = process.communicate(timeout=60)
    assert (process.returncode, printed, "Traceback" in said) == (130, "", False)


def test_the_time_left_is_judged_by_the_parts_of_this_run_alone(monkeypatch):
    clock = iter([0, 10, 30])
    with monkeypatch.context() as patch:
        patch.setattr(progress.time, "monotonic", lambda: next(clock))
        state = progress.Progress()
        state.count(50, 100)
        state.count(52, 100)
        said = str(state)
    assert said == "Working: 30 s, 52/100 parts, about 8 min left"
