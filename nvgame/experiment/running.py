"""A scenario, played out at every point of its sweep."""

import os
import platform
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from importlib.metadata import version
from pathlib import Path
from typing import Any

from nvgame.core import InputError
from nvgame.experiment.folder import claimed
from nvgame.experiment.point import check_points, play_points, solved
from nvgame.experiment.results import Results, load_results
from nvgame.experiment.serialise import code_mark
from nvgame.experiment.store import RESULTS_FILE, Store
from nvgame.experiment.workers import workers_for
from nvgame.scenario import Scenario, ScenarioSource, load_scenario

_LIBRARIES = ("nvgame", "mesa", "numpy", "scipy", "pandas", "pydantic")
_MOST_WORKERS = 512


def run(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Solve a scenario and play its rounds, at each point of any sweep.

    With `out`, points are stored in that folder as they finish, and the same call goes on from
    there. A results folder serves as a scenario. Points are shared among local `workers`, or the
    Dask cluster at `scheduler`. `progress` is told how many are done, and how many there are.
    """
    if not (isinstance(workers, int) and 1 <= workers <= _MOST_WORKERS):
        raise InputError(
            f"workers should be a whole number from 1 to {_MOST_WORKERS}, not {workers!r}."
        )
    if scheduler is not None and workers > 1:
        raise InputError("a cluster has its own workers. Give workers or a scheduler, not both.")
    if is_results_folder(scenario):
        scenario, out = load_results(scenario).scenario, out or scenario  # type: ignore[arg-type, assignment]
    scenario = load_scenario(scenario)
    notes, points = notes_of(scenario), range(1, scenario.points.size + 1)
    with workers_for(scenario, workers, scheduler) as pool:
        if not scenario.all_checked:
            for faults in pool.each(check_points, points):
                for fault in faults:
                    raise InputError(str(fault.failure), "sweep")
        keeping: AbstractContextManager[Store]
        keeping = nullcontext(_in_memory(notes)) if out is None else claimed(Path(out), notes)
        with keeping as store:
            tried = store.points()
            left = [point for point in points if tried.get(point, "") is not None]
            done, tell = len(points) - len(left), progress or (lambda done, total: None)
            tell(done, len(points))
            for records in pool.each(play_points, left):
                store.add(records)
                tell(done := done + len(records), len(points))
    results = Results(store)
    if results.unfinished:
        problem = (
            f"{results.unfinished:,} of {results.points:,} points failed. See results.failures."
        )
        warnings.warn(problem, stacklevel=2)
    return results


def equilibria(scenario: Scenario) -> Results:
    """A scenario's equilibria as tables, without its rounds or its sweep."""
    store = _in_memory(notes_of(scenario.with_changes(sweep={}) if scenario.sweep else scenario))
    store.add([solved(scenario)])
    return Results(store)


def is_results_folder(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.isfile(Path(source) / RESULTS_FILE)  # noqa: PTH113


def notes_of(scenario: Scenario) -> dict[str, Any]:
    """What a store holds besides the points."""
    versions = {name: version(name) for name in _LIBRARIES} | {"python": platform.python_version()}
    return {"scenario": scenario.to_dict(), "versions": versions, "code": code_mark(scenario)}


def _in_memory(notes: dict[str, Any]) -> Store:
    store = Store(None)
    store.create(notes)
    return store
