"""Rounds, sweeps and histories: their cost, and how it grows."""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import mesa
import numpy as np
import pandas as pd
from timing import Comparison, fastest

import nvgame

MARKET = {"price": 10, "cost": 4, "salvage": 1, "demand": {"kind": "gamma", "mean": 100, "sd": 30}}
PLAIN = {"market": MARKET, "contracts": ["wholesale"]}
RUN = """
import nvgame
nvgame.run({scenario!r}, {out!r}, workers={workers})
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1000)
"""


class Bare(mesa.Model):
    """Two agents who do nothing, and a collector of 15 values."""

    def __init__(self) -> None:
        super().__init__(rng=0)
        mesa.Agent.create_agents(self, 2)
        vars(self).update({f"value_{n}": float(n) for n in range(15)})
        self.collector = mesa.DataCollector({f"value_{n}": f"value_{n}" for n in range(15)})

    def step(self) -> None:
        self.agents.do("step")
        self.collector.collect(self)


def bare_steps(steps: int) -> None:
    model = Bare()
    for _ in range(steps):
        model.step()


def logged_rounds(rounds: int, collect: bool = False) -> None:
    model = nvgame.SupplyChain(PLAIN | {"play": {"rounds": rounds}}, collect=collect)
    model.run_model()
    assert len(model.recorder.take()["rounds"]) == rounds


def environment_steps(steps: int) -> None:
    """With another order in every step."""
    env = nvgame.gymnasium_env(PLAIN | {"play": {"rounds": steps}})
    env.reset(seed=0)
    for action in np.random.default_rng(0).uniform(0.1, 1, (steps, 1)):
        env.step(action)


def in_a_process(scenario, workers: int, out: Path) -> float:
    """A run in a process of its own, and that process's peak memory in MB, as Linux tells it."""
    code = RUN.format(scenario=scenario, out=str(out), workers=workers)
    return float(subprocess.check_output([sys.executable, "-c", code]))


def sweep(points: int, workers: int, out: Path) -> float:
    weights = {"low": 0, "high": 0.01, "steps": points}
    scenario = PLAIN | {
        "retailer": {"preference": {"kind": "mean_variance", "variance_aversion": 0}},
        "play": {"rounds": 10},
        "sweep": {"retailer.preference.variance_aversion": weights},
    }
    return in_a_process(scenario, workers, out)


def history(rows: int, folder: Path):
    sales = np.random.default_rng(0).gamma(11, 9, rows).round(2)
    pd.DataFrame({"units": sales}).to_csv(file := folder / f"{rows}.csv")
    demand = {"kind": "history", "file": str(file), "column": "units"}
    return lambda: nvgame.solve(PLAIN | {"market": MARKET | {"demand": demand}})


def command(*arguments: str):
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def comparisons():
    (own, _), (collected, _), (bare, _) = fastest(
        lambda: logged_rounds(30_000),
        lambda: logged_rounds(30_000, True),
        lambda: bare_steps(30_000),
        repeats=7,
    )
    yield Comparison("A logged round with a standing offer", "a bare Mesa step", own, bare, 3)
    yield Comparison("The same with the data collector on too", "that step", collected, bare, None)
    (steps, _), (rounds, _) = fastest(
        lambda: environment_steps(20_000), lambda: logged_rounds(20_000)
    )
    yield Comparison("A step of the Gymnasium environment", "a logged round", steps, rounds, 10)
    (own, _), (numpy, _) = fastest(
        command("-m", "nvgame", "--help"), command("-c", "import numpy"), repeats=9
    )
    yield Comparison("nvgame --help", "importing NumPy", own, numpy, 3)

    with tempfile.TemporaryDirectory() as scratch:
        folders = (Path(scratch) / str(number) for number in itertools.count())
        runs = [
            lambda n=n: nvgame.run(PLAIN | {"play": {"rounds": n}}, next(folders))
            for n in (200_000, 20_000)
        ]
        (many, _), (few, _) = fastest(*runs)
        yield Comparison("A stored run of 200,000 rounds", "20,000", many, few, 12)
        (many, _), (few, _) = fastest(*(history(rows, Path(scratch)) for rows in (200_000, 20_000)))
        yield Comparison("A game on a history of 200,000 rows", "20,000", many, few, 12)

        outs = [next(folders) for _ in range(3)]
        sizes = zip((10_000, 10_000, 1000), (1, 2, 1), outs, strict=True)
        (one, large), (two, _), (few, small) = fastest(
            *(lambda s=s: sweep(*s) for s in sizes), repeats=1
        )
        pd.testing.assert_frame_equal(
            *(nvgame.load_results(out).rounds for out in outs[:2]), check_exact=True
        )
        yield Comparison("A 10,000-point sweep on 2 workers", "1 worker", two, one, 1 / 1.7)
        yield Comparison("The time of a 10,000-point sweep", "1,000 points", one, few, 12)
        yield Comparison("Its peak memory", "1,000 points", large, small, 1.5)
