"""Results as a notebook shows them: tables, and figures that need no script."""

from dataclasses import replace

from nvgame.core import InputError
from nvgame.equilibrium.solution import Solution
from nvgame.experiment import Results
from nvgame.game.outcome import Outcome
from nvgame.report.content import report_of
from nvgame.report.content.names import study_in_words
from nvgame.report.content.studies import study_section
from nvgame.report.output import charts
from nvgame.report.output.page import opening, render
from nvgame.report.output.pictures import drawn
from nvgame.report.section import Bars, Figure, Report, Section, Selection, Table
from nvgame.report.wording import listed, number, terms, without_repeats, words
from nvgame.studies import Finding

_MOST_OUTCOMES = 24


def html_of(found: Results | Solution | Finding) -> str:
    if isinstance(found, Results):
        report = report_of(found)
    elif isinstance(found, Solution):
        report = _of_solution(found)
    else:
        report = Report("", [], [study_section(found.kind, study_in_words(found.to_dict()))], [])

    figures = [opening(f) for section in report.sections for f in section.figures if f.drawable]
    try:
        files = iter(drawn([(charts.spec(first, report.contracts), "svg") for first, _ in figures]))
    except InputError:  # The tables are still worth showing.
        files = iter([b"(This figure cannot be drawn here.)"] * len(figures))

    def picture(figure: Figure | Selection) -> tuple[str, str]:
        return next(files).decode(), opening(figure)[1]

    return render("notebook.html", report, picture=picture)


def _of_solution(solution: Solution) -> Report:
    by_contract: dict[str, list[Outcome]] = {}
    for outcome in solution:
        by_contract.setdefault(outcome.contract, []).append(outcome)
    outcomes = [
        replace(o, contract=words(o.contract)) if o.contract == o.kind else o
        for own in by_contract.values()
        for o in own[: max(_MOST_OUTCOMES // len(by_contract), 1)]
    ]
    several = len({outcome.edge for outcome in outcomes}) > 1
    names = [f"{o.contract}: {' to '.join(o.edge)}" if several else o.contract for o in outcomes]
    chosen = [name for name in ("price", "effort") if getattr(outcomes[0], name) is not None]
    rows = [
        [
            name,
            listed(terms(o.quoted_terms)) if o.accepted else f"no deal: {o.reason}",
            *(number(round(getattr(o, decision), 9)) for decision in chosen),
            *(
                number(round(x, 9))
                for x in (o.order, o.retailer.utility, o.manufacturer.utility, o.pareto_gap)
            ),
            "yes" if o.coordinated else "no",
        ]
        for name, o in zip(names, outcomes, strict=True)
    ]
    headings = [
        "Contract",
        "Terms",
        *map(str.capitalize, chosen),
        "Order",
        "Retailer score",
        "Manuf. score",
        "Pareto gap",
        "Coordinated",
    ]
    means = {
        n: {"retailer": o.retailer.mean, "manufacturer": o.manufacturer.mean}
        for n, o in zip(names, outcomes, strict=True)
    }
    warnings = [*solution.warnings, *(f"{o.contract}: {w}" for o in outcomes for w in o.warnings)]
    note = f"The solution holds all {len(solution):,} outcomes." * (len(outcomes) < len(solution))
    section = Section(
        "Equilibria",
        without_repeats(warnings),
        [Bars("Expected profit", "", means)],
        [Table("", headings, rows, (0, 1), note)],
    )
    return Report("", [], [section], names)
