"""The sections that set the contracts side by side."""

import numpy as np
import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content import as_played, sentences
from nvgame.report.content.fairness import social_roles
from nvgame.report.section import Plot, Section, Selection, Table
from nvgame.report.wording import amount, cleaned, listed, number, percent


def buyer_table(results: Results) -> Table:
    """What to order under each offer, and what comes of it. The first release stored less."""
    served = "fill_rate" in results.outcomes
    rows = [
        [
            row["contract"],
            number(row["order"]),
            sentences.money(results, row["retailer_mean"]),
            *(
                [percent(round(row["retailer_loss_probability"], 4)), percent(row["fill_rate"])]
                if served
                else []
            ),
            sentences.terms_or_refusal(results, row),
        ]
        for row in results.outcomes.to_dict("records")
    ]
    headings = [
        "Contract",
        "Order",
        "Expected profit",
        *["Chance of a loss", "Fill rate"] * served,
        "Terms",
    ]
    return Table("", headings, rows, (0, len(headings) - 1), sentences.how_to_sign(results))


def comparison_section(results: Results) -> Section:
    scale = results.benchmarks["typical_profit"]
    outcomes = results.outcomes.to_dict("records")
    ratios = sentences.shows_profit_ratio(results)
    deals = [
        [
            row["contract"],
            sentences.short_status(row),
            sentences.gap(results, row),
            percent(row["efficiency"]),
            *([percent(row["profit_ratio"])] if ratios else []),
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
    headings = ["Contract", "Coordinated", "Pareto gap", "Efficiency"]
    headings += ["Share of best profit"] * ratios
    firms = [
        f"{role.capitalize()} {figure}" for role in ROLES for figure in ("mean", "SD", "score")
    ]
    tables = [
        Table("The chain", headings, deals, (0, 1), sentences.small_print(results)),
        Table("What each firm gets", ["Contract", *firms], profits, note=_how_to_read(results)),
        *service_tables(results),
    ]
    notes = [*sentences.equal_rows(results), *sentences.numerical_errors(results)]
    return Section("The contracts side by side", notes, tables=tables)


def _how_to_read(results: Results) -> str:
    fair = social_roles(results)
    attitude = "preference" if fair else "attitude to risk"
    weighs = "".join(f"The {role}'s score also weighs the other firm's profit. " for role in fair)
    changes = listed(["order", *sentences.chosen_besides_order(results), "share", "side payment"])
    return (
        "Mean and SD describe one season's profit, and the score is what that profit is worth by "
        f"the firm's own {attitude}. {weighs}Efficiency is the chain's expected gain as a share of "
        f"the best possible. The Pareto gap is the sure sum that another {changes} would free with "
        f"neither firm worse off{' by its score' * bool(fair)}. Cautious firms can be coordinated "
        "below 100% efficiency."
    )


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
            percent(round(row["in_stock_probability"], 4)),
            percent(round(row["manufacturer_loss_probability"], 4)),
        ]
        for row in results.outcomes.to_dict("records")
    ]
    headings = ["Contract", "Sales", "Left over", "Short", "In stock", "Manuf. chance of a loss"]
    note = "Units are expected values. In stock is the chance of meeting all demand."
    return [Table("Stock and service", headings, rows, note=note)]


def order_sections(results: Results) -> list[Section]:
    plots: dict[tuple[str, ...], Plot] = {}
    outcomes = {row["contract"]: row for row in results.outcomes.to_dict("records")}
    for label, curve in results.order_curves.groupby("contract", sort=False):
        marked = _marked_orders(results, outcomes[label])
        for role in ROLES:
            means, scores = (
                curve[["order", f"{role}_{k}"]].to_numpy() for k in ("mean", "utility")
            )
            lines = {"expected profit": means.tolist()}
            unit = results.benchmarks[role]["score_unit"]
            if unit == "money" and not np.allclose(scores, means):
                shown = scores[:, 1] >= means[:, 1].min() - np.ptp(means[:, 1]) / 2
                lines["score"] = scores[shown].tolist()  # It may plunge, and flatten all the rest.
            marks = {
                name: [(order, np.interp(order, *means.T))]
                for name, order in marked.items()
                if order <= means[-1, 0]
            }
            plots[str(label), role] = Plot("Order", "Money in a season", "", lines, marks)
            if unit != "money":
                own = {"score": scores.tolist()}
                plots[str(label), f"{role}'s score"] = Plot("Order", unit.capitalize(), lines=own)
    finding = (
        "The terms stay, and the order varies. Where a curve is flat, the order matters little."
    )
    if chosen := sentences.chosen_besides_order(results):
        finding += f" Each curve is drawn at the {listed(chosen)} of its deal."
        if not all(outcomes[label]["accepted"] for label, _ in plots):
            finding += " Without a deal, that is the market's price and no effort."
    figure = Selection(["Contract", "For the"], plots)
    return [Section("If the order were different", [finding], [figure])] if plots else []


def _marked_orders(results: Results, outcome: sentences.Row) -> dict[str, float]:
    """The orders to mark on a contract's curve, by name."""
    if not as_played.departs_from_equilibrium(results):
        return {"the order placed": outcome["order"]}
    marked = {"the rational order": outcome["order"]}
    mean = as_played.mean_order(results, outcome)
    return marked if mean is None else marked | {"the mean order as played": mean}


def distribution_section(results: Results) -> Section:
    table = results.distributions
    table = table[table["chance"].between(0.01, 0.99)]  # A far tail would flatten all the rest.
    scale = results.benchmarks["typical_profit"]
    table = table.assign(**{role: cleaned(table[role], scale) for role in ROLES})
    by_contract = table.groupby("contract", sort=False)
    figures = [
        Plot(
            "Seasons from worst to best (%)",
            f"{role.capitalize()}'s profit in a season",
            lines={
                str(label): np.c_[100 * rows["chance"], rows[role]].tolist()
                for label, rows in by_contract
            },
            small=True,
        )
        for role in ROLES
    ]
    finding = (
        "A higher curve earns more, and a flatter one is safer. Its height at 10 is the profit "
        "that the firm falls short of in one season out of ten."
    )
    findings = [finding, *_coinciding(table, scale)]
    return Section("How each firm's profit may fall out", findings, figures)


def _coinciding(distributions: pd.DataFrame, scale: float) -> list[str]:
    """A sentence on each set of contracts whose curves hide one another in both figures."""
    curves = {
        str(label): rows[["chance", *ROLES]].to_numpy() / (1, scale, scale)
        for label, rows in distributions.groupby("contract", sort=False)
    }
    alike: dict[str, list[str]] = {}
    for label, curve in curves.items():
        first = next((name for name in alike if _look_alike(curves[name], curve)), label)
        alike.setdefault(first, []).append(label)
    return [f"The curves of {listed(each)} coincide." for each in alike.values() if len(each) > 1]


def _look_alike(one: np.ndarray, other: np.ndarray) -> bool:
    return one.shape == other.shape and np.allclose(one, other, rtol=0, atol=1e-3)
