"""Replications on two workers. The short run shows the cost of starting them."""

import tempfile
from functools import partial
from pathlib import Path

from experiments import PLAIN, in_a_process
from timing import Comparison, fastest


def stored_run(replications: int, workers: int) -> None:
    scenario = PLAIN | {"play": {"rounds": 100, "replications": replications}}
    with tempfile.TemporaryDirectory() as scratch:
        in_a_process(scenario, workers, Path(scratch) / "results")


def comparisons():
    for count in (8000, 30_000):
        (one, _), (two, _) = fastest(*(partial(stored_run, count, n) for n in (1, 2)))
        yield Comparison(f"{count:,} replications on 2 workers", "1 worker", two, one, 1 / 1.7)
