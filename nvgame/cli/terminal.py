"""Results as text that fits 80 columns."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from nvgame.experiment import Equilibria, Results
from nvgame.report import sentences
from nvgame.report.wording import amount, number, percent


def show_equilibria(found: Equilibria) -> None:
    console = _console()
    _print_equilibria(console, found)
    _print_notes(console, found)


def show_results(results: Results) -> None:
    console, scale = _console(), results.benchmarks["best_profit"]
    _print_equilibria(console, results)
    rows = (
        [
            str(label),
            number(row["rounds"]),
            percent(row["deal_rate"]),
            percent(row["coordination_rate"]),
            *(amount(row[f"{role}_profit"], scale) for role in sentences.ROLES),
        ]
        for label, row in results.summary.iterrows()
    )
    headings = ["Rounds\nplayed", "Deal\nrate", "Coordination\nrate"]
    headings += [f"{role.capitalize()}\nmean profit" for role in sentences.ROLES]
    _print_table(console, headings, rows)
    _print_notes(console, results)


def _print_equilibria(console: Console, found: Equilibria) -> None:
    outcomes, scale = found.outcomes.to_dict("records"), found.benchmarks["best_profit"]
    console.print(_plain(found.scenario["name"]), style="bold")
    rows = (
        [
            row["contract"],
            number(row["order"]),
            *(sentences.score(found, role, row[f"{role}_utility"]) for role in sentences.ROLES),
            percent(row["efficiency"]),
            amount(row["pareto_gap"], scale, 3),
            "no deal" if not row["accepted"] else "yes" if row["coordinated"] else "no",
        ]
        for row in outcomes
    )
    headings = ["Order", "Retailer\nscore", "Manuf.\nscore", "Efficiency", "Pareto\ngap"]
    _print_table(console, [*headings, "Coordinated"], rows)
    offers = []
    for row in outcomes:
        refusal = [] if row["accepted"] else [f"no deal: {row['reason']}"]
        offers.append([row["contract"], ", ".join(sentences.outcome_terms(found, row) + refusal)])
    _print_table(console, ["Terms"], offers, numeric=False)


def _print_notes(console: Console, found: Equilibria) -> None:
    warnings = [f"Warning: {warning}" for warning in sentences.warnings(found)]
    for note in (sentences.headline(found), *sentences.equal_rows(found), *warnings):
        console.print()
        console.print(_plain(note))


def _print_table(
    console: Console, headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: bool = True
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("Contract", overflow="fold", max_width=24)
    for heading in headings:
        table.add_column(heading, justify="right" if numeric else "left", no_wrap=numeric)
    for row in rows:
        table.add_row(*map(_plain, row))
    console.print()
    console.print(table)


def _console() -> Console:
    return Console(width=min(Console().width, 80) if Console().is_terminal else 80)


def _plain(text: str) -> Text:
    """Users' text as text: neither markup nor control codes."""
    return Text("".join(letter if letter.isprintable() else " " for letter in text))
