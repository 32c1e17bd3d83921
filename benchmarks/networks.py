"""How time and memory grow with the number of retailers."""

import tracemalloc
from functools import partial

from timing import Comparison, fastest

import nvgame


def scenario(retailers: int, alike: bool) -> dict:
    """An MV manufacturer, whose risk under a buyback depends on all its correlated retailers."""
    shops = [
        {
            "name": f"shop {n}",
            "market": {"demand": {"kind": "uniform", "low": 0, "high": 50 + 100 * n / retailers}},
        }
        for n in range(retailers)
    ]
    return {
        "market": {"price": 10, "cost": 4, "demand": {"kind": "uniform", "low": 0, "high": 100}},
        "manufacturer": {"preference": nvgame.MeanVariance(variance_aversion=0.002 / retailers)},
        "contracts": [{"kind": "buyback", "buyback_price": 5}],
        "network": {
            "retailers": [{"name": "shop", "count": retailers}] if alike else shops,
            "correlation": 0.3 if alike else 0,
        },
        "play": {"rounds": 20},
    }


def peak_megabytes(retailers: int, alike: bool) -> float:
    tracemalloc.start()
    nvgame.run(scenario(retailers, alike))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def comparisons():
    nvgame.run(scenario(2, alike=True))
    for alike, kind in ((True, "like, correlated"), (False, "unlike, independent")):
        runs = [partial(nvgame.run, scenario(retailers, alike)) for retailers in (100, 1000)]
        (small, few), (large, many) = fastest(*runs, repeats=3 if alike else 1)
        assert len(many.rounds) == 10 * len(few.rounds)
        assert many.rounds["accepted"].all()
        yield Comparison(f"Time for 1,000 {kind} retailers", "100", large, small, 12)
        memory = peak_megabytes(1000, alike), peak_megabytes(100, alike)
        yield Comparison(f"Peak memory for 1,000 {kind} retailers", "100", *memory, 12)
