"""The section on a network."""

import itertools

from nvgame.data.sheet import listed
from nvgame.experiment import Results
from nvgame.report.content.sentences import gap, outcome_terms, short_status, status
from nvgame.report.section import Graph, Section, Table
from nvgame.report.wording import amount, cleaned, number

_MOST_DRAWN = 40
_MOST_ROWS = 60
_OUTBID = "outbid"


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
    """The edges that were not outbid, with like ones in one row, and any totals that are not 0."""
    outcomes = found.outcomes.to_dict("records")
    retailers: dict[tuple[str, ...], list[str]] = {}
    for row in (row for row in outcomes if short_status(row) != _OUTBID):
        cells = (
            ", ".join(outcome_terms(found, row)),
            number(row["order"]),
            gap(found, row) if row["accepted"] else "",
            short_status(row),
        )
        retailers.setdefault((row["contract"], row["manufacturer"], *cells), []).append(
            row["retailer"]
        )
    most = max(_MOST_ROWS // found.outcomes["contract"].nunique(), 1)
    edges = []
    for _, own in itertools.groupby(retailers.items(), lambda item: item[0][0]):
        for (label, maker, *figures), names in itertools.islice(own, most):
            edges.append([f"{label}: {maker} to {listed(names, 3)}", *figures])
    notes = []
    if outbid := len(outcomes) - sum(map(len, retailers.values())):
        notes.append(f"Offers that a rival outbid are left out: {outbid:,}.")
    if len(edges) < len(retailers):
        notes.append(f"The results hold all {len(outcomes):,} rows.")
    headings = ["Edge", "Terms", "Order", "Pareto gap", "Coordinated"]
    title = "Each edge, once rational firms have settled"
    return [Table(title, headings, edges, (0, 1), " ".join(notes)), *_totals_tables(found)]


def _totals_tables(found: Results) -> list[Table]:
    scale = found.benchmarks["typical_profit"]
    every = found.totals.to_dict("records")
    earning = [row for row in every if cleaned(abs(row["mean"]) + row["sd"], 100 * scale)]
    if not earning:
        return []
    rows = earning[:_MOST_ROWS]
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
    note += " Manufacturers who earn nothing are left out." * (len(earning) < len(every))
    headings = ["Contract", "Manufacturer", "Mean", "SD", "Score"]
    return [Table("Total profit over all retailers", headings, totals, (0, 1), note.strip())]
