"""A scenario packed for other processes, with its data and the user's own classes."""

import inspect
import json
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from nvgame.core import Checked, InputError, Plugin
from nvgame.scenario import Scenario

_NOT_THE_USERS = {"nvgame", "mesa", *sys.stdlib_module_names}


class Experiment(NamedTuple):
    """All that a run plays."""

    scenario: Scenario
    agent_classes: Mapping[str, type]
    """The user's subclasses of the agents, by the names of the model's arguments."""


def serialise(experiment: Experiment, remote: bool = False) -> bytes:
    """The experiment as bytes. `remote` workers also get the modules beside the user's plug-ins."""
    scenario = experiment.scenario
    classes = own_classes(scenario)
    names = {kind.__module__ for own in classes for kind in own.__mro__ if _is_own(kind)}
    for agent in experiment.agent_classes.values():
        bases = (base.__module__ for base in agent.__mro__)
        names |= {name for name in bases if name.split(".")[0] not in _NOT_THE_USERS}
    names |= {v.__module__ for part in parts_in(scenario) for _, v in part if inspect.isfunction(v)}
    modules = {sys.modules[name] for name in names - {"__main__"} if name in sys.modules}
    if remote:
        with suppress(InputError):  # If they cannot be sent, the workers may have their own copies.
            return _packed(classes, experiment, modules | _neighbours(modules))
    return _packed(classes, experiment, modules)


def _neighbours(modules: set[ModuleType]) -> set[ModuleType]:
    """The loaded modules and packages that lie beside any of these, unless it is installed."""
    folders = {folder for module in modules for folder in _folders_of(module)}
    folders = {each for each in folders if each.name not in ("site-packages", "dist-packages")}
    return {
        module
        for name, module in list(sys.modules.items())
        if "." not in name and name not in ("nvgame", "__main__") and folders & _folders_of(module)
    }


def _folders_of(module: ModuleType) -> set[Path]:
    """The folders that hold a module's file, or a package's own folder."""
    known = getattr(module, "__dict__", {})
    places = known.get("__path__") or [known.get("__file__")]
    return {Path(place).resolve().parent for place in places if place}


def _packed(classes: list[Any], experiment: Experiment, modules: set[ModuleType]) -> bytes:
    for module in modules:  # A worker may have no way to import them.
        cloudpickle.register_pickle_by_value(module)
    try:
        return pickle.dumps((version("nvgame"), cloudpickle.dumps((classes, experiment))))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"a plug-in cannot be sent to workers: {error}. Run it with one worker."
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(1)
def deserialise(serialised: bytes) -> Experiment:
    sender, content = pickle.loads(serialised)
    if sender != version("nvgame"):
        raise InputError(f"a worker has nvgame {version('nvgame')}. Install {sender} there.")
    try:
        classes, experiment = pickle.loads(content)
    except ImportError as error:
        problem = f"a worker cannot import '{error.name}', which a plug-in needs"
        raise InputError(f"{problem}. Install it there, or run with one worker.") from None
    for own in classes:
        own.kinds[own.kind] = own
    return experiment


def _is_own(kind: type) -> bool:
    return issubclass(kind, Checked) and not kind.__module__.startswith("nvgame.")


def own_classes(scenario: Scenario) -> list[Any]:
    """The user's plug-ins that the scenario holds, or that its sweep names."""
    named = json.dumps(scenario.sweep, default=str)
    swept = (
        own
        for family in Plugin.__subclasses__()
        for kind, own in family.kinds.items()
        if json.dumps(kind) in named
    )
    held = {type(part) for part in parts_in(scenario)}
    return sorted(filter(_is_own, {*held, *swept}), key=lambda own: own.__qualname__)


def parts_in(value: object) -> Iterator[Checked]:
    if isinstance(value, Checked):
        yield value
        value = dict(value)
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            if type(item) not in (float, int, str):
                yield from parts_in(item)
