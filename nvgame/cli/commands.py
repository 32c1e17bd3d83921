"""The commands. Each imports what it needs only when it runs, so that help is quick."""

import io
import json
import sys
import warnings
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
    workers: Annotated[
        int, typer.Option(metavar="N", help="Share a sweep among local processes.")
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Share a sweep over a Dask cluster.")
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Solve a scenario, play its rounds, store the results and write a report.

    The same command goes on with a run that was stopped. A results folder serves as a scenario.
    """
    from nvgame import experiment
    from nvgame.cli.terminal import progress_bar, show_results
    from nvgame.report import write_report
    from nvgame.scenario import load_scenario

    with _refusing_bad_input(scenario, plugins):
        stored = experiment.is_results_folder(scenario)
        loaded = load_scenario(experiment.load_results(scenario).scenario if stored else scenario)
        if studies:
            added = {kind.replace("-", "_"): kind.replace("-", "_") for kind in studies}
            loaded = loaded.with_changes(
                studies=list((added | {s.kind: s for s in loaded.studies}).values())
            )
        folder = out or (
            Path(scenario)
            if stored
            else experiment.free_folder(Path("nvgame-results"), experiment.notes_of(loaded))
        )
        try:
            with progress_bar() as progress, warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".* points failed")
                results = experiment.run(
                    loaded, folder, workers=workers, scheduler=scheduler, progress=progress
                )
        except KeyboardInterrupt:
            kept = f" Finished points are in '{folder}', and the same command goes on."
            typer.echo("Stopped." + kept * experiment.is_results_folder(folder), err=True)
            raise typer.Exit(130) from None
        report = write_report(folder)
        show_results(results)
        typer.echo(f"\nReport: {report}")
    raise typer.Exit(1 if results.unfinished else 0)


@app.command()
def solve(
    scenario: Annotated[str, _SCENARIO],
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Print each contract's equilibrium, without playing any rounds."""
    with _refusing_bad_input(scenario, plugins):
        if as_json:
            with redirect_stdout(sys.stderr):
                solution = nvgame.solve(scenario)
            typer.echo(json.dumps(solution.to_dict(), indent=2, allow_nan=False))
        else:
            from nvgame.cli.terminal import show_results
            from nvgame.experiment import equilibria

            show_results(equilibria(nvgame.load_scenario(scenario)))


def _add_study_command(kind: str, summary: str) -> None:
    @app.command(kind.replace("_", "-"), help=summary)
    def study(
        scenario: Annotated[str, _SCENARIO], as_json: AsJson = False, plugins: Plugins = None
    ) -> None:
        from nvgame.cli.terminal import show_study
        from nvgame.studies import REPORTED

        with _refusing_bad_input(scenario, plugins), redirect_stdout(sys.stderr):
            found = REPORTED[kind](scenario).to_dict()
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
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="KIND",
            help="csv (the default), tex, svg, pdf, png or md. May be repeated.",
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default, DIR/export.")] = None,
) -> None:
    """Write the tables and figures of stored results as files."""
    from nvgame import report

    with _refusing_bad_input():
        paths = report.export(folder, formats or ["csv"], out)
        typer.echo(f"Wrote {len(paths)} files in {out or folder / 'export'}")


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
    """Load any plug-ins, and turn what the user can correct into one message and status 2."""
    from nvgame.core import InputError

    try:
        with redirect_stdout(sys.stderr):
            for plugin in plugins or []:
                _import_file(plugin)
        yield
    except BrokenPipeError:  # Whatever was reading the output has had enough.
        raise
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
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    app(prog_name="nvgame")
