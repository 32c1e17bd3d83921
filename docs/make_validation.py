"""Writes validation.md: the papers' printed values beside nvgame's."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import bisect
from textbook_examples import examples

import nvgame
from nvgame.studies.choice import chens_five, decide

PAGE = Path(__file__).parent / "theory" / "validation.md"


@dataclass(frozen=True)
class Row:
    what: str
    printed: str
    computed: float
    misprint: str = ""

    @property
    def decimals(self):
        return len(self.printed.partition(".")[2])

    @property
    def agrees(self):
        """Whether the values differ by at most one in the last printed place."""
        return abs(self.computed - float(self.printed)) <= 1.0001 * 10.0**-self.decimals

    def __str__(self):
        computed = f"{self.computed:.5g}"
        return f"| {self.what} | {self.printed} | {computed} | {self.misprint} |"


def zhang_orders():
    neutral, mv, *mvsk = nvgame.choice("zhang_orders").decisions
    yield Row("Table 9, r = 9, exponential: neutral order", "1.3862", neutral.order)
    yield Row("The MV order", "0.3701", mv.order)
    yield Row("Table 8, the same market: skewness weight 1", "0.1847", mvsk[0].order)
    yield Row("Weight 4", "0.8825", mvsk[1].order, "The printed order is only a local peak")
    yield Row("Weight 6", "1.4686", mvsk[2].order)


def zhang_cases():
    *first, last = nvgame.compare("zhang_case_a").situations
    found = sum(len(situation.coordinating_ranges) for situation in first)
    yield Row("Table 14: coordinating shares in Situations I to III", "0", found)
    yield Row("The share in Situation IV", "0.4", last.coordinating_shares[0])
    printed = ["0.4741 0.4962", "0.4660 0.4962", "0.4741 0.5646", "0.3333 0.9428"]
    situations = nvgame.compare("zhang_case_b").situations
    for situation, ends in zip(situations, printed, strict=True):
        for end, text, share in zip(
            ("lowest", "highest"), ends.split(), situation.coordinating_shares, strict=True
        ):
            yield Row(f"Table 15, Situation {situation.name}: {end} share", text, share)
    rounded = "The paper works from Table 15's four-digit ends"
    notes = [rounded, rounded, "Even Table 15's ends give 2657.9"]
    for situation, text, note in zip(
        situations[1:], ("36.65", "309.50", "2780.09"), notes, strict=True
    ):
        yield Row(
            f"Table 16, Situation {situation.name}: mismatch in %",
            text,
            100 * situation.mismatch,
            note,
        )


def zhang_lemma_8():
    market = nvgame.Market(price=4, cost=1.5, salvage=1, demand=nvgame.Uniform(low=0, high=5))
    bounds = nvgame.Constrained(max_variance=20, min_third_moment=-2)
    scenario = {"market": market, "retailer": {"preference": bounds}, "contracts": ["proportional"]}
    highest = nvgame.compare(scenario).situations[0].coordinating_shares[1]
    third_moment = market.chain_profit(market.best_order).third_moment
    what = "(56): highest share for uniform demand on 0 to 5, k_VP = 20, k_SP = -2"
    note = "(55) and (56) have k_VP under the cube roots, where k_SP belongs"
    yield Row(what, f"{np.cbrt(20 / third_moment):.4f}", highest, note)
    yield Row("The same formula with k_SP", f"{np.cbrt(-2 / third_moment):.4f}", highest)


def jornsten():
    printed = {
        "jornsten": ("4.1", {"A": "0.23 9.33 71.7 5.75"}),
        "jornsten_c": (
            "4.2",
            {"A": "0.21 9.41 142.6 10.1", "B": "0.02 9.67 147.0 5.67", "C": "0.05 9.62 146.2 6.41"},
        ),
        "jornsten_none": ("4.3", {"A": "0.19 9.46 214.4 13.55", "B": "0.017 9.72 220.7 7.17"}),
    }
    for scenario, (section, contracts) in printed.items():
        study = nvgame.risk_transfer(scenario)
        yield Row(f"{section}, O: wholesale price", "9.46", study.original.terms["wholesale_price"])
        for name, texts in contracts.items():
            deal = getattr(study, name)
            values = {
                "option price": deal.terms["option_price"],
                "exercise price": deal.terms["exercise_price"],
                "manufacturer's SD": deal.manufacturer.sd,
                "retailer's SD": deal.retailer.sd,
            }
            for (what, value), text in zip(values.items(), texts.split(), strict=True):
                yield Row(f"{section}, {name}: {what}", text, value)


def jornsten_thresholds():
    market = nvgame.load_scenario("jornsten").market

    def is_still(gap, verdict):
        demand = market.demand.with_changes(values=(30, 33, 33 + gap, 33 + 2 * gap, 36 + 2 * gap))
        found = nvgame.risk_transfer({"market": market.with_changes(demand=demand)}).acceptable
        return 1 if found == verdict else -1

    note = "The paper gives the next tenth up"
    for verdict, text in (("A", "11.4"), ("C", "24.6"), ("none", "30.3")):
        gap = bisect(is_still, float(text) - 0.2, float(text), args=(verdict,), xtol=2e-4)
        yield Row(f"4.4: the gap at which the verdict '{verdict}' ends", text, gap, note)


def tekin():
    neutral, _, averse = nvgame.choice("tekin").decisions
    yield Row("3.1.1: neutral order", "8.1", neutral.order)
    yield Row("Order at an aversion of 5", "1.07", averse.order)
    yield Row("Its mean", "0.4887", averse.mean)
    yield Row("Its variance", "0.8760", averse.sd**2, "(3.34) has a stray term")

    def newsvendor(market, aversion, hedge=()):
        preference = nvgame.MeanVariance(variance_aversion=aversion)
        retailer = {"preference": preference, "reservation": "none", "hedge": hedge}
        contracts = [nvgame.Wholesale(wholesale_price=market["cost"])]
        return nvgame.solve(
            {"market": market, "retailer": retailer, "contracts": contracts}
        ).outcomes[0]

    def order(aversion, **states):
        half = len(states["probability"]) // 2
        states["demand"] = [0] * half + [100] * half
        return newsvendor({"price": 28, "cost": 20, "states": states}, aversion).order

    slip = "Does not follow from the thesis's own definitions"
    yield Row("Table 5.1: C of Model 1", "0.00709", order(1, probability=[0.25, 0.75]), slip)
    capacity = {"capacity": [0, 100] * 2, "probability": [0.09, 0.16, 0.15, 0.6]}
    yield Row("C of Model 2", "0.00117", order(1, **capacity), slip)
    kept = {"supply_yield": [0, 0.5] * 2, "probability": [0.1, 0.15, 0.35, 0.4]}
    yield Row(
        "5.1.1: best order under random yield",
        "203.525",
        order(0.01, **kept),
        "The printed order scores -8552",
    )

    market = {"price": 1, "cost": 0.6, "salvage": 0.1, "emergency_cost": 0.7, "interest_rate": 0.1}
    market |= {"horizon": 0.5, "asset": {"spot": 660, "volatility": 0.2}}
    market["demand"] = {"kind": "linked", "slope": 10}
    hedge, drawn = (
        ["future", {"kind": "call", "strike_per_unit": 0.1}],
        "Sampling error in the thesis",
    )
    yield Row(
        "Table 5.2: score without a hedge",
        "1526.46",
        newsvendor(market, 0.01).retailer.utility,
        drawn,
    )
    perfect = newsvendor(market, 0.01, hedge)
    yield Row("With a future and a call", "2458.14", perfect.retailer.utility, drawn)
    for held, text in zip(perfect.hedge.positions, ("-9.00", "6.00"), strict=True):
        yield Row(f"Position in the {held.instrument}", text, held.position)
    market["demand"] |= {"noise_sd": 600}
    market["supply_yield"] = {"kind": "saturating", "noise_sd": 400}
    market["capacity"] = {"kind": "linked", "slope": 9, "noise_sd": 600}
    yield Row(
        "Table 5.13: score with a future and a call",
        "1859.15",
        newsvendor(market, 0.01, hedge).retailer.utility,
        "Here and in Tables 5.8 and 5.10 the thesis lets yield fall below zero",
    )


@cache
def rows():
    return {
        "zhang": [*zhang_orders(), *zhang_cases(), *zhang_lemma_8()],
        "jornsten": [*jornsten(), *jornsten_thresholds()],
        "tekin": [*tekin()],
    }


CHEN_CRITERIA = ("Expected profit", "Attainment", "Mean-variance", "CVaR", "Entropic")
CHEN_MEANS = {
    0.7: (223, 132, 158, 203, 196),
    0.8: (223, 146, 180, 214, 211),
    0.9: (223, 159, 202, 221, 220),
    1.1: (223, 181, None, 223, 221),
    1.2: (223, 190, None, 222, 215),
    1.3: (223, 198, None, 221, 207),
}
CHEN_MEASURES = (
    "mean",
    "sd",
    "attainment_probability",
    "expected_loss",
    "conditional_expected_loss",
    "value_at_risk_95",
    "value_at_risk_99",
)


def _measures(market, share):
    target = share * market.best_profit
    decisions = [decide(market, preference, target) for preference in chens_five(target)]
    return [[getattr(d, m) if d.feasible else np.nan for m in CHEN_MEASURES] for d in decisions]


@cache
def chen_table(instances=24):
    """For each target share, each criterion's measures averaged over fresh instances."""
    rng, base = np.random.default_rng(0), nvgame.load_scenario("chen").market
    fractiles = 0.2 + 0.6 * (np.arange(instances) + rng.random(instances)) / instances
    prices = rng.uniform(10, 20, instances)
    markets = [
        base.with_changes(price=p, cost=p * (1 - f)) for p, f in zip(prices, fractiles, strict=True)
    ]

    return {share: np.mean([_measures(m, share) for m in markets], axis=0) for share in CHEN_MEANS}


