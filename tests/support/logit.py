"""Orders by logit choice, drawn with no code of nvgame's, for demand uniform on 0 to 100."""

import numpy as np
import pandas as pd

from support import brute_force

PRICES = {"price": 10, "cost": 2, "salvage": 1}
SCENARIO = {"market": PRICES | {"demand": {"kind": "uniform", "low": 0, "high": 100}}}
TRUTHS = {
    "mean_variance": {"variance_aversion": 0.002},
    "mvsk": {"variance_aversion": 0.002, "skewness_seeking": -1e-5, "kurtosis_aversion": 4e-8},
    "cvar": {"level": 0.4},
    "loss_averse": {"loss_aversion": 2.2},
}
_DEMAND, _ORDERS = np.arange(0.05, 100, 0.1), np.arange(0.05, 99.9, 0.1)
_CHANCES = np.full(len(_DEMAND), 1 / len(_DEMAND))


def order_chances(kind, noise=8.0, prices=(2.5, 4, 5.5, 7)):
    """For each wholesale price, the chance of each order."""
    preference, found = {"kind": kind, **TRUTHS[kind]}, {}
    for price in prices:
        terms = {"wholesale_price": price}
        profits = brute_force.retailer_profit("wholesale", terms, PRICES, _ORDERS[:, None], _DEMAND)
        scores = brute_force.score(preference, profits, _CHANCES)
        cash = scores - scores.max()
        for _ in range(25 * (kind == "loss_averse")):  # The sum that makes up for the order.
            cash += (
                brute_force.score(preference, profits - cash[:, None], _CHANCES) - scores.max()
            ) / 2
        weights = np.exp(cash / noise)
        found[price] = weights / weights.sum()
    return found


def drawn_orders(chances, seed, each=50):
    rng = np.random.default_rng(seed)
    rows = [(w, q) for w, own in chances.items() for q in rng.choice(_ORDERS, each, p=own)]
    return pd.DataFrame(rows, columns=["wholesale_price", "order"])
