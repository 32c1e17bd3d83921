"""Random games with price, effort and fairness, against a brute force that shares no code.

Usage: python benchmarks/random_decisions.py FIRST_SEED LAST_SEED
Each figure is a share of the chain's best profit.
"""

import sys
import time
from pathlib import Path

import nvgame

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.brute_decisions import random_game, shortfalls

TOLERANCE = 1e-4


def main(first: int, last: int) -> None:
    print("seed  seconds  better decision  better offer  difference in scores")
    for seed in range(first, last + 1):
        scenario = nvgame.load_scenario(tables := random_game(seed))
        start = time.process_time()
        (outcome,) = nvgame.solve(scenario)
        seconds = time.process_time() - start
        found = [each / scenario.market.best_profit for each in shortfalls(tables, outcome)]
        mark = "  FAULT" if max(found) > TOLERANCE else ""
        figures = "".join(f"{each:15.1e}" for each in found)
        print(f"{seed:4} {seconds:8.1f} {figures}{mark}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