@cache
def chen_continuous_ratios():
    """The ratios at a target share of 0.7 under continuous demand, over the range of margins."""
    base = nvgame.Market(price=1, cost=0.5, demand=nvgame.Uniform(low=0, high=100))
    markets = [base.with_changes(cost=cost) for cost in np.linspace(0.2, 0.8, 7)]
    means = np.mean([_measures(market, 0.7) for market in markets], axis=0)[:, 0]
    return means[1:] / means[0]


def chen_lines():
    for share, table in chen_table().items():
        for name, printed, found in zip(CHEN_CRITERIA, CHEN_MEANS[share], table, strict=True):
            if printed is not None:
                ratios = f"{printed / CHEN_MEANS[share][0]:.2f} | {found[0] / table[0, 0]:.2f}"
                rest = " | ".join(
                    f"{x:.1%}" if m.endswith("ty") else f"{x:.0f}"
                    for m, x in zip(CHEN_MEASURES, found, strict=True)
                )
                yield f"| {share} | {name} | {ratios} | {rest} |"


@cache
def price_effort_and_fairness():
    """Rows for the bundled scenarios of those names."""
    pricing = nvgame.solve("pricing")
    sharing = pricing["revenue_sharing"]
    buyback = pricing["buyback"]
    effort = nvgame.solve("effort")
    fair = nvgame.solve("fairness")["wholesale at 8"]
    return [
        Row("`pricing`, revenue sharing: price", "13.803", sharing.price),
        Row("Its order", "100.23", sharing.order),
        Row("Its efficiency", "1.0000", sharing.efficiency),
        Row("`pricing`, buyback: price", "16.090", buyback.price),
        Row("Its order", "82.777", buyback.order),
        Row("Its efficiency", "0.9275", buyback.efficiency),
        Row("`effort`, buyback: effort", "15.000", effort["buyback"].effort),
        Row("Its efficiency", "0.9167", effort["buyback"].efficiency),
        Row("`effort`, revenue sharing: effort", "15.000", effort["revenue_sharing"].effort),
        Row("Its efficiency", "0.9167", effort["revenue_sharing"].efficiency),
        Row("`effort`, cost plus a fee: effort", "30.000", effort["cost plus a fee"].effort),
        Row("Its efficiency", "1.0000", effort["cost plus a fee"].efficiency),
        Row("`fairness`, wholesale at 8: price", "12.000", fair.price),
        Row("The retailer's score", "32.000", fair.retailer.utility),
        Row("Its efficiency", "1.0000", fair.efficiency),
    ]


def reference_lines(found):
    return "\n".join(f"| {row.what} | {row.printed} | {row.computed:.6g} |" for row in found)


@cache
def textbook():
    return [Row(*example) for example in examples()]


def page():
    heading = "| What | Printed | nvgame | Why they differ |\n|---|---:|---:|---|\n"
    tables = {paper: heading + "\n".join(map(str, found)) for paper, found in rows().items()}
    template = PAGE.with_suffix(".template").read_text("utf-8")
    return template.format(
        **tables,
        textbook=reference_lines(textbook()),
        decisions=reference_lines(price_effort_and_fairness()),
        chen="\n".join(chen_lines()),
        continuous=", ".join(f"{ratio:.2f}" for ratio in chen_continuous_ratios()),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
