"""The findings of a run, in plain sentences."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

from nvgame.experiment import Equilibria, Results
from nvgame.report.wording import amount, listed, number, part, terms, words

Row: TypeAlias = Mapping[Hashable, Any]

ROLES = ("retailer", "manufacturer")
_ONE_FAMILY = {"revenue_sharing", "buyback", "option"}


def outcome_terms(results: Equilibria, row: Row) -> list[str]:
    return terms({name: row[name] for name in results.term_names})


def status(row: Row) -> str:
    return (
        "no deal"
        if not row["accepted"]
        else "coordinated"
        if row["coordinated"]
        else "not coordinated"
    )


def short_status(outcome: Row) -> str:
    """The status under a column headed "Coordinated"."""
    if not outcome["accepted"]:
        return "outbid" if "rival" in outcome["reason"] else "no deal"
    return "yes" if outcome["coordinated"] else "no"


def headline(results: Equilibria) -> str:
    outcomes = results.outcomes
    deals = outcomes[outcomes["accepted"]]
    if deals.empty:
        return "No contract leads to a deal."
    if "network" in results.scenario:
        counts = deals.groupby("contract", sort=False)["coordinated"].agg(["sum", "size"])
        shares = [
            f"{row['sum']:,} of {row['size']:,} under {label}" for label, row in counts.iterrows()
        ]
        return f"Deals that are coordinated: {listed(shares)}."
    if coordinating := list(deals["contract"][deals["coordinated"]]):
        verb = "coordinates" if len(coordinating) == 1 else "coordinate"
        return f"Of the contracts tried, {listed(coordinating)} {verb} the chain."
    nearest = deals.sort_values("pareto_gap", kind="stable").iloc[0]
    return (
        f"No contract tried coordinates the chain. The nearest is {nearest['contract']}, "
        f"with a Pareto gap of {number(nearest['pareto_gap'], 3)}."
    )


def small_print(results: Equilibria) -> str:
    allowed = number(results.scenario["tolerance"] * results.benchmarks["best_gain"], 3)
    return (
        f"A Pareto gap of up to {allowed} counts as coordinated. Terms are shown rounded, and the "
        "best ones often leave the retailer nothing to spare: round in its favour, or take every "
        "digit from 'nvgame solve --json'."
    )


def verdict(results: Equilibria, row: Row) -> str:
    """What happens under one contract, and whether the firms could do better together."""
    scale = results.benchmarks["typical_profit"]
    gap, offered = amount(row["pareto_gap"], scale, 3), listed(outcome_terms(results, row))
    if row["pareto_gap_error"] > 1e-8 * scale:
        gap += f" (± {number(row['pareto_gap_error'], 2)})"
    if not row["accepted"]:
        forgone = f"That forgoes {gap}, the Pareto gap." if gap != "0" else "The Pareto gap is 0."
        return f"There is no deal{f' at {offered}' if offered else ''}: {row['reason']}. {forgone}"
    deal = (
        f"{f'At {offered}, the' if offered else 'The'} retailer orders {number(row['order'])} and "
        f"expects to earn {amount(row['retailer_mean'], scale)}; the manufacturer expects "
        f"{amount(row['manufacturer_mean'], scale)}."
    )
    if row["coordinated"]:
        error = " and the numerical error" if "±" in gap else ""
        proof = "is 0" if gap == "0" else f"of {gap} is within the tolerance{error}"
        return f"{deal} The chain is coordinated: the Pareto gap {proof}."
    if row["pareto_gap"] <= results.scenario["tolerance"] * results.benchmarks["best_gain"]:
        return f"{deal} The Pareto gap is {gap}, but a firm gets less than it would accept."
    return (
        f"{deal} The chain is not coordinated: another order and split would free {gap} a "
        "season with neither firm worse off."
    )


def numerical_errors(results: Equilibria) -> list[str]:
    """How exact each result is that rests on quadrature."""
    scale = results.benchmarks["typical_profit"]
    columns = ["order_error", "money_error", "pareto_gap_error"]
    worst = results.outcomes.groupby("contract", sort=False)[columns].max()
    errors = [
        f"{row['contract']} ± {number(row['order_error'], 2)} in the order, "
        f"± {amount(row['money_error'], 1e-4 * scale, 2)} in money and "
        f"± {amount(row['pareto_gap_error'], 1e-4 * scale, 2)} in the gap"
        for row in worst.reset_index().to_dict("records")
        if row["money_error"] or row["order_error"] or row["pareto_gap_error"]
    ]
    return [f"Numerical error, at the terms shown: {'; '.join(errors)}."] if errors else []


def equal_rows(results: Equilibria) -> list[str]:
    """Why some contracts have the same outcome."""
    scale, groups = results.benchmarks["typical_profit"], list[list[Row]]()
    if "network" in results.scenario:
        return []
    measures = [f"{role}_{moment}" for role in ROLES for moment in ("mean", "sd")]
    for row in results.outcomes[results.outcomes["accepted"]].to_dict("records"):
        for group in groups:
            if all(math.isclose(row[m], group[0][m], abs_tol=1e-5 * scale) for m in measures):
                group.append(row)
                break
        else:
            groups.append([row])
    notes = []
    for group in (group for group in groups if len(group) > 1):
        reason = "their terms split each season's profit in the same way"
        if len({row["kind"] for row in group} & _ONE_FAMILY) > 1:
            reason += ". Revenue sharing, buyback and option are one family in three spellings"
        notes.append(
            f"The rows for {listed([row['contract'] for row in group])} are equal: {reason}."
        )
    return notes


def warnings(results: Equilibria) -> list[str]:
    labels = results.warnings["contract"].fillna("")
    return [
        f"{label}: {text}" if label else text
        for label, text in zip(labels, results.warnings["message"], strict=True)
    ]


def assumptions(results: Results) -> dict[str, str]:
    scenario, benchmarks = results.scenario, results.benchmarks
    market = scenario["market"]
    found = {
        "Prices": ", ".join(
            f"{key} {number(market[key], 8)}" for key in ("price", "cost", "salvage")
        ),
        **_risks(market),
        "Best for the chain": f"an order of {number(benchmarks['best_order'])}, for an expected "
        f"profit of {number(benchmarks['best_profit'])}",
    }
    for role in ROLES:
        least = float(benchmarks[role]["reservation"])
        accepts = (
            "any deal within its bounds"
            if least == -math.inf
            else f"a score of {number(least)} or more"
        )
        source = ", as under wholesale" if scenario[role].get("reservation") == "wholesale" else ""
        found[role.capitalize()] = (
            f"{part(benchmarks[role]['preference'])}; accepts {accepts}{source}"
        )
    if "belief" in scenario["manufacturer"]:
        found["Belief"] = (
            f"the manufacturer takes the retailer to be {part(scenario['manufacturer']['belief'])}"
        )
    for role in ROLES:
        if scenario[role]["strategy"]["kind"] != "rational":
            found[f"{role.capitalize()}'s strategy"] = part(scenario[role]["strategy"])
    found["Protocol"] = part(scenario["play"]["protocol"])
    if scenario["retailer"]["hedge"]:
        found["Hedge"] = listed([part(table) for table in scenario["retailer"]["hedge"]])
    if "order" in scenario["retailer"]:
        found["Order"] = f"fixed at {number(scenario['retailer']['order'], 8)}"
    bounds = [
        f"{label}: {listed(given)}"
        for label, table in zip(
            results.outcomes["contract"].unique(), scenario["contracts"], strict=False
        )
        if (given := _given_terms(table))
    ]
    found["Terms"] = "; ".join([*bounds, "the manufacturer chooses whatever is not fixed"])
    found["Seed"] = str(results.seed)
    found["Versions"] = ", ".join(f"{name} {version}" for name, version in results.versions.items())
    return found


def _risks(market: Mapping[str, Any]) -> dict[str, str]:
    laws = ("demand", "supply_yield", "capacity")
    found = {words(key).capitalize(): part(market[key]) for key in laws if key in market}
    if states := market.get("states"):
        columns = listed([words(key) for key in states if key != "source"])
        source = f", from {states['source']}" if "source" in states else ""
        found["States"] = f"a table of {len(states['demand']):,}, with {columns}{source}"
    if "asset" in market:
        found["Asset"] = part({"kind": "lognormal", **market["asset"]})
    if market["interest_rate"] or "asset" in market:
        rate, horizon = (number(market[key], 8) for key in ("interest_rate", "horizon"))
        found["Interest"] = f"a rate of {rate} over a horizon of {horizon}"
    if "emergency_cost" in market:
        found["Shortages"] = f"bought elsewhere at {number(market['emergency_cost'], 8)}"
    return found | ({"Orders": "whole units"} if market["whole_units"] else {})


def _given_terms(contract: Mapping[str, Any]) -> list[str]:
    given = []
    for key, value in contract.items():
        if key not in ("kind", "name") and (key, value) != ("side_payment", 0):
            bounds = value if isinstance(value, list) else [value]
            text = " to ".join(b if isinstance(b, str) else number(b, 8) for b in bounds)
            given.append(f"{key.replace('_', ' ')} {text}")
    return given


def score(results: Equilibria, role: str, value: float) -> str:
    """A firm's score, without the rounding error of one that should be 0."""
    best, unit = results.benchmarks["typical_profit"], results.benchmarks[role]["score_unit"]
    return amount(value, best if unit == "money" else min(1, 1 / best) if best else 0)
