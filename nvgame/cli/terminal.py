"""Results as text that fits 80 columns."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content import as_played, finding, sentences, sweep
from nvgame.report.content.candidates import candidate_tables
from nvgame.report.content.comparison import buyer_table
from nvgame.report.content.decisions import decision_tables, distortions
from nvgame.report.content.fairness import inequities
from nvgame.report.content.hedge import hedge_tables
from nvgame.report.content.names import in_words, study_in_words
from nvgame.report.content.network import network_tables
from nvgame.report.content.players import league_tables
from nvgame.report.content.population import population_lead, population_tables
from nvgame.report.content.rounds import summary_table
from nvgame.report.content.studies import study_section
from nvgame.report.section import Section, Table
from nvgame.report.wording import percent


def show_results(results: Results) -> None:
    """Everything that the results hold, in short. They may hold no rounds."""
    console = _console()
    results = in_words(results)
    console.print(_plain(results.scenario["name"]), style="bold")
    tables = list[Table]()
    notes = list[str]()
    if sentences.has_population(results) and not results.outcomes.empty:
        _print_paragraphs(console, population_lead(results))
        tables = population_tables(results)
    elif results.swept and results.unfinished < results.points:
        tables = league_tables(results) or sweep.sweep_tables(results)
        tables += candidate_tables(results)
        notes = sweep.sweep_lead(results)
    elif not results.swept and not results.outcomes.empty:
        tables = network_tables(results) if "network" in results.scenario else _deal_tables(results)
        tables += [*decision_tables(results), *candidate_tables(results), *hedge_tables(results)]
        if as_played.departs_from_equilibrium(results):
            title = tables[0].title or "In theory, with rational firms"
            tables = [summary_table(results), replace(tables[0], title=title), *tables[1:]]
        elif not results.summary.empty:
            tables.append(summary_table(results))
        notes = [*finding.lead(results), *distortions(results), *inequities(results)]
        notes.append(f"{sentences.small_print(results)} {sentences.how_to_sign(results)}".strip())
        notes += [*sentences.numerical_errors(results), *sentences.equal_rows(results)]
    if "observations" in results.scenario["market"].get("demand", {}):
        notes.append(sentences.demand(results))
    for table in [*tables, *sweep.failure_tables(results)]:
        _print_table(console, table)
    _print_paragraphs(
        console, [*notes, *(f"Warning: {text}" for text in sentences.warnings(results))]
    )
    for kind, study in results.studies.items():
        section = study_section(kind, study)
        _print_paragraphs(console, [section.title], "bold")
        _print_paragraphs(console, section.findings[:1])


def show_study(kind: str, study: dict[str, Any]) -> None:
    show_section(study_section(kind, study_in_words(study)))


def show_section(section: Section) -> None:
    console = _console()
    console.print(section.title, style="bold")
    _print_paragraphs(console, section.findings)
    for table in section.tables:
        _print_table(console, table)


def _deal_tables(results: Results) -> list[Table]:
    outcomes = results.outcomes.to_dict("records")
    ratios = sentences.shows_profit_ratio(results)
    rows = [
        [
            row["contract"],
            *(sentences.score(results, role, row[f"{role}_utility"]) for role in ROLES),
            percent(row["efficiency"]),
            *([percent(row["profit_ratio"])] if ratios else []),
            sentences.gap(results, row),
            sentences.short_status(row),
        ]
        for row in outcomes
    ]
    headings = ["Contract", "Retailer score", "Manuf. score", "Efficiency"]
    headings += [*["Share of best profit"] * ratios, "Pareto gap", "Coordinated"]
    return [replace(buyer_table(results), note=""), Table("", headings, rows)]


def _print_table(console: Console, content: Table) -> None:
    table = rich.table.Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    if _least_width(content) > console.width:
        content = _with_intervals_below(content)
    for place, heading in enumerate(content.headings):
        if place in content.text_columns:
            table.add_column(heading, overflow="fold")
        else:  # A heading breaks between words, and a number not at all.
            lines = [line for row in content.rows for line in row[place].splitlines()]
            width = max(map(len, [*heading.split(), *lines]))
            table.add_column(
                "\n".join(textwrap.wrap(heading, width)), justify="right", no_wrap=True
            )
    for row in content.rows:
        table.add_row(
            *(
                _plain(cell) if n in content.text_columns else Text(cell)
                for n, cell in enumerate(row)
            )
        )
    if content.title:
        _print_paragraphs(console, [content.title], "bold")
    console.print()
    console.print(table)
    _print_paragraphs(console, filter(None, [content.note]))


def _least_width(table: Table) -> int:
    """The columns that a table needs if no number, and no word of its texts, is broken."""
    widths = []
    for place, heading in enumerate(table.headings):
        cells = [row[place] for row in table.rows]
        pieces = " ".join(cells).split() if place in table.text_columns else cells
        widths.append(max(map(len, [*heading.split(), *pieces]), default=0))
    return sum(widths) + 2 * (len(widths) - 1)


def _with_intervals_below(table: Table) -> Table:
    """The table with each interval in brackets on a line of its own, under its number."""
    rows = [
        [
            cell if n in table.text_columns else cell.replace(" (", "\n(")
            for n, cell in enumerate(row)
        ]
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _print_paragraphs(console: Console, paragraphs: Iterable[str], style: str = "") -> None:
    for paragraph in paragraphs:
        console.print()
        console.print(_plain(paragraph), style=style)


def _console() -> Console:
    return Console(width=min(Console().width, 80) if Console().is_terminal else 80)


def _plain(text: str) -> Text:
    """Users' text as text: neither markup nor control codes."""
    return Text("".join(letter if letter.isprintable() else " " for letter in text))
