"""How a population's start, rounds and memory compare with a pair's, and grow with its size."""

import itertools
import time
import tracemalloc
from functools import partial

from timing import Comparison, fastest

import nvgame

MANUFACTURERS = {
    "neutral": {},
    "cautious": {"preference": {"kind": "mean_variance", "variance_aversion": 0.002}},
}
RETAILERS = {
    "neutral": {},
    "cautious": {"preference": {"kind": "cvar", "level": 0.5}},
    "mvsk": {"preference": {"kind": "mvsk", "variance_aversion": 0.002, "skewness_seeking": 1e-6}},
    "tied": {"reservation": 60},
}
GAME = {
    "market": {"price": 10, "cost": 4, "demand": {"kind": "uniform", "low": 0, "high": 100}},
    "contracts": [{"kind": "buyback", "buyback_price": 3}],
    "play": {"rounds": 20},
}


def population(pairs: int) -> dict:
    def types(tables: dict) -> list[dict]:
        return [{"name": n, "count": pairs // len(tables), **keys} for n, keys in tables.items()]

    return GAME | {
        "population": {"manufacturers": types(MANUFACTURERS), "retailers": types(RETAILERS)}
    }


def started_population(pairs: int) -> list:
    """From the scenario's table to the end of the first round, so that all is solved."""
    model = nvgame.Population(population(pairs))
    model.step()
    return [model]


def started_pairs() -> list:
    models = []
    for maker, shop in itertools.product(MANUFACTURERS.values(), RETAILERS.values()):
        models.append(nvgame.SupplyChain(GAME | {"manufacturer": maker, "retailer": shop}))
        models[-1].step()
    return models


def seconds_for_a_match(models: list, rounds: int) -> float:
    start = time.perf_counter()
    for model in models:
        for _ in range(rounds):
            model.step()
    return (
        (time.perf_counter() - start) / rounds / sum(len(model.match_results) for model in models)
    )


def peak_megabytes(pairs: int) -> float:
    tracemalloc.start()
    nvgame.run(population(pairs))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def comparisons():
    started_population(4)
    (start, many), (pairs_start, pairs) = fastest(partial(started_population, 1000), started_pairs)
    against = "3 times one pair of each of its 8 kinds, plus 1 s"
    yield Comparison("Starting 1,000 pairs", against, start, 3 * pairs_start + 1, 1)
    costs = [(seconds_for_a_match(many, 20), seconds_for_a_match(pairs, 2500)) for _ in range(3)]
    least = [1e6 * min(each) for each in zip(*costs, strict=True)]
    yield Comparison("Microseconds for a pair's round among 1,000", "a two-firm round", *least, 2)
    runs = [partial(nvgame.run, population(pairs)) for pairs in (1000, 10_000)]
    (small, _), (large, _) = fastest(*runs, repeats=1)
    yield Comparison("Time to run 10,000 pairs", "1,000", large, small, 12)
    yield Comparison(
        "Peak memory for 10,000 pairs", "1,000", peak_megabytes(10_000), peak_megabytes(1000), 12
    )
