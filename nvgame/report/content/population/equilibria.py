"""The equilibria between a population's types, were all firms rational."""

import pandas as pd

from nvgame.core import ROLES, other
from nvgame.experiment import Results
from nvgame.report.content import sentences
from nvgame.report.content.population.brevity import MOST_ROWS, extremes, left_out
from nvgame.report.section import Section, Table
from nvgame.report.wording import amount, listed, number

_FIGURES = ["order", "retailer_mean", "manufacturer_mean", "accepted", "coordinated"]


def finding(results: Results) -> str:
    """A paragraph on what firms expect of a random partner, and on the pairs that coordinate."""
    outcomes = results.outcomes
    if not outcomes["accepted"].any():
        return "In theory, with rational firms, no pair of types makes a deal."
    weights = _counts(results, "manufacturer") * _counts(results, "retailer")
    expected = []
    coordinated = []
    for label, rows in outcomes.groupby("contract", sort=False):
        own = weights[rows.index]
        retailer, manufacturer = (
            sentences.money(results, (rows[f"{role}_mean"] * own).sum() / own.sum())
            for role in ROLES
        )
        expected.append(f"{retailer} and {manufacturer} under {label}")
        coordinated.append(f"{rows['coordinated'].sum():,} of {len(rows):,} under {label}")
    return (
        "In theory, with rational firms in the first round's mix, a retailer and a manufacturer "
        f"who meet expect {'; '.join(expected)}. Pairs of types whose deal is coordinated: "
        f"{listed(coordinated)}."
    )


def section(results: Results) -> Section:
    return Section("In theory: each pair of types", [], tables=[table(results, "")])


def table(results: Results, title: str = "Each pair of types, with rational firms") -> Table:
    scale = results.benchmarks["typical_profit"]
    groups = results.outcomes.groupby("contract", sort=False)
    distinct = pd.concat(_merged(results, rows) for _, rows in groups)
    shown = extremes(distinct, ["contract"], "retailer_mean", MOST_ROWS // 2)
    rows = [
        [
            f"{row['contract']}: {row['manufacturer']} to {row['retailer']}",
            _deal(results, row),
            number(row["order"]),
            *(amount(row[f"{role}_mean"], scale) for role in reversed(ROLES)),
            sentences.short_status(row),
        ]
        for row in shown.to_dict("records")
    ]
    notes = [
        "Profits are expected values."
        + left_out(shown, results.outcomes, "the retailer's profit", "outcomes")
        * (len(shown) < len(distinct)),
        "Any drawn key is at its median." * (not results.draws.empty),
        "The results hold each hedge, as positions." * (not results.positions.empty),
        sentences.small_print(results),
        sentences.how_to_sign(results),
        *sentences.numerical_errors(results),
    ]
    headings = ["Pair", "Terms", "Order", "Manuf. profit", "Retailer profit", "Coordinated"]
    return Table(title, headings, rows, (0, 1), " ".join(filter(None, notes)))


def _deal(results: Results, row: sentences.Row) -> str:
    """The terms or the refusal, with any price and effort that the retailer chooses."""
    names = [name for name in ("price", "effort") if row["accepted"] and pd.notna(row.get(name))]
    chosen = [f"retailer's {name} {number(round(row[name], 9))}" for name in names]
    return ", ".join([sentences.terms_or_refusal(results, row), *chosen])


def _merged(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """One contract's outcomes, with "any" for the types of a role if they all fare alike."""
    for role in ROLES:
        distinct = rows.drop_duplicates([other(role), *_FIGURES, *results.term_names])
        if len(distinct) < len(rows) and distinct[other(role)].is_unique:
            rows = distinct.assign(**{role: f"any {role}"})
    return rows


def _counts(results: Results, role: str) -> "pd.Series[float]":
    """For each outcome, how many firms have its type of one role at first."""
    entries = results.scenario["population"].get(f"{role}s", [])
    counts = {entry["name"]: entry["count"] for entry in entries}
    return results.outcomes[role].map(lambda name: counts.get(name, 1)).astype(float)
