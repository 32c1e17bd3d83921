"""The sections that set the contracts side by side."""

from nvgame.experiment import Results
from nvgame.report.content import sentences
from nvgame.report.content.sentences import ROLES
from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import amount, cleaned, number, percent

_HOW_TO_READ = (
    "Mean and SD describe one season's profit, and the score is what that profit is worth by the "
    "firm's own attitude to risk. Efficiency is the chain's expected gain as a share of the best "
    "possible. The Pareto gap is the sure sum that another order, share and side payment would "
    "free with neither firm worse off. Cautious firms can be coordinated below 100% efficiency."
)


def comparison_section(results: Results) -> Section:
    scale, outcomes = results.benchmarks["typical_profit"], results.outcomes.to_dict("records")
    deals = [
        [
            row["contract"],
            sentences.short_status(row),
            sentences.gap(results, row),
            number(row["order"]),
            percent(row["efficiency"]),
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
    headings = ["Contract", "Coordinated", "Pareto gap", "Order", "Efficiency", "Terms"]
    firms = [
        f"{role.capitalize()} {figure}" for role in ROLES for figure in ("mean", "SD", "score")
    ]
    tables = [
        Table("The deals", headings, deals, (0, 1, 5), sentences.small_print(results)),
        Table("What each firm gets", ["Contract", *firms], profits, note=_HOW_TO_READ),
    ]
    notes = [*sentences.equal_rows(results), *sentences.numerical_errors(results)]
    return Section("The contracts side by side", notes, tables=tables)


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
