"""Remake misspecification.md, its figures and its data: `python reports/map_misspecification.py`.

Name some of the experiments to rerun only those, or "page" to rerun none.
"""

import itertools
import sys
import time
from pathlib import Path

import pandas as pd
from loky import get_reusable_executor
from mistake_study import games, losses, playing, telling_apart

HERE = Path(__file__).parent
DATA = HERE / "misspecification"
EXPERIMENTS = {
    "factorial": (losses.factorial_rows, games.factorial()),
    "random": (losses.random_rows, list(range(1000, 1500))),
    "pricing": (losses.pricing_rows, losses.PRICING_CELLS),
    "learning": (playing.learning_rows, playing.LEARNING_CELLS),
    "population": (playing.population_rows, playing.POPULATION_CELLS),
    "telling_apart": (telling_apart.rows, telling_apart.CELLS),
}
"""For each, the function that gives the rows of one cell, and the cells."""
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def tables() -> dict[str, pd.DataFrame]:
    """The stored results of each experiment."""
    return {name: pd.read_csv(DATA / f"{name}.csv") for name in EXPERIMENTS}


def main(names: list[str]) -> None:
    DATA.mkdir(exist_ok=True)
    for name in (name for name in names if name != "page"):
        start = time.perf_counter()
        rows = get_reusable_executor(env=_ONE_THREAD).map(*EXPERIMENTS[name])
        pd.DataFrame(itertools.chain(*rows)).to_csv(DATA / f"{name}.csv", index=False)
        print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)
    from mistake_study import page

    page.write(tables(), HERE / "misspecification.md", DATA)


if __name__ == "__main__":
    main(sys.argv[1:] or list(EXPERIMENTS))
