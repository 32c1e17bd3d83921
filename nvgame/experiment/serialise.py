"""A scenario packed for other processes, with its data and the user's own classes."""

import inspect
import json
import pickle
import sys
from collections.abc import Iterator
from functools import lru_cache
from importlib.metadata import version
from typing import Any

import cloudpickle

from nvgame.core import Checked, InputError, Plugin
from nvgame.scenario import Scenario


def serialise(scenario: Scenario) -> bytes:
    classes = own_classes(scenario)
    modules = {
        sys.modules.get(kind.__module__) for own in classes for kind in own.__mro__ if _is_own(kind)
    }
    functions = (v for part in parts_in(scenario) for _, v in part if inspect.isfunction(v))
    modules |= {sys.modules.get(function.__module__) for function in functions}
    modules -= {None, sys.modules["__main__"]}
    for module in modules:  # A worker may have no way to import them.
        cloudpickle.register_pickle_by_value(module)
    try:
        return pickle.dumps((version("nvgame"), cloudpickle.dumps((classes, scenario))))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"a plug-in cannot be sent to workers: {error}. Run it with one worker."
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(1)
def deserialise(serialised: bytes) -> Scenario:
    sender, content = pickle.loads(serialised)
    if sender != version("nvgame"):
        raise InputError(f"a worker has nvgame {version('nvgame')}. Install {sender} there.")
    classes, scenario = pickle.loads(content)
    for own in classes:
        own.kinds[own.kind] = own
    return scenario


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
