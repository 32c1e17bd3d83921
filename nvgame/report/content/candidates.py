"""What a manufacturer expects of each retailer that it holds possible."""

from typing import Any

import pandas as pd

from nvgame.experiment import Results
from nvgame.report.content.sentences import has_population
from nvgame.report.section import Section, Table
from nvgame.report.wording import amount, number, percent

_MOST_OFFERS = 6
_MOST_ROWS = 24
_FIGURES = ["acceptance_probability", "expected_order", "retailer_mean", "manufacturer_mean"]
_TITLE = "What the manufacturer expects of each candidate"


def candidate_sections(results: Results) -> list[Section]:
    """A section on the candidates of any belief that has some."""
    tables = candidate_tables(results, "")
    return [Section(_TITLE, [], tables=tables)] if tables else []


def candidate_tables(results: Results, title: str = _TITLE) -> list[Table]:
    """For each offer, a row for each of the likeliest candidates, and one over all of them."""
    table = results.candidates
    if table.empty:
        return []
    keys = [*["point"] * bool(results.swept), "contract", "manufacturer", "retailer"]
    offers = [rows for _, rows in table.groupby(keys, sort=False)]
    shown = offers[:_MOST_OFFERS]
    most = _MOST_ROWS // len(shown)
    scale = results.benchmarks["typical_profit"]
    rows = []
    for offer in shown:
        name = _offer_name(results, offer.iloc[0])
        listed = offer.head(most).to_dict("records") + _expectation(offer)
        rows += [[name if row is listed[0] else "", *_cells(row, scale)] for row in listed]
    note = (
        "Orders and profits are expected values over a candidate's errors, and a refusal counts "
        "as 0. The equilibrium's own figures are those of the true retailer, acting rationally."
    )
    if has_population(results):
        note += " A belief in the population is the mix of the first round."
    if sum(min(len(offer), most) for offer in shown) < len(table):
        note += f" The results hold all {len(table):,} rows, as candidates."
    headings = ["Contract", "Candidate", "Chance", "Accepts", "Order"]
    return [Table(title, [*headings, "Retailer profit", "Manuf. profit"], rows, (0, 1), note)]


def _offer_name(results: Results, row: "pd.Series[Any]") -> str:
    """The contract, with the point and the firms where there are several."""
    parts = [row["contract"]]
    if results.outcomes["manufacturer"].nunique() > 1:
        parts.append(f"from {row['manufacturer']}")
    if row["retailer"]:
        parts.append(f"to {row['retailer']}")
    if results.swept:
        parts.append(f"point {row['point']}")
    return ", ".join(parts)


def _expectation(offer: pd.DataFrame) -> list[dict[Any, Any]]:
    """The row over all candidates, if there are several."""
    chances = offer["probability"]
    if len(offer) == 1:
        return []
    means = offer[_FIGURES].mul(chances, axis=0).sum().to_dict()
    return [{"candidate": f"over all {len(offer):,}", "probability": 1.0, **means}]


def _cells(row: dict[Any, Any], scale: float) -> list[str]:
    return [
        row["candidate"],
        percent(row["probability"]),
        percent(round(row["acceptance_probability"], 4)),
        number(round(row["expected_order"], 9)),
        amount(row["retailer_mean"], scale),
        amount(row["manufacturer_mean"], scale),
    ]
