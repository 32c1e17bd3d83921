"""The sections that set the contracts side by side."""

import numpy as np

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content import sentences
from nvgame.report.section import Plot, Points, Section, Selection, Table
from nvgame.report.wording import amount, cleaned, number, percent

_HOW_TO_READ = (
    "Mean and SD describe one season's profit, and the score is what that profit is worth by the "
    "firm's own attitude to risk. Efficiency is the chain's expected gain as a share of the best "
    "possible. The Pareto gap is the sure sum that another order, share and side payment would "
    "free with neither firm worse off. Cautious firms can be coordinated below 100% efficiency."
)


def comparison_section(results: Results) -> Section:
    scale, outcomes = results.benchmarks["typical_profit"], results.outcomes.to_dict("records")
    ratios = sentences.shows_profit_ratio(results)
    deals = [
        [
            row["contract"],
            sentences.short_status(row),
            sentences.gap(results, row),
            number(row["order"]),
            percent(row["efficiency"]),
            *([percent(row["profit_ratio"])] if ratios else []),
            sentences.terms_or_refusal(results, row),
        ]
        for row in outcomes
    ]
    profits = [
        [row["contract"]]
        + [
            cell
            for role in ROLES
            for cell in (
                amount(row[f"{role}_mean"], scale),
                amount(row[f"{role}_sd"], scale),
                sentences.score(results, role, row[f"{role}_utility"]),
            )
        ]
        for row in outcomes
    ]
    headings = ["Contract", "Coordinated", "Pareto gap", "Order", "Efficiency"]
    headings += ["Share of best profit"] * ratios + ["Terms"]
    firms = [
        f"{role.capitalize()} {figure}" for role in ROLES for figure in ("mean", "SD", "score")
    ]
    tables = [
        Table("The deals", headings, deals, (0, 1, 5 + ratios), sentences.small_print(results)),
        Table("What each firm gets", ["Contract", *firms], profits, note=_HOW_TO_READ),
        *service_tables(results),
    ]
    notes = [*sentences.equal_rows(results), *sentences.numerical_errors(results)]
    return Section("The contracts side by side", notes, tables=tables)


def service_tables(results: Results) -> list[Table]:
    """Results of the first release have none of these figures."""
    if "fill_rate" not in results.outcomes:
        return []
    rows = [
        [
            row["contract"],
            *(
                number(round(row[f"expected_{each}"], 9), 3)
                for each in ("sales", "leftover", "shortage")
            ),
            *map(percent, (row["fill_rate"], row["in_stock_probability"])),
            *(percent(round(row[f"{role}_loss_probability"], 6)) for role in ROLES),
        ]
        for row in results.outcomes.to_dict("records")
    ]
    headings = ["Contract", "Sales", "Left over", "Short", "Fill rate", "In stock"]
    headings += ["Retailer loses", "Manuf. loses"]
    note = (
        "Units are expected values. The fill rate is the share of demand that is met. The last "
        "three are chances: of meeting all demand, and of each firm making a loss."
    )
    return [Table("Stock and service", headings, rows, note=note)]


def order_sections(results: Results) -> list[Section]:
    """One figure of money for each contract, and one for any score on a scale of its own."""
    plots: dict[tuple[str, ...], Plot] = {}
    placed, scale = (
        results.outcomes.set_index("contract")["order"],
        results.benchmarks["typical_profit"],
    )
    for label, curve in results.order_curves.groupby("contract", sort=False):
        lines, apart, marks = dict[str, Points](), dict[str, Points](), []
        for role in ROLES:
            means, scores = (
                curve[["order", f"{role}_{k}"]].to_numpy() for k in ("mean", "utility")
            )
            lines[f"{role}'s expected profit"] = means.tolist()
            marks += means[means[:, 0] == placed[str(label)]].tolist()
            if results.benchmarks[role]["score_unit"] != "money":
                apart[f"{role}'s score"] = scores.tolist()
            elif not np.allclose(scores, means):  # A score may plunge, and flatten all the rest.
                lines[f"{role}'s score"] = scores[
                    scores[:, 1] > min(*means[:, 1], 0) - scale / 2
                ].tolist()
        plots[str(label), "money"] = Plot(
            "Order", "Money in a season", "", lines, {"the order placed": marks}
        )
        for name, points in apart.items():
            plots[str(label), name] = Plot("Order", name.capitalize(), lines={name: points})
    finding = (
        "The terms stay, and the order varies. Where a curve is flat, the order matters little."
    )
    figure = Selection(["Contract", "Show"], plots)
    return [Section("If the order were different", [finding], [figure])] if plots else []


def distribution_section(results: Results) -> Section:
    table, scale = results.distributions, results.benchmarks["typical_profit"]
    table = table.assign(**{role: cleaned(table[role], scale) for role in ROLES})
    by_contract = table.groupby("contract", sort=False)
    figures = [
        Plot(
            f"{role.capitalize()}'s profit in a season",
            "Chance of less",
            lines={
                str(label): rows[[role, "chance"]].to_numpy().tolist()
                for label, rows in by_contract
            },
            small=True,
        )
        for role in ROLES
    ]
    finding = (
        "A curve further right earns more, and a steeper one is safer. An upright one is sure."
    )
    return Section("How each firm's profit may fall out", [finding], figures)
