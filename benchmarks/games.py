"""Solving games, against the same work done the plain way."""

import json
import math
import os
import subprocess

from scipy import integrate, optimize, stats
from timing import Comparison, fastest

import nvgame

MARKET = {"price": 10, "cost": 4, "salvage": 1, "demand": {"kind": "gamma", "mean": 100, "sd": 30}}
AVERSION = 0.005
MVSK = {"preference": {"kind": "mvsk", "risk_aversion": AVERSION}}
MV = {"preference": {"kind": "mean_variance", "variance_aversion": 0.001}}
STOCKPYL = """
import json, timeit
from scipy import stats
from stockpyl.newsvendor import newsvendor_continuous
work = lambda: newsvendor_continuous(3, 6, stats.gamma(100 / 9, scale=9))
print(json.dumps([min(timeit.repeat(work, number=1, repeat=30)), *map(float, work())]))
"""


def plain_wholesale_price() -> float:
    """`quad` for the moments, inside nested `minimize_scalar`."""
    law = stats.gamma(100 / 9, scale=9)

    def score(order: float, price: float) -> float:
        def expected(of) -> float:
            short = integrate.quad(lambda d: of(9 * d - (price - 1) * order) * law.pdf(d), 0, order)
            return short[0] + of((10 - price) * order) * law.sf(order)

        mean = expected(lambda profit: profit)
        m2, m3, m4 = (expected(lambda profit, k=k: (profit - mean) ** k) for k in (2, 3, 4))
        return mean - AVERSION / 2 * m2 + AVERSION**2 / 6 * m3 - AVERSION**3 / 24 * m4

    def order(price: float) -> float:
        return optimize.minimize_scalar(lambda q: -score(q, price), bounds=(0, 300)).x

    return optimize.minimize_scalar(lambda w: (4 - w) * order(w), bounds=(4, 10)).x


def game(retailer: dict, **tables: object):
    return lambda: nvgame.solve({"market": MARKET, "retailer": retailer, **tables}).outcomes


def target(measure: str) -> dict:
    return {"preference": {"kind": "target", "measure": measure, "target_share": 0.3}}


def neutral_order(**changes: object) -> tuple[float, float]:
    market = nvgame.Market(**MARKET | changes)
    return market.best_order, market.best_profit


def comparisons():
    quick = [game(MVSK, contracts=["wholesale"]), game(MVSK, manufacturer=MV)]
    slow = [game(target(measure), manufacturer=MV) for measure in ("cvar", "entropic")]
    (plain, price), *found = fastest(plain_wholesale_price, *slow, *quick * 3, repeats=7)
    (one, (outcome,)), (four, outcomes) = (
        min(found[2 + n :: 2], key=lambda f: f[0]) for n in (0, 1)
    )
    assert math.isclose(outcome.terms["wholesale_price"], price, rel_tol=1e-4)
    assert outcomes[0].terms == outcome.terms
    against = "the plain wholesale game"
    yield Comparison("An MVSK wholesale game, from dict to verdict", against, one, plain, 1 / 100)
    yield Comparison("All four contracts, MV manufacturer", against, four, plain, 1 / 20)
    for (taken, _), measure in zip(found, ("a CVaR", "an entropic"), strict=False):
        yield Comparison(f"The same with {measure} target", against, taken, plain, 1)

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
