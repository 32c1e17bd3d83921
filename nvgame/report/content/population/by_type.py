"""How each type fared in the rounds, in all and against each type of partner."""

from dataclasses import replace

import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content.population import shares
from nvgame.report.content.population.brevity import (
    MOST_FINDINGS,
    MOST_ROWS,
    extremes,
    left_out,
)
from nvgame.report.content.rounds import rounds_section, summary_table
from nvgame.report.content.sentences import Row, money
from nvgame.report.section import Heatmap, Section, Selection, Table
from nvgame.report.wording import amount, number, percent

_LEVEL = 1e-5
"""Profits that differ by less than this share of the chain's are level."""


def findings(results: Results) -> list[str]:
    """For each role of several types, a paragraph on which expected most and least.

    Under imitation there is none, since the types then played in different rounds.
    """
    if not shares.changes(results).empty:
        return []
    paragraphs = []
    for role in ROLES:
        own = results.by_type[results.by_type["role"] == role]
        groups = [rows for _, rows in own.groupby("contract", sort=False) if len(rows) > 1]
        paragraphs.append(" ".join(_ranking(results, rows) for rows in groups[:MOST_FINDINGS]))
    return list(filter(None, paragraphs))


def sections(results: Results) -> list[Section]:
    if results.summary.empty:
        return []
    return [
        Section("By type", [], tables=[_type_table(results)]),
        Section("What each type earns against each", [], _maps(results), [_pair_table(results)]),
        rounds_section(results),
    ]


def tables(results: Results) -> list[Table]:
    """The tables for a terminal. That of pairs needs a role of several types to say more."""
    pairs = results.by_pair
    found = [_contract_table(results), _type_table(results, "By type")]
    if len(pairs) > pairs["contract"].nunique():
        found.append(_pair_table(results, "What each type earns against each"))
    return found


def with_margin(results: Results, row: Row, column: str) -> str:
    """A mean in money, with half the width of its interval unless that is next to nothing."""
    scale = results.benchmarks["typical_profit"]
    half = row[f"{column}_high"] - row[column]
    return amount(row[column], scale) + (f" ± {number(half, 2)}" if half > _LEVEL * scale else "")


def _ranking(results: Results, types: pd.DataFrame) -> str:
    """A sentence on one role's types under one contract."""
    rows = types.sort_values("expected_profit", ascending=False, kind="stable").to_dict("records")
    best = rows[0]
    worst = rows[-1]
    most, least = (money(results, row["expected_profit"]) for row in (best, worst))
    spread = best["expected_profit"] - worst["expected_profit"]
    if spread <= _LEVEL * results.benchmarks["typical_profit"]:
        return f"Under {best['contract']}, every type of {best['role']} expected {most} a round."
    is_clear = best["expected_profit_low"] > worst["expected_profit_high"]
    return (
        f"Under {best['contract']}, the {best['role']}s' expected profit ran from {most} a round "
        f"for '{best['type']}' to {least} for '{worst['type']}'"
        f"{'' if is_clear else ', a gap that may be luck'}."
    )


def _contract_table(results: Results) -> Table:
    """The summary without its regret, for which a terminal has no room."""
    table = summary_table(results)
    kept = len(table.headings) - table.headings[-1].endswith("regret")
    return replace(table, headings=table.headings[:kept], rows=[row[:kept] for row in table.rows])


def _type_table(results: Results, title: str = "") -> Table:
    table = results.by_type
    shown = extremes(table, ["contract", "role"], "expected_profit", MOST_ROWS)
    rows = [
        [
            *(row[key] for key in ("contract", "role", "type")),
            with_margin(results, row, "expected_profit"),
            amount(row["profit"], results.benchmarks["typical_profit"]),
            number(row["order"]),
            percent(row["deal_rate"]),
        ]
        for row in shown.to_dict("records")
    ]
    note = (
        "Means for one firm in one round, with 95% intervals. Expected profit is that of the deals "
        "made, before demand is known, and so is less noisy."
    )
    if not shares.changes(results).empty:
        note += " Each type counts the rounds in which it was present, so the mixes met differ."
    note += left_out(shown, table, "expected profit", "by_type")
    headings = ["Contract", "Role", "Type", "Expected profit", "Mean profit", "Order", "Deal rate"]
    return Table(title, headings, rows, (0, 1, 2), note)


def _pair_table(results: Results, title: str = "") -> Table:
    table = results.by_pair
    most = MOST_ROWS if len(table) <= MOST_ROWS else MOST_ROWS // 2
    shown = extremes(table, ["contract"], "retailer_expected", most)
    rows = [
        [
            *(row[key] for key in ("contract", "manufacturer_type", "retailer_type")),
            *(with_margin(results, row, f"{role}_expected") for role in reversed(ROLES)),
            number(row["rounds"]),
        ]
        for row in shown.to_dict("records")
    ]
    note = "Expected profits in one meeting, with 95% intervals."
    note += left_out(shown, table, "the retailer's profit", "by_pair")
    headings = ["Contract", "Manufacturer", "Retailer", "Manuf. profit", "Retailer profit"]
    return Table(title, [*headings, "Meetings"], rows, (0, 1, 2), note)


def _maps(results: Results) -> list[Selection]:
    """Every pair's expected profits as colours, where they are too many for the table."""
    if len(results.by_pair) <= MOST_ROWS:
        return []
    maps: dict[tuple[str, ...], Heatmap] = {}
    for label, rows in results.by_pair.groupby("contract", sort=False):
        across, columns = pd.factorize(rows["manufacturer_type"])
        up, lines = pd.factorize(rows["retailer_type"])
        for role in ROLES:
            cells = list(zip(across.tolist(), up.tolist(), rows[f"{role}_expected"], strict=True))
            title = f"{role.capitalize()}'s expected profit"
            maps[str(label), role] = Heatmap(
                "Manufacturer's type", "Retailer's type", title, list(columns), list(lines), cells
            )
    return [Selection(["Contract", "For the"], maps)]
