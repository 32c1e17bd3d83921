"""The section on a network."""

from nvgame.experiment import Results
from nvgame.report.content.sentences import gap, outcome_terms, short_status, status
from nvgame.report.section import Graph, Section, Table
from nvgame.report.wording import amount, number

_MOST_DRAWN = 40
_MOST_ROWS = 60


def network_sections(results: Results) -> list[Section]:
    if "network" not in results.scenario:
        return []
    figures = []
    for label, rows in results.outcomes.groupby("contract", sort=False):
        edges = [
            (r["manufacturer"], r["retailer"], status(r))
            for r in rows.head(_MOST_DRAWN).to_dict("records")
        ]
        more = f" The first {_MOST_DRAWN} of {len(rows):,} edges are drawn." * (
            len(rows) > _MOST_DRAWN
        )
        figures.append(Graph(edges, f"Under {label}.{more}"))
    finding = (
        "Each edge is judged as a chain of two firms, with the manufacturer's preference applied "
        "to that edge's profit alone. The manufacturer's offers serve its total."
    )
    return [Section("The network", [finding], figures, network_tables(results))]


def network_tables(found: Results) -> list[Table]:
    scale = found.benchmarks["typical_profit"]
    outcomes = found.outcomes
    shown = outcomes.groupby("contract", sort=False).head(
        max(_MOST_ROWS // outcomes["contract"].nunique(), 1)
    )
    edges = [
        [
            f"{row['contract']}: {row['manufacturer']} to {row['retailer']}",
            ", ".join(outcome_terms(found, row)),
            number(row["order"]),
            gap(found, row) if row["accepted"] else "",
            short_status(row),
        ]
        for row in shown.to_dict("records")
    ]
    note = f"The results hold all {len(outcomes):,} rows." * (len(shown) < len(outcomes))
    headings = ["Edge", "Terms", "Order", "Pareto gap", "Coordinated"]
    tables = [Table("Each edge, once rational firms have settled", headings, edges, (0, 1), note)]
    return tables if found.totals.empty else [*tables, _totals_table(found, scale)]


def _totals_table(found: Results, scale: float) -> Table:
    rows = found.totals.head(_MOST_ROWS).to_dict("records")
    totals = [
        [
            row["contract"],
            row["manufacturer"],
            *(amount(row[key], scale) for key in ("mean", "sd")),
            number(row["utility"]),
        ]
        for row in rows
    ]
    error = max(0, *(row.get("numerical_error", 0) for row in rows))  # Older results have none.
    note = f"The numerical error is up to about {error:.2g} in money." * (error > 0)
    headings = ["Contract", "Manufacturer", "Mean", "SD", "Score"]
    return Table("Total profit over all retailers", headings, totals, (0, 1), note)
