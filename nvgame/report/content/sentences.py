"""The findings of a run, in plain sentences."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.wording import (
    amount,
    cleaned,
    listed,
    number,
    part,
    percent,
    terms,
    without_repeats,
)

Row: TypeAlias = Mapping[Hashable, Any]

_MOST_WARNINGS = 12
_ONE_FAMILY = {"revenue_sharing", "buyback", "option"}


def has_population(results: Results) -> bool:
    return any(key.partition(".")[0] == "population" for key in (*results.scenario, *results.swept))


def rates(results: Results, column: str) -> str:
    """Each contract's mean rate in the rounds, as a list in words."""
    means = results.summary.groupby("contract", sort=False)[column].mean()
    return listed([f"{percent(rate)} under {label}" for label, rate in means.items()])


def has_strategies(results: Results) -> bool:
    """Whether, at some point, a firm may play otherwise than rationally."""
    is_swept = "strategy" in " ".join(results.swept)
    return is_swept or bool(results.agent_classes) or _names_a_strategy(results.scenario)


def _names_a_strategy(table: object) -> bool:
    """Whether a strategy other than the rational one stands anywhere in a scenario's table."""
    if isinstance(table, list):
        return any(map(_names_a_strategy, table))
    if not isinstance(table, Mapping):
        return False
    if table.get("strategy", "rational") not in ("rational", {"kind": "rational"}):
        return True
    return any(map(_names_a_strategy, table.values()))


def chosen_besides_order(results: Results) -> list[str]:
    """Which of "price" and "effort" the retailer chooses, at any point."""
    stored = set(results.decisions.get("decision", ()))
    return [name for name in ("price", "effort") if name in stored]


def outcome_terms(results: Results, row: Row) -> list[str]:
    """A row's quoted terms. Results stored without them give the exact ones."""
    quoted = {name: row.get(f"quoted_{name}", math.nan) for name in results.term_names}
    return terms({name: row[name] if math.isnan(v) else v for name, v in quoted.items()})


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


def headline(results: Results) -> str:
    outcomes = results.outcomes
    deals = outcomes[outcomes["accepted"]]
    if deals.empty:
        return "No contract leads to a deal."
    if "network" in results.scenario:
        counts = deals.groupby("contract", sort=False)["coordinated"].agg(["sum", "size"])
        shares = [
            f"{row['sum']:,} of {row['size']:,} under {label}" for label, row in counts.iterrows()
        ]
        return f"The deals that are coordinated are {listed(shares)}."
    if coordinating := list(deals["contract"][deals["coordinated"]]):
        verb = "coordinates" if len(coordinating) == 1 else "coordinate"
        return f"Of the contracts tried, {listed(coordinating)} {verb} the chain."
    nearest = deals.sort_values("pareto_gap", kind="stable").iloc[0]
    if nearest["pareto_gap"] <= _allowed_gap(results):
        return (
            f"No contract tried coordinates the chain. Under {nearest['contract']} the Pareto gap "
            "is within tolerance, but a firm could still do better: see the warnings."
        )
    return (
        f"No contract tried coordinates the chain. The nearest is {nearest['contract']}, "
        f"with a Pareto gap of {money(results, nearest['pareto_gap'], 3)}."
    )


def _allowed_gap(results: Results) -> float:
    return float(results.scenario["tolerance"] * results.benchmarks["best_gain"])


def shows_profit_ratio(results: Results) -> bool:
    """Whether the chain's share of its best profit differs from its efficiency."""
    ratios = results.outcomes.get("profit_ratio")
    return ratios is not None and bool(
        ((ratios - results.outcomes["efficiency"]).abs() > 1e-6).any()
    )


def leader(results: Results) -> str:
    return str(results.scenario["play"].get("leader", "manufacturer"))


def small_print(results: Results) -> str:
    """A sentence on the tolerance, but only where a verdict would be puzzling without it."""
    allowed = _allowed_gap(results)
    outcomes = results.outcomes
    failed = outcomes["accepted"] & ~outcomes["coordinated"] & (outcomes["pareto_gap"] <= allowed)
    passed = outcomes[outcomes["coordinated"]].to_dict("records")
    if not failed.any() and all(gap(results, row) == "0" for row in passed):
        return ""
    unless = ", unless a warning says why not" if failed.any() else ""
    if allowed < 0.01 < results.benchmarks["best_gain"] and results.scenario.get("currency"):
        limit = f"{percent(results.scenario['tolerance'])} of the chain's best gain"
    else:
        limit = money(results, allowed, 3)
    return f"A Pareto gap of up to {limit} counts as coordinated{unless}."


