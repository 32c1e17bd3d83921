"""Remake the map of misspecification: `python reports/map_misspecification.py`.

Each cell takes an MVSK retailer for the MV firm with its variance aversion.
All figures are made up.
"""

import itertools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

import nvgame
from nvgame.report.output.export import drawn
from nvgame.report.section import Heatmap, Report

HERE = Path(__file__).parent
DEMANDS = {
    "normal, SD 20": {"kind": "normal", "mean": 100, "sd": 20},
    "uniform, 0 to 200": {"kind": "uniform", "low": 0, "high": 200},
    "gamma, SD 40": {"kind": "gamma", "mean": 100, "sd": 40},
    "lognormal, SD 80": {"kind": "lognormal", "mean": 100, "sd": 80},
    "10% chance of a flop": {
        "kind": "discrete",
        "values": [10, 90, 100, 110, 120, 130],
        "probabilities": [0.1, 0.15, 0.2, 0.2, 0.2, 0.15],
    },
}
COSTS = (2, 6)
CAUTIONS = (0.25, 1, 3)
"""The risk aversion, times the SD of the retailer's takings if it could meet all demand."""
WEIGHTS = {"both": (1, 1), "skewness only": (1, 0), "kurtosis only": (0, 1)}
RESERVATIONS = ("default", "wholesale", "30% of the best profit")
CONTRACTS = [
    {"kind": "wholesale", "name": "wholesale"},
    {"kind": "buyback", "buyback_price": [0, 5], "name": "buyback up to 5"},
    {"kind": "option", "name": "free option"},
    {"kind": "wholesale", "side_payment": "free", "name": "price and fee"},
]
KEYS = ["demand", "cost", "caution", "weights", "reservation"]


def scenario(demand, cost, caution, weights, reservation):
    market = nvgame.Market(price=10, cost=cost, demand=DEMANDS[demand])
    aversion, (third, fourth) = caution / (10 * market.demand.frozen.std()), WEIGHTS[weights]
    preference = nvgame.MVSK(
        variance_aversion=aversion / 2,
        skewness_seeking=third * aversion**2 / 6,
        kurtosis_aversion=fourth * aversion**3 / 24,
    )
    least = dict(zip(RESERVATIONS, (None, "wholesale", 0.3 * market.best_profit), strict=True))
    return {
        "market": market,
        "manufacturer": {"preference": nvgame.MeanVariance(variance_aversion=aversion / 20)},
        "retailer": {"preference": preference, "reservation": least[reservation]},
        "contracts": CONTRACTS,
    }


def rows(cell):
    """The manufacturer's losses, in percent of the chain's best expected profit."""
    study = nvgame.compare(scenario(*cell))
    return [
        dict(zip(KEYS, cell, strict=True))
        | {"contract": trial.contract, "refused": trial.refused}
        | {
            key: round(100 * getattr(trial.manufacturer, key) / study.best_profit, 2) + 0.0
            for key in ("revised_loss", "loss")
        }
        for trial in study.situations[1].contracts
    ]


def draw(table):
    """The worst revised loss in each cell, over costs, reservations and contracts."""
    worst = table.groupby(["demand", "weights", "caution"], sort=False)["revised_loss"].max()
    cases = list(itertools.product(WEIGHTS, CAUTIONS))
    figure = Heatmap(
        "Demand",
        "Terms ignored, and caution",
        "Worst revised loss (%), capped at 20",
        ["normal", "uniform", "gamma", "lognormal", "flop"],
        [f"{weights}, {caution:g}" for weights, caution in cases],
        [
            (list(DEMANDS).index(demand), cases.index((weights, caution)), min(loss, 20))
            for (demand, weights, caution), loss in worst.items()
        ],
    )
    (HERE / "misspecification.svg").write_text(drawn(figure, Report("", [], [], [])), "utf-8")


if __name__ == "__main__":
    cells = list(itertools.product(DEMANDS, COSTS, CAUTIONS, WEIGHTS, RESERVATIONS))
    with ProcessPoolExecutor() as pool:
        table = pd.DataFrame(itertools.chain(*pool.map(rows, cells)))
    table.to_csv(HERE / "misspecification.csv", index=False)
    draw(table)
