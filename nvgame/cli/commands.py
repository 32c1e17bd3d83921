"""The commands. Each imports what it needs only when it runs, so that help is quick."""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

import nvgame

app = typer.Typer(
    help="Supply-chain contract games between a manufacturer and a retailer who care about risk.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

_SCENARIO = typer.Argument(help="A TOML file, or a name from 'nvgame examples'.")
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, with every digit.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE",
        exists=True,
        dir_okay=False,
        help="A Python file that defines preferences or contracts. May be repeated.",
    ),
]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"nvgame {nvgame.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Options that come before any command."""


@app.command()
def run(
    scenario: Annotated[str, _SCENARIO] = "demo",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder. By default, one in nvgame-results."),
    ] = None,
    studies: Annotated[
        list[str] | None,
        typer.Option("--study", metavar="KIND", help="Add a study to the report. May be repeated."),
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Solve a scenario, play its rounds, store the results and write a report."""
    from nvgame import experiment
    from nvgame.cli.terminal import show_results
    from nvgame.report import write_report
    from nvgame.scenario import load_scenario

    with _refusing_bad_input(scenario, plugins):
        loaded = load_scenario(scenario)
        listed = {study.kind: study for study in loaded.studies}
        added = {kind.replace("-", "_"): kind.replace("-", "_") for kind in studies or []}
        loaded = loaded.with_changes(studies=list((added | listed).values()))
        folder = out or experiment.free_folder(Path("nvgame-results"), loaded.to_dict())
        show_results(experiment.run(loaded, out=folder))
        typer.echo(f"\nReport: {write_report(folder)}")


@app.command()
def solve(
    scenario: Annotated[str, _SCENARIO],
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Print each contract's equilibrium, without playing any rounds."""
    from nvgame import scenario as scenarios

    with _refusing_bad_input(scenario, plugins), redirect_stdout(sys.stderr):
        loaded = scenarios.load_scenario(scenario)
        solution = scenarios.solve(loaded)
    if as_json:
        typer.echo(json.dumps(solution.to_dict(), indent=2, allow_nan=False))
    else:
        from nvgame.cli.terminal import show_equilibria
        from nvgame.experiment import tabulate

        show_equilibria(tabulate(loaded, solution))


def _add_study_command(kind: str, summary: str) -> None:
    @app.command(kind.replace("_", "-"), help=summary)
    def study(
        scenario: Annotated[str, _SCENARIO], as_json: AsJson = False, plugins: Plugins = None
    ) -> None:
        from nvgame.cli.terminal import show_study
        from nvgame.studies import STUDIES

        with _refusing_bad_input(scenario, plugins), redirect_stdout(sys.stderr):
            found = STUDIES[kind](scenario).to_dict()
        if as_json:
            typer.echo(json.dumps(found, indent=2, allow_nan=False))
        else:
            show_study(kind, found)


_add_study_command("compare", "Study: the cost of taking a firm for a mean-variance one.")
_add_study_command("coordination", "Study: each contract's reach against the Pareto frontier.")
_add_study_command("sharing_rule", "Study: the best sharing rule that is not proportional.")
_add_study_command("risk_transfer", "Study: who carries the risk under an option contract.")
_add_study_command("bargaining", "Study: the Nash and Kalai-Smorodinsky bargains.")
_add_study_command("choice", "Study: one firm's order under several preferences.")


@app.command()
def report(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Draw the report again from stored results."""
    from nvgame.report import write_report

    with _refusing_bad_input():
        typer.echo(f"Report: {write_report(folder)}")


@app.command()
def examples(name: Annotated[str | None, typer.Argument()] = None) -> None:
    """List the bundled scenarios, or copy one into this folder to edit."""
    from nvgame.scenario import copy_example, example_names

    with _refusing_bad_input():
        if name is None:
            titles = example_names()
            for short, title in titles.items():
                typer.echo(f"{short:{max(map(len, titles))}}  {title}")
            typer.echo("\nRun one with 'nvgame run NAME', or copy it with 'nvgame examples NAME'.")
        else:
            copies = copy_example(name, Path())
            typer.echo(f"Wrote {', '.join(map(str, copies))}. Try: nvgame run {copies[0]}")


@contextmanager
def _refusing_bad_input(scenario: str = "", plugins: list[Path] | None = None) -> Iterator[None]:
    """Load any plug-ins, and turn what the user can mend into one message and status 2."""
    from nvgame.core import InputError

    try:
        with redirect_stdout(sys.stderr):
            for plugin in plugins or []:
                _import_file(plugin)
        yield
    except (InputError, OSError) as error:
        shown = (
            error.within(file=scenario) if isinstance(error, InputError) and error.key else error
        )
        typer.echo(f"Error: {shown}", err=True)
        raise typer.Exit(2) from None


def _import_file(path: Path) -> None:
    name = f"plugin_{path.stem}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    SourceFileLoader(name, str(path)).exec_module(module)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal may lack a letter of a name.
    app(prog_name="nvgame")
