"""The section on the retailer's hedge."""

import numpy as np

from nvgame.experiment import Results
from nvgame.report.content.sentences import score
from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import amount, number, percent


def hedge_sections(results: Results) -> list[Section]:
    if results.positions.empty:
        return []
    least, most = (
        percent(results.outcomes["hedge_variance_removed"].agg(end)) for end in ("min", "max")
    )
    removed = least if least == most else f"from {least} to {most}"
    finding = (
        f"The hedge removes {removed} of the variance of the retailer's profit. The instruments "
        "are fairly priced, so it costs nothing on average. The positions are those with the "
        "least variance at the order placed"
    )
    best = results.outcomes["hedge_best_for_preference"].all()
    finding += ", which is best for this retailer." if best else "; others may suit it better."
    figures = [
        Plot(
            "Seasons from worst to best (%)",
            f"Retailer's profit under {contract}",
            lines={
                name: np.c_[100 * rows["chance"], rows[column]].tolist()
                for name, column in (("hedged", "retailer"), ("unhedged", "unhedged"))
            },
            small=True,
        )
        for contract, rows in results.distributions.groupby("contract", sort=False)
    ]
    return [Section("The retailer's hedge", [finding], figures, hedge_tables(results))]


def hedge_tables(found: Results) -> list[Table]:
    if found.positions.empty:
        return []
    scale = found.benchmarks["typical_profit"]
    positions = [
        [
            row["contract"],
            row["instrument"],
            number(row["strike"]) if row["strike"] else "",
            number(row["price"]),
            amount(row["position"], scale / max(abs(row["price"]), 1)),
        ]
        for row in found.positions.to_dict("records")
    ]
    effects = [
        [
            row["contract"],
            amount(row["retailer_mean"], scale),
            *(amount(row[f"{which}_sd"], 10 * scale) for which in ("unhedged", "retailer")),
            percent(row["hedge_variance_removed"]),
            *(
                score(found, "retailer", row[f"{which}_utility"])
                for which in ("unhedged", "retailer")
            ),
        ]
        for row in found.outcomes.to_dict("records")
    ]
    headings = ["SD without", "SD with", "Variance removed", "Score without", "Score with"]
    return [
        Table(
            "Positions",
            ["Contract", "Instrument", "Strike", "Fair price", "Position"],
            positions,
            text_columns=(0, 1),
            note="A negative position is sold. An instrument that adds nothing is left at 0.",
        ),
        Table(
            "The retailer's profit without and with the hedge, at the same order",
            ["Contract", "Mean", *headings],
            effects,
        ),
    ]
