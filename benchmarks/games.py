"""Thirteen ordinary jobs, and the demo, against one game solved the plain way in SciPy."""

import json
import math
import os
import subprocess

import numpy as np
from scipy import integrate, optimize, stats
from timing import Comparison, fastest

import nvgame

MARKET = {"price": 10, "cost": 4, "salvage": 1, "demand": {"kind": "gamma", "mean": 100, "sd": 30}}
WEIGHTS = {"variance_aversion": 0.004, "skewness_seeking": 1e-5, "kurtosis_aversion": 2e-8}
MVSK, CVAR = {"kind": "mvsk", **WEIGHTS}, {"kind": "cvar", "level": 0.5}
MV = {"kind": "mean_variance", "variance_aversion": 0.002}
DAYS = np.random.default_rng(0).negative_binomial(6, 0.21, 765).tolist()  # Made up.
BOUNDED = [
    "wholesale",
    {"kind": "revenue_sharing", "retailer_share": [0.6, 1]},
    {"kind": "buyback", "buyback_price": [1, 7]},
    "option",
]
STOCKPYL = """
import json, timeit
from scipy import stats
from stockpyl.newsvendor import newsvendor_continuous
work = lambda: newsvendor_continuous(3, 6, stats.gamma(100 / 9, scale=9))
print(json.dumps([min(timeit.repeat(work, number=1, repeat=30)), *map(float, work())]))
"""


def plain_wholesale_price() -> float:
    """An MVSK retailer and a neutral manufacturer: `quad` inside nested `minimize_scalar`."""
    law, (second, third, fourth) = stats.gamma(6.25, scale=16), WEIGHTS.values()

    def score(order: float, price: float) -> float:
        def loss(power: int) -> float:  # E[(9 (order - D)+) ** power], by parts.
            area = integrate.quad(lambda d: (order - d) ** (power - 1) * law.cdf(d), 0, order)[0]
            return power * 9**power * area

        l1, l2, l3, l4 = map(loss, (1, 2, 3, 4))
        m2, m3 = l2 - l1**2, 3 * l1 * l2 - l3 - 2 * l1**3
        m4 = l4 - 4 * l1 * l3 + 6 * l1**2 * l2 - 3 * l1**4
        return (10 - price) * order - l1 - second * m2 + third * m3 - fourth * m4

    def order(price: float) -> float:
        return optimize.minimize_scalar(lambda q: -score(q, price), bounds=(0, law.ppf(0.999))).x

    return optimize.minimize_scalar(lambda w: (4 - w) * order(w), bounds=(4, 10)).x


def job(retailer: dict, contracts=None, call=nvgame.solve, play=None, network=None, **market):
    """From a dict and a new law to the result, with an MV manufacturer."""
    scenario = {
        "market": MARKET | {"demand": MARKET["demand"] | {"sd": 40}} | market,
        "retailer": {"preference": retailer, "reservation": "wholesale"},
        "manufacturer": {"preference": MV},
    }
    given = {"contracts": contracts, "play": play, "network": network}
    return lambda: call(scenario | {key: table for key, table in given.items() if table})


def jobs():
    """Each job's name and work."""
    history = {"kind": "history", "observations": DAYS}
    stores = [{"name": "a"}, {"name": "b", "market": {"price": 12}}]
    yield "One MVSK wholesale game", job(MVSK, ["wholesale"])
    yield "Four free contracts", job(MVSK)
    yield "Four bounded contracts, whole units", job(MVSK, BOUNDED, whole_units=True)
    yield "Four bounded contracts, 765 days", job(MVSK, BOUNDED, demand=history)
    target = {"kind": "target", "measure": "entropic", "target_share": 0.1}
    yield "Four contracts, CVaR target", job(target | {"measure": "cvar"})
    yield "Four contracts, entropic target", job(target)
    yield "Four contracts, CVaR, stockout penalty", job(CVAR, emergency_cost=13)
    yield "Quantity flexibility, CVaR", job(CVAR, ["quantity_flexibility"])
    yield "Quantity flexibility, entropic target", job(target, ["quantity_flexibility"])
    crra = {"kind": "crra", "relative_risk_aversion": 3, "wealth": 800}
    yield "Buyback, CRRA", job(crra, ["buyback"])
    kept = {"kind": "beta", "mean": 0.85, "sd": 0.1}
    yield "Four contracts, CVaR, random yield", job(CVAR, supply_yield=kept)
    fair = {"kind": "inequity_averse", "envy": 0.5, "guilt": 0.2, "risk": MV}
    yield "Four contracts, fairness", job(fair)
    pricing = {"kind": "linear", "slope": 12, "high": 20}
    effort = {"kind": "additive", "cost": 0.15}
    yield "Four contracts, chosen price", job(MVSK, pricing=pricing)
    yield "Four contracts, price and effort", job(MVSK, pricing=pricing, effort=effort)
    yield "Compare, 765 days", job(MVSK, call=nvgame.compare, demand=history)
    haggling = {"protocol": "alternating_offers"}
    yield "Alternating offers, buyback", job(CVAR, ["buyback"], play=haggling)
    yield "The bargaining study", job(CVAR, call=nvgame.bargaining)
    loss_averse = {"kind": "loss_averse", "loss_aversion": 2}
    yield "The sharing rule, loss aversion", job(loss_averse, call=nvgame.sharing_rule)
    network = {"correlation": 0.3, "retailers": stores}
    yield "Two unlike stores, pooled risk", job(MV, ["buyback"], network=network)
    yield "The demo's four contracts", lambda: nvgame.solve("demo")


def neutral_order(**changes: object) -> tuple[float, float]:
    market = nvgame.Market(**MARKET | changes)
    return market.best_order, market.best_profit


def comparisons():
    names, works = zip(*jobs(), strict=True)
    (plain, price), *found = fastest(plain_wholesale_price, *works)
    assert math.isclose(found[0][1].outcomes[0].terms["wholesale_price"], price, rel_tol=1e-4)
    for name, (taken, _) in zip(names, found, strict=True):
        yield Comparison(name, "the plain game", taken, plain, None)

    if python := os.environ.get("STOCKPYL_PYTHON"):
        other, order, cost = json.loads(subprocess.check_output([python, "-c", STOCKPYL]))
        ((own, answer),) = fastest(neutral_order, repeats=30)
        assert all(map(lambda a, b: math.isclose(a, b, rel_tol=1e-6), answer, (order, 600 - cost)))
        yield Comparison("A neutral order and its expected profit", "stockpyl", own, other, 1 / 10)
        law = nvgame.Gamma(mean=100, sd=30)
        ((again, _),) = fastest(lambda: neutral_order(demand=law), repeats=30)
        yield Comparison(
            "The same at new prices, on a law already used", "stockpyl", again, other, None
        )
    else:
        print("To compare with stockpyl, set STOCKPYL_PYTHON to a Python that has it.")
