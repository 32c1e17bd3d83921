"""A sweep of a population: how its types fare from point to point."""

from collections.abc import Iterator

import pandas as pd

from nvgame.experiment import Results
from nvgame.report.content import as_played, sweep
from nvgame.report.content.players import league_lead, league_sections, league_tables
from nvgame.report.content.population import by_type, shares
from nvgame.report.content.population.brevity import (
    MOST_FINDINGS,
    MOST_LINES,
    MOST_ROWS,
    extremes,
    left_out,
    some_of,
)
from nvgame.report.content.sentences import money
from nvgame.report.section import Section, Table
from nvgame.report.wording import amount, number, percent

_OF_ALL_FIRMS = {
    "retailer_profit": "Retailers' profit",
    "manufacturer_profit": "Manufacturers' profit",
    "deal_rate": "Deal rate",
    "coordination_rate": "Coordination rate",
    "efficiency": "Efficiency",
}
_GROUP = ["contract", "role"]


def lead(results: Results) -> list[str]:
    found = [sweep.sweep_opening(results)]
    if not results.summary.empty:
        found += league_lead(results)
        found += [*_trends(results), *_ranges(results)][:MOST_FINDINGS]
        found.append(
            " ".join([*as_played.sweep_earnings(results), as_played.coordination(results)])
        )
    return found + sweep.sweep_ending(results)


def sections(results: Results) -> list[Section]:
    found = league_sections(results)
    if not results.summary.empty:
        found += sweep.measure_sections(results, dict(_measures(results)), "Contract or type")
        found.append(Section("By type", [], tables=_type_tables(results)))
    return found + sweep.failure_sections(results)


def tables(results: Results) -> list[Table]:
    """The tables for a terminal."""
    if results.summary.empty:
        return []
    return [*league_tables(results), *_type_tables(results)]


def _of_interest(results: Results) -> pd.DataFrame:
    """The table `by_type`, without a role of one type if the other has several."""
    table = results.by_type
    several = table.groupby("role")["type"].transform("nunique") > 1
    return table[several] if several.any() else table


def _trends(results: Results) -> list[str]:
    """For each contract and role that imitates, a sentence on where each type spread."""
    last = shares.changes(results)
    found = []
    for (label, role), rows in last.groupby(_GROUP, sort=False) if len(last) else ():
        counts = rows.loc[rows["trend"] != "unclear", ["type", "trend"]].value_counts()
        said = [
            f"'{row['type']}' {row['trend']} at {row['count']:,}"
            for row in counts.reset_index().to_dict("records")
        ]
        what = some_of(said) or "no type clearly spread or declined at any"
        found.append(f"Under {label}, among {role}s, {what} of the points.")
    return found


def _ranges(results: Results) -> list[str]:
    """For each contract and role, a sentence on the highest and lowest expected profit."""
    found = []
    for (label, role), rows in _of_interest(results).groupby(_GROUP, sort=False):
        ranked = rows.sort_values("expected_profit", kind="stable").to_dict("records")
        least, most = (
            f"{money(results, row['expected_profit'])} for '{row['type']}' at "
            f"'{sweep.point_name(results, row)}'"
            for row in (ranked[0], ranked[-1])
        )
        found.append(f"Under {label}, the {role}s' expected profit ran from {most} to {least}.")
    return found


def _measures(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each measure's title, and its `value` by swept key and by contract or type."""
    last = shares.changes(results)
    played = _of_interest(results)
    for table, column, title in (
        (last, "share", "last share"),
        (played, "expected_profit", "expected profit"),
        (played, "order", "order"),
        (played, "deal_rate", "deal rate"),
    ):
        for (label, role), rows in table.groupby(_GROUP, sort=False) if len(table) else ():
            means = rows.groupby(["role", "type"], sort=False, as_index=False)[[column]].mean()
            drawn = rows[rows["type"].isin(extremes(means, ["role"], column, MOST_LINES)["type"])]
            which = ", highest and lowest" * (len(drawn) < len(rows))
            values = sweep.values_of(results, drawn.assign(contract=drawn["type"]), column)
            yield f"{str(role).capitalize()}s' {title} under {label}{which}", values
    for column, title in _OF_ALL_FIRMS.items():
        yield title, sweep.values_of(results, results.summary, column)
    yield from sweep.study_measures(results)


def _type_tables(results: Results) -> list[Table]:
    """A row for each point and type if they are few, and else each type's means over points."""
    table = _of_interest(results)
    last = shares.changes(results)
    if not last.empty:
        keys = ["point", *_GROUP, "type"]
        table = table.merge(last[[*keys, "share", "share_low", "share_high"]], "left", keys)
    headings = ["Contract", "Type", "Order", "Expected profit", *["Last share"] * (not last.empty)]
    if len(table) > MOST_ROWS:
        return [_means_table(results, table, headings)]
    rows = [
        [
            sweep.point_name(results, row),
            row["contract"],
            _type_name(table, row["role"], row["type"]),
            number(row["order"]),
            by_type.with_margin(results, row, "expected_profit"),
            *[shares.with_interval(row) if pd.notna(row.get("share")) else ""] * (not last.empty),
        ]
        for row in table.to_dict("records")
    ]
    note = "Means for one firm in one round, with 95% intervals."
    return [Table("Each type at every point", ["Point", *headings], rows, (0, 1, 2), note)]


def _means_table(results: Results, table: pd.DataFrame, headings: list[str]) -> Table:
    columns = [name for name in ("order", "expected_profit", "share") if name in table]
    means = table.groupby([*_GROUP, "type"], sort=False, as_index=False)[columns].mean()
    shown = extremes(means, _GROUP, "expected_profit", MOST_ROWS)
    rows = [
        [
            row["contract"],
            _type_name(table, row["role"], row["type"]),
            number(row["order"]),
            amount(row["expected_profit"], results.benchmarks["typical_profit"]),
            *[percent(row["share"]) if pd.notna(row.get("share")) else ""] * ("share" in columns),
        ]
        for row in shown.to_dict("records")
    ]
    note = left_out(shown, results.by_type, "expected profit", "by_type").strip()
    title = "Each type's means over the points at which it played"
    return Table(title, headings, rows, (0, 1), note * (len(shown) < len(means)))


def _type_name(table: pd.DataFrame, role: str, name: str) -> str:
    """A type's name, with its role if the table has both."""
    return f"{name} ({role})" if table["role"].nunique() > 1 and name != role else name