def how_to_sign(results: Results) -> str:
    """Nothing need be said of terms that the scenario itself has fixed."""
    names = results.term_names
    outcomes = results.outcomes
    if all(outcomes.get(f"quoted_{name}", outcomes[name]).equals(outcomes[name]) for name in names):
        return ""
    return (
        "The terms shown are rounded so that they can be signed: entered as fixed terms, they give "
        "the order shown, within 1%. The other figures are for the exact terms, which "
        "'nvgame solve --json' gives."
    )


def money(results: Results, value: float, digits: int = 4) -> str:
    """A sum in the scenario's currency: a sign before it, and a code or a word after it."""
    text = number(abs(value := cleaned(value, results.benchmarks["typical_profit"])), digits)
    if currency := results.scenario.get("currency"):
        text += "0" * (text[-2:-1] == ".")  # 12.50, and not 12.5.
        text = (
            f"{text} {currency}"
            if currency[-1].isalpha() or currency[-1] == "."
            else currency + text
        )
    return "-" * bool(value < 0) + text


def demand(results: Results) -> str:
    """What the history is, and how demand was estimated from it."""
    usual = {"price": "the market's price", "effort": "no effort"}
    at = listed([usual[name] for name in chosen_besides_order(results)])
    return _estimate(results) + f" That is the demand at {at}." * bool(at)


def _estimate(results: Results) -> str:
    history = results.scenario["market"]["demand"]
    if not (found := results.benchmarks.get("estimate")) or results.swept:
        return f"Demand is {'estimated from ' * bool(found)}{part(history)}."
    period = "on" if found["period"] == "day" else f"in the {found['period']} from"
    when = f" {period} {found['date']}" if found["date"] else ""
    said = (
        f"Demand{when} has a mean of {number(found['mean'])} and an SD of {number(found['sd'], 3)}."
    )
    if found["terms"] is not None:
        causes = [*found["terms"], *["a drifting level"] * found["drifts"]]
        causes = [f"your column '{history['forecast']}'"] if "forecast" in history else causes
        said += (
            f" It is forecast from {listed(causes)}, and its spread is that of "
            f"{found['sample']:,} past errors of the forecast."
        )
    elif "pattern" in history:
        said += " No pattern foretells it clearly better than the average does."
    if found["sold_out"]:
        said += f" Sell-outs count as lower bounds: {found['sold_out']:,}."
    return f"{said} It rests on {part(history)}."


def terms_or_refusal(results: Results, row: Row) -> str:
    refusal = [] if row["accepted"] else [f"no deal: {row['reason']}"]
    return ", ".join(outcome_terms(results, row) + refusal)


def gap(results: Results, row: Row) -> str:
    """The Pareto gap, with any numerical error."""
    scale = results.benchmarks["typical_profit"]
    error = row["pareto_gap_error"]
    return amount(row["pareto_gap"], scale, 3) + (
        f" ± {number(error, 1)}" if error > 1e-8 * scale else ""
    )


def numerical_errors(results: Results) -> list[str]:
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


def equal_rows(results: Results) -> list[str]:
    """Why some contracts have the same outcome."""
    scale = results.benchmarks["typical_profit"]
    groups = list[list[Row]]()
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
        price_is_given = "price" not in chosen_besides_order(results)
        if price_is_given and len({row["kind"] for row in group} & _ONE_FAMILY) > 1:
            reason += ". Revenue sharing, buyback and option are three forms of one family"
        notes.append(
            f"The rows for {listed([row['contract'] for row in group])} are equal: {reason}."
        )
    return notes


def warnings(results: Results) -> list[str]:
    """Each warning once, up to a readable number. In a sweep it names its first point."""
    distinct = results.warnings.drop_duplicates(["contract", "message"])
    if has_population(results):
        distinct = _once_for_all_pairs(distinct)
    found = []
    for row in distinct.head(_MOST_WARNINGS).to_dict("records"):
        where = [f"point {row['point']}"] if results.swept else []
        where += [row["contract"]] if isinstance(row["contract"], str) else []
        found.append(": ".join(filter(None, [", ".join(where), row["message"]])))
    more = len(distinct) - len(found)
    return found + [f"The results hold {more:,} more."] * bool(more)


def _once_for_all_pairs(table: pd.DataFrame) -> pd.DataFrame:
    """A population's warnings, without those that repeat another for a further pair of types."""
    rows = []
    for _, own in table.groupby("contract", sort=False, dropna=False):
        first = {row["message"]: row for row in own.to_dict("records")}
        for message in without_repeats(first):
            row = next(row for text, row in first.items() if message.startswith(text))
            where = "For one or more pairs of types: " * isinstance(row["contract"], str)
            rows.append(row | {"message": where + message})
    return pd.DataFrame(rows, columns=table.columns)


def score(results: Results, role: str, value: float) -> str:
    """A firm's score, without the rounding error of one that should be 0."""
    best = results.benchmarks["typical_profit"]
    unit = results.benchmarks[role]["score_unit"]
    return amount(value, best if unit == "money" else min(1, 1 / best) if best else 0)
