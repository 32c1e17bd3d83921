"""How many orders, at how many prices, show that a retailer is MVSK and not MV."""

import itertools

import numpy as np
import pandas as pd

import nvgame
from mistake_study import games

DEMANDS = {"no flop": (0.0, 0.0), "flop": (0.1, 0.9)}
ORDERS = (10, 30, 100, 300)
SAMPLES = 25
CELLS = [
    {"truth": truth, "demand": demand, "noise": noise, "prices": prices}
    for truth, demand, noise, prices in itertools.product(("MVSK", "MV"), DEMANDS, (0.2, 2), (2, 5))
]
"""The noise is in percent of the chain's best expected profit."""
_AVERSION = 0.005
_MODELS = ["mean_variance", {"kind": "mvsk", "risk_aversion": "free"}]


def rows(cell: dict) -> list[dict]:
    """For each number of orders, the share of samples in which MV is found to be clearly worse."""
    market = nvgame.Market(
        price=games.PRICE, cost=2, demand=games.flop_demand(*DEMANDS[cell["demand"]])
    )
    preference = {
        "MVSK": nvgame.MVSK(risk_aversion=_AVERSION),
        "MV": nvgame.MeanVariance(_AVERSION / 2),
    }[cell["truth"]]
    strategy = nvgame.NoisyRetailer(noise=cell["noise"] / 100 * market.best_profit)
    prices = np.linspace(3, 8, cell["prices"])
    at_each = max(ORDERS) // cell["prices"]
    game = nvgame.Scenario(
        market=market,
        retailer={"preference": preference, "strategy": strategy},
        contracts=["wholesale"],
        play={"rounds": SAMPLES * at_each},
    )
    logs = []
    for seed, price in enumerate(prices):  # Each price gets errors of its own.
        model = nvgame.SupplyChain(
            game, nvgame.Wholesale(wholesale_price=price), seed=seed, collect=False
        )
        model.run_model()
        logs.append(model.rounds[["wholesale_price", "order"]])
    found = []
    for count in ORDERS:
        starts = at_each * np.arange(SAMPLES)
        samples = (pd.concat(log[at : at + count // len(logs)] for log in logs) for at in starts)
        rejected = np.mean([_rejects_mean_variance(game, sample) for sample in samples])
        found.append(cell | {"orders": count, "rejected": round(rejected, 3)})
    return found


def _rejects_mean_variance(game: nvgame.Scenario, orders: pd.DataFrame) -> bool:
    best, other = nvgame.estimate(game, orders, _MODELS).models
    return best.kind == "mvsk" and other.clearly_worse
