"""How often `estimate` covers the truth: `python benchmarks/coverage.py [TRIALS]`."""

import sys
from pathlib import Path

import numpy as np

import nvgame

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.logit import SCENARIO, TRUTHS, drawn_orders, order_chances

trials, scenario = int(sys.argv[1]) if sys.argv[1:] else 200, nvgame.load_scenario(SCENARIO)
for kind, truth in TRUTHS.items():
    chances, covered, mistaken = order_chances(kind), [], 0
    for seed in range(trials):
        models = [kind, *["mvsk"] * (kind == "mean_variance")]
        fits = nvgame.estimate(scenario, drawn_orders(chances, seed), models).models
        ends = next(fit for fit in fits if fit.kind == kind).intervals
        covered.append([ends[name][0] <= value <= ends[name][1] for name, value in truth.items()])
        mistaken += fits[0].kind != kind
    print(f"{kind}: coverage {np.mean(covered, axis=0)}; another model preferred in {mistaken}")
