"""Results as text that fits 80 columns."""

import textwrap
from collections.abc import Iterable
from typing import Any

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from nvgame.experiment import Equilibria, Results
from nvgame.report import sentences
from nvgame.report.hedge import hedge_tables
from nvgame.report.network import network_tables
from nvgame.report.rounds import summary_table
from nvgame.report.section import Table
from nvgame.report.studies import SECTIONS
from nvgame.report.wording import amount, number, percent


def show_equilibria(found: Equilibria) -> None:
    console = _console()
    _print_equilibria(console, found)
    _print_notes(console, found)


def show_results(results: Results) -> None:
    console = _console()
    _print_equilibria(console, results)
    _print_table(console, summary_table(results))
    _print_notes(console, results)
    for kind, study in results.studies.items():
        section = SECTIONS[kind](study)
        _print_paragraphs(console, [section.title], "bold")
        _print_paragraphs(console, section.findings[:1])


def show_study(kind: str, study: dict[str, Any]) -> None:
    console, section = _console(), SECTIONS[kind](study)
    console.print(section.title, style="bold")
    _print_paragraphs(console, section.findings)
    for table in section.tables:
        _print_table(console, table)


def _print_equilibria(console: Console, found: Equilibria) -> None:
    outcomes, scale = found.outcomes.to_dict("records"), found.benchmarks["typical_profit"]
    console.print(_plain(found.scenario["name"]), style="bold")
    if "network" in found.scenario:
        for table in network_tables(found):
            _print_table(console, table)
        return
    rows = [
        [
            row["contract"],
            number(row["order"]),
            *(sentences.score(found, role, row[f"{role}_utility"]) for role in sentences.ROLES),
            percent(row["efficiency"]),
            amount(row["pareto_gap"], scale, 3),
            sentences.short_status(row),
        ]
        for row in outcomes
    ]
    headings = ["Contract", "Order", "Retailer score", "Manuf. score", "Efficiency", "Pareto gap"]
    _print_table(console, Table("", [*headings, "Coordinated"], rows))
    offers = []
    for row in outcomes:
        refusal = [] if row["accepted"] else [f"no deal: {row['reason']}"]
        offers.append([row["contract"], ", ".join(sentences.outcome_terms(found, row) + refusal)])
    _print_table(console, Table("", ["Contract", "Terms"], offers, text_columns=(0, 1)))
    for table in hedge_tables(found):
        _print_table(console, table)


def _print_notes(console: Console, found: Equilibria) -> None:
    warnings = [f"Warning: {warning}" for warning in sentences.warnings(found)]
    _print_paragraphs(
        console,
        [
            sentences.headline(found),
            sentences.small_print(found),
            *sentences.numerical_errors(found),
            *sentences.equal_rows(found),
            *warnings,
        ],
    )


def _print_table(console: Console, content: Table) -> None:
    table = rich.table.Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    for place, heading in enumerate(content.headings):
        if place in content.text_columns:
            table.add_column(heading, overflow="fold")
        else:  # A heading breaks between words, and a number not at all.
            width = max(map(len, [*heading.split(), *(row[place] for row in content.rows)]))
            table.add_column(
                "\n".join(textwrap.wrap(heading, width)), justify="right", no_wrap=True
            )
    for row in content.rows:
        table.add_row(*map(_plain, row))
    if content.title:
        _print_paragraphs(console, [content.title], "bold")
    console.print()
    console.print(table)
    _print_paragraphs(console, filter(None, [content.note]))


def _print_paragraphs(console: Console, paragraphs: Iterable[str], style: str = "") -> None:
    for paragraph in paragraphs:
        console.print()
        console.print(_plain(paragraph), style=style)


def _console() -> Console:
    return Console(width=min(Console().width, 80) if Console().is_terminal else 80)


def _plain(text: str) -> Text:
    """Users' text as text: neither markup nor control codes."""
    return Text("".join(letter if letter.isprintable() else " " for letter in text))
