"""The work of `nvgame run`."""

import warnings
from pathlib import Path

import typer

from nvgame import experiment
from nvgame.cli.progress import Progress
from nvgame.report import write_report
from nvgame.scenario import Scenario, load_scenario


def run_and_report(
    source: str,
    out: Path | None,
    studies: list[str],
    workers: int,
    scheduler: str | None,
    progress: Progress,
) -> tuple[experiment.Results, Path]:
    """The results of a scenario or of a results folder that goes on, and the path of the report."""
    is_stored = experiment.is_results_folder(source)
    if is_stored:
        scenario = experiment.stored_scenario(experiment.load_results(source))
    else:
        scenario = load_scenario(source)
    scenario = _with_studies(scenario, studies)
    folder = out or Path(source)
    if not (out or is_stored):
        folder = experiment.free_folder(Path("nvgame-results"), experiment.notes_of(scenario))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* points failed")
            played = folder if is_stored and not (out or studies) else scenario
            results = experiment.run(
                played, folder, workers=workers, scheduler=scheduler, progress=progress.count
            )
    except KeyboardInterrupt as stop:
        kept = f"What was finished is in '{folder}', and the same command goes on."
        has_begun = progress.done or hasattr(stop, "results")
        typer.echo(f"Stopped. {kept if has_begun else 'Nothing was finished yet.'}", err=True)
        raise typer.Exit(130) from None
    return results, write_report(folder)


def _with_studies(scenario: Scenario, kinds: list[str]) -> Scenario:
    """The scenario with these studies too. One that it lists already keeps its settings."""
    if not kinds:
        return scenario
    added = {kind.replace("-", "_"): kind.replace("-", "_") for kind in kinds}
    listed = {study.kind: study for study in scenario.studies}
    return scenario.with_changes(studies=list((added | listed).values()))
