"""Seeded random games, solved by the installed nvgame, to hold one version against another.

    OLD_PYTHON benchmarks/random_games.py old.jsonl 0 1000
    python benchmarks/random_games.py new.jsonl 0 1000 old.jsonl

The second call lists each game whose offer gives another deal when it is fixed and solved again,
or in which the manufacturer now scores less. The earlier version may have overrated its offer, so
that offer is scored by this version too.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

import nvgame

ALLOWED = 1e-5
"""A score may fall by this share of the chain's best profit, or this much of a target's level."""


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def market(rng):
    mean = pick(rng, 12, 50, 200) * rng.uniform(0.7, 1.4)
    sd, price = mean * rng.uniform(0.15, 0.6), pick(rng, 1, 10, 200) * rng.uniform(0.8, 1.3)
    cost, count = price * rng.uniform(0.2, 0.7), rng.integers(2, 8)
    past = rng.gamma((mean / sd) ** 2, sd**2 / mean, pick(rng, 12, 60, 300))
    demand = pick(
        rng,
        *({"kind": kind, "mean": mean, "sd": sd} for kind in ("normal", "gamma", "lognormal")),
        *({"kind": kind, "mean": mean} for kind in ("exponential", "poisson")),
        {"kind": "uniform", "low": pick(rng, 0, mean - sd), "high": mean + sd},
        {"kind": "weibull", "shape": mean / sd, "scale": mean},
        {"kind": "history", "observations": past.round().tolist()},
        {
            "kind": "discrete",
            "values": (past[:count].round() + 1).tolist(),
            "probabilities": rng.dirichlet([2] * count).tolist(),
        },
    )
    salvage = cost * pick(rng, 0, rng.uniform(-0.3, 0.7))
    table = {"price": price, "cost": cost, "salvage": salvage, "demand": demand}
    table["whole_units"] = bool(rng.random() < 0.25)
    if rng.random() < 0.1:
        table["emergency_cost"] = price * rng.uniform(0.75, 1.6)
    elif rng.random() < 0.04:
        table["supply_yield"] = {"kind": "disruption", "probability": rng.uniform(0.02, 0.2)}
    return table, (price - cost) * mean, (price - salvage) * sd


def preference(rng, profit, spread):
    aversion, share = rng.uniform(0.1, 1.5) / spread, rng.uniform(0.03, 0.35)
    bounded = {"kind": "constrained", "max_variance": (rng.uniform(0.1, 0.6) * spread) ** 2}
    return pick(
        rng,
        "risk_neutral",
        {"kind": "mean_variance", "variance_aversion": aversion / 2},
        {"kind": "mvsk", "risk_aversion": aversion},
        {"kind": "mvsk", "variance_aversion": aversion, "skewness_seeking": 2 * aversion**2},
        {"kind": "cvar", "level": rng.uniform(-0.4, 0.9)},
        {"kind": "entropic", "risk_aversion": aversion * pick(rng, 1, 1, -0.3)},
        bounded | pick(rng, {}, {"min_third_moment": -((0.3 * spread) ** 3)}),
        {"kind": "constrained", "objective": "variance", "min_mean": share * profit / 2},
        *(
            {"kind": "target", "measure": measure, "target_share": share}
            for measure in ("cvar", "entropic", "probability")
        ),
    )


def contract(rng, table, profit):
    r, c, v = table["price"], table["cost"], table["salvage"]
    kind, term, low, high = pick(
        rng,
        ("wholesale", None, 0, 0),
        ("proportional", None, 0, 0),
        ("revenue_sharing", "retailer_share", 0, 1),
        ("buyback", "buyback_price", v, r),
        ("option", "exercise_price", v, r),
        ("quantity_flexibility", "flexibility", 0, 1),
    )
    terms, ends = {"kind": kind}, np.sort(rng.uniform(low, high, 2)).tolist()
    if term:
        terms[term] = pick(rng, "free", ends, ends[0])
    if kind in ("revenue_sharing", "wholesale") and rng.random() < 0.2:
        terms["wholesale_price"] = pick(rng, 1.05 * c, [c, (r + c) / 2])
    if rng.random() < 0.15:
        terms["side_payment"] = pick(rng, "free", [0, profit / 10], profit / 30, -profit / 30)
    return terms


def game(seed):
    rng = np.random.default_rng(seed)
    table, profit, spread = market(rng)
    firms = {
        role: {"preference": preference(rng, profit, spread), "reservation": pick(rng, *rules)}
        for role, rules in (
            ("retailer", (None, "wholesale")),
            ("manufacturer", (None, None, None, "wholesale")),
        )
    }
    return {"market": table, "contracts": [contract(rng, table, profit)], **firms}


def score(scenario, found):
    firm = scenario.game.manufacturer
    return float(firm.preference.comparable(np.array(found.manufacturer.utility), firm.money))


def with_terms(scenario, terms):
    fixed = scenario.with_changes(contracts=[{"kind": scenario.contracts[0].kind, **terms}])
    return nvgame.solve(fixed).outcomes[0]


def solved(seed, again):
    scenario, start = nvgame.load_scenario(game(seed)), time.process_time()
    (found,) = nvgame.solve(scenario).outcomes
    firm, seconds = scenario.game.manufacturer, time.process_time() - start
    row = {"seed": seed, "seconds": seconds, "score": score(scenario, found), "same": True}
    row |= {"accepted": found.accepted, "order": found.order, "terms": found.terms}
    row |= {"mean": found.manufacturer.mean / firm.money, "sd": found.manufacturer.sd / firm.money}
    if again and found.accepted:
        second = with_terms(scenario, found.terms)
        row["same"] = second.accepted and bool(np.isclose(second.order, found.order, rtol=1e-6))
    return row


def main(out, first, last, earlier=None):
    lines = Path(earlier).read_text().splitlines() if earlier else []
    old, rows = {row["seed"]: row for row in map(json.loads, lines)}, []
    with Path(out).open("w") as file:
        for seed in range(int(first), int(last)):
            rows.append(row := solved(seed, again=bool(earlier)))
            print(json.dumps(row), file=file, flush=True)
            if (before := old.get(seed)) is None:
                continue
            worse = not row["accepted"] or row["score"] < before["score"] - ALLOWED
            if (before["accepted"] and worse) or not row["same"]:
                print(f"was {before}\nnow {row}", flush=True)
            if before["accepted"] and worse:
                scenario = nvgame.load_scenario(game(seed))
                replayed = with_terms(scenario, before["terms"])
                verdict = score(scenario, replayed) if replayed.accepted else "no deal"
                print(f"The earlier offer now gives {verdict}.", flush=True)
    ratios = [old[row["seed"]]["seconds"] / row["seconds"] for row in rows if row["seed"] in old]
    if ratios:
        print(f"{len(ratios)} games compared; the median is {np.median(ratios):.2g} times faster")


if __name__ == "__main__":
    main(*sys.argv[1:])
