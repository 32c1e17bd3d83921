"""The commands. Each imports what it needs only when it runs, so that help is quick."""

import gc
import io
import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import nvgame

if TYPE_CHECKING:
    from nvgame.cli.progress import Progress

app = typer.Typer(
    help="Supply-chain contract games between a manufacturer and a retailer who care about risk.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

_SCENARIO = typer.Argument(help="A TOML file, or a name from 'nvgame examples'.")
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, with every digit.")]
Port = Annotated[
    int | None,
    typer.Option(metavar="N", min=0, max=65535, help="By default, the first free one from 8765."),
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the address.")]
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
    scenario: Annotated[str, _SCENARIO] = "discovery",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder. By default, one in nvgame-results."),
    ] = None,
    studies: Annotated[
        list[str] | None,
        typer.Option("--study", metavar="KIND", help="Add a study to the report. May be repeated."),
    ] = None,
    workers: Annotated[
        int, typer.Option(metavar="N", help="Share points and replications among local processes.")
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Share them over a Dask cluster.")
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Solve a scenario, play its rounds, store the results and write a report.

    The same command goes on with a run that was stopped. A results folder serves as a scenario.
    """
    with _refusing_bad_input(scenario, plugins):
        with _working() as progress:
            from nvgame.cli.running import run_and_report
            from nvgame.cli.terminal import show_results

            results, report = run_and_report(
                scenario, out, studies or [], workers, scheduler, progress
            )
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
            with _working():
                solution = nvgame.solve(scenario)
            typer.echo(json.dumps(solution.to_dict(), indent=2, allow_nan=False))
        else:
            with _working():
                from nvgame.cli.terminal import show_results
                from nvgame.experiment import equilibria

                results = equilibria(nvgame.load_scenario(scenario))
            show_results(results)


@app.command()
def play(
    scenario: Annotated[str, _SCENARIO],
    seat: Annotated[
        str, typer.Option(metavar="FIRM", help="retailer or manufacturer.")
    ] = "retailer",
    contract: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default, the scenario's first.")
    ] = None,
    rounds: Annotated[
        int | None, typer.Option(metavar="N", help="In place of the scenario's number.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder. By default, one in nvgame-results."),
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Take one firm's seat yourself, and answer on standard input."""
    with _refusing_bad_input(scenario, plugins):
        with _working():
            from nvgame.cli import person
            from nvgame.report import write_report

            loaded = nvgame.load_scenario(scenario)
        if rounds is not None:
            changes = {"rounds": rounds, "replay": loaded.play.replay and True}
            loaded = loaded.with_changes(play=loaded.play.with_changes(**changes))
        typer.echo(f"\nReport: {write_report(person.play(loaded, seat, contract, out))}")


@app.command()
def serve(
    scenario: Annotated[str, _SCENARIO] = "demo",
    port: Port = None,
    bind: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="For rooms that are opened from the page, as for 'nvgame host'. The page itself "
            "stays on this machine.",
        ),
    ] = "127.0.0.1",
    no_browser: NoBrowser = False,
    plugins: Plugins = None,
) -> None:
    """Open a page on which you change a scenario and watch its results follow."""
    with _refusing_bad_input(scenario, plugins):
        with _working():
            from nvgame.cli.serving import serve_live_page

            loaded = nvgame.load_scenario(scenario)
        serve_live_page(loaded, port, bind, plugins or [], not no_browser)


@app.command()
def host(
    scenario: Annotated[str, _SCENARIO],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the room and its results.")
    ],
    port: Port = None,
    bind: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS", help="Where to listen. 0.0.0.0 lets phones on your network join."
        ),
    ] = "127.0.0.1",
    url: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="The address that players open, as behind HTTPS."),
    ] = None,
    no_browser: NoBrowser = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the url, code and host_token as one line.")
    ] = False,
    plugins: Plugins = None,
) -> None:
    """Open a room in which people play a scenario from their phones.

    The same command reopens the room in DIR, paused, with every move that was made.
    """
    with _refusing_bad_input(scenario, plugins):
        with _working():
            from nvgame.cli.hosting import Listening, host_room

            loaded = nvgame.load_scenario(scenario)
        host_room(loaded, out, Listening(port, bind, url), as_json, not no_browser)


@app.command()
def estimate(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO]...",
            help="One scenario, or NAME=SCENARIO for each market. A results folder needs none.",
        ),
    ] = None,
    *,
    orders: Annotated[
        str, typer.Argument(help="A file with a row for each order, or a results folder.")
    ],
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model", metavar="KIND", help="A preference, or anchoring. May be repeated."
        ),
    ] = None,
    by_player: Annotated[bool, typer.Option("--by-player", help="Fit each player too.")] = False,
    holdout: Annotated[
        float, typer.Option(metavar="SHARE", help="Rank on this last share of the rounds.")
    ] = 0.0,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write DIR/estimate.html, with figures.")
    ] = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Fit preferences to recorded orders, and say which explains them best."""
    with _refusing_bad_input("", plugins):
        scenarios = scenarios or []
        named = dict(
            each.split("=", 1) for each in scenarios if "=" in each and not Path(each).exists()
        )
        if len(scenarios) > max(len(named), 1):
            raise nvgame.InputError("give one scenario, or NAME=SCENARIO once for each market.")
        with _working():
            from nvgame.cli.terminal import show_study
            from nvgame.report.output.page import write_study

            found = nvgame.estimate(
                named or next(iter(scenarios), None),
                orders,
                models,
                by_player=by_player,
                holdout=holdout,
            ).to_dict()
        if as_json:
            typer.echo(json.dumps(found, indent=2, allow_nan=False))
        else:
            show_study("estimate", found)
        if out is not None:
            typer.echo(f"\nReport: {write_study('estimate', found, out)}", err=as_json)


def _add_study_command(kind: str, summary: str) -> None:
    @app.command(kind.replace("_", "-"), help=summary)
    def study(
        scenario: Annotated[str, _SCENARIO], as_json: AsJson = False, plugins: Plugins = None
    ) -> None:
        with _refusing_bad_input(scenario, plugins), _working():
            from nvgame.cli.terminal import show_study
            from nvgame.studies import REPORTED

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
    with _refusing_bad_input():
        with _working():
            path = nvgame.write_report(folder)
        typer.echo(f"Report: {path}")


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
    with _refusing_bad_input():
        with _working():
            paths = nvgame.export(folder, formats or ["csv"], out)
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
def _working() -> Iterator["Progress"]:
    """Show progress meanwhile, and keep standard output free of whatever a plug-in prints."""
    from nvgame.cli.progress import working

    with redirect_stdout(sys.stderr), working() as progress:
        yield progress


@contextmanager
def _refusing_bad_input(scenario: str = "", plugins: list[Path] | None = None) -> Iterator[None]:
    """Load any plug-ins, and turn what the user can correct into one message and status 2."""
    from nvgame.cli.plugin_files import load_plugins
    from nvgame.core import InputError

    try:
        with redirect_stdout(sys.stderr):
            load_plugins(plugins or [])
        yield
    except BrokenPipeError:  # Whatever was reading the output has had enough.
        raise
    except (InputError, OSError) as error:
        shown = (
            error.within(file=scenario) if isinstance(error, InputError) and error.key else error
        )
        typer.echo(f"Error: {shown}", err=True)
        raise typer.Exit(2) from None


def main() -> None:
    gc.set_threshold(100_000)  # By default, collecting takes a quarter of the time of importing.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal may lack a letter of a name.
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    try:
        app(prog_name="nvgame")
    finally:
        gc.freeze()  # And as long again on the way out.
