"""A scenario, played out at every point of its sweep."""

import os
import platform
import warnings
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from nvgame.core import InputError
from nvgame.experiment.fingerprint import code_mark, source_mark
from nvgame.experiment.folder import claimed
from nvgame.experiment.point import check_parts, parts_of, play_parts
from nvgame.experiment.results import Results, load_results
from nvgame.experiment.serialise import Experiment
from nvgame.experiment.store import RESULTS_FILE, Store
from nvgame.experiment.workers import workers_for
from nvgame.scenario import Scenario, ScenarioSource, load_scenario

_LIBRARIES = ("nvgame", "mesa", "numpy", "scipy", "pandas", "pydantic")
_MOST_WORKERS = 512
_OTHER_FUNCTION = (
    "The text function, or something that it uses, may have changed since this run began. Its "
    "stored replies are kept, and the rest come from it as it is now."
)


def run(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    manufacturer_class: type | None = None,
    retailer_class: type | None = None,
) -> Results:
    """Solve a scenario and play its rounds, at each point of any sweep.

    Args:
        scenario: A scenario, whatever `load_scenario` takes, or a results folder.
        out: A folder in which parts are stored as they finish. The same call goes on from there.
        workers: How many local processes share the points and replications.
        scheduler: The address of a Dask cluster, in place of local workers.
        progress: A function that is told how many parts are done, and how many there are.
        manufacturer_class: A subclass of `Manufacturer` that makes its own moves in the rounds.
        retailer_class: The same for `Retailer`.

    Returns:
        The results. If a run without a sweep raises, the error's `results` has what was finished.

    Example:
        >>> len(nvgame.run("textbook").rounds) > 0
        True
    """
    if not (isinstance(workers, int) and 1 <= workers <= _MOST_WORKERS):
        raise InputError(
            f"workers should be a whole number from 1 to {_MOST_WORKERS}, not {workers!r}."
        )
    if scheduler is not None and workers > 1:
        raise InputError("a cluster has its own workers. Give workers or a scheduler, not both.")
    classes = _agent_classes(manufacturer_class, retailer_class)
    if is_results_folder(scenario):
        stored = load_results(scenario)  # type: ignore[arg-type]
        out = out or scenario  # type: ignore[assignment]
        if out is scenario and not stored.unfinished and " " not in stored.code:
            return stored  # There is nothing to go on with, whichever version made it.
        scenario = stored_scenario(stored, classes)
    scenario = load_scenario(scenario)
    notes = notes_of(scenario, classes)
    parts = parts_of(scenario)
    with workers_for(Experiment(scenario, classes), min(workers, len(parts)), scheduler) as pool:
        if not scenario.all_checked:
            for faults in pool.each(check_parts, parts):
                for fault in faults:
                    raise InputError(str(fault.failure), "sweep")
        with kept_in(out, notes) as store:
            tried = store.parts() | {(point, 0): cause for point, cause in store.points().items()}
            left = [part for part in parts if tried.get(part, "") is not None]
            done = len(parts) - len(left)
            tell = progress or (lambda done, total: None)
            if left and done:
                _warn_of_other_versions(store.notes()["versions"], notes["versions"])
            if left and store.notes()["code"] != notes["code"]:
                warnings.warn(_OTHER_FUNCTION, stacklevel=2)
            tell(done, len(parts))
            results_file = None if out is None else (Path(out) / RESULTS_FILE).resolve()
            for records in pool.each(partial(play_parts, results_file=results_file), left):
                store.add(records)
                for error in (record.error for record in records if record.error):
                    vars(error)["results"] = Results(store)
                    raise error
                tell(done := done + len(records), len(parts))
    results = Results(store)
    if results.unfinished:
        problem = (
            f"{results.unfinished:,} of {results.points:,} points failed. See results.failures."
        )
        warnings.warn(problem, stacklevel=2)
    return results


def _agent_classes(manufacturer: type | None, retailer: type | None) -> dict[str, type]:
    """Those that are the user's own, by the names of the model's arguments."""
    if manufacturer is retailer is None:
        return {}
    from nvgame.simulation.agents import AgentClasses  # Mesa is slow to import.

    usual = AgentClasses()
    given: Any = AgentClasses(manufacturer or usual.manufacturer, retailer or usual.retailer)
    given.check()
    return {f"{role}_class": own for role, own in given._asdict().items() if own not in usual}


def stored_scenario(results: Results, agent_classes: Mapping[str, type] | None = None) -> Scenario:
    """The scenario of stored results. No built-in may stand in unnoticed for the user's class."""
    scenario = load_scenario(results.scenario)
    for key in results.agent_classes.keys() - (agent_classes or {}).keys():
        problem = f"these results were made with the agent class {results.agent_classes[key]}"
        raise InputError(f"{problem}. Pass it to nvgame.run as {key}.")
    if " " in results.code and " " not in code_mark(scenario, (agent_classes or {}).values()):
        raise InputError(
            "these results were made with your own classes. Load them, as by --plugin."
        )
    return scenario


def kept_in(
    out: str | os.PathLike[str] | None, notes: dict[str, Any]
) -> AbstractContextManager[Store]:
    return nullcontext(_in_memory(notes)) if out is None else claimed(Path(out), notes)


def _warn_of_other_versions(then: dict[str, str], now: dict[str, str]) -> None:
    if changed := [f"{k} {v} (now {now[k]})" for k, v in then.items() if now.get(k, v) != v]:
        problem = f"The stored part of this run was made with {', '.join(changed)}"
        warnings.warn(f"{problem}, so its last digits may differ from the rest.", stacklevel=3)


def is_results_folder(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.isfile(Path(source) / RESULTS_FILE)  # noqa: PTH113


def notes_of(scenario: Scenario, agent_classes: Mapping[str, type] | None = None) -> dict[str, Any]:
    """What a store holds besides the parts."""
    versions = {name: version(name) for name in _LIBRARIES} | {"python": platform.python_version()}
    classes = agent_classes or {}
    marks = {
        "agent_classes": {key: own.__name__ for key, own in classes.items()},
        "code": code_mark(scenario, classes.values()),
        "rules": code_mark(scenario, classes.values(), text_players=False),
        "source": source_mark(),
    }
    return {"scenario": scenario.to_dict(), "versions": versions, **marks}


def _in_memory(notes: dict[str, Any]) -> Store:
    store = Store(None)
    store.create(notes)
    return store
