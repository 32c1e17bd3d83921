"""A scenario packed for other processes, with its data and the user's own classes."""

import hashlib
import inspect
import json
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import version
from typing import Any

import cloudpickle

from nvgame.core import Checked, InputError, Plugin
from nvgame.scenario import Scenario


def serialise(scenario: Scenario) -> bytes:
    classes = _own_classes(scenario)
    modules = {
        sys.modules.get(kind.__module__) for own in classes for kind in own.__mro__ if _is_own(kind)
    }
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


def code_mark(scenario: Scenario) -> str:
    """Text that changes with the code that a run depends on, as far as its source can be had."""
    digest, classes = hashlib.sha256(), _own_classes(scenario)
    for own in classes:
        for _, member in sorted(vars(own).items()):
            with suppress(TypeError, OSError):
                if inspect.isfunction(member) and member.__module__ == own.__module__:
                    digest.update(inspect.getsource(member).encode())
    return version("nvgame") + f" {digest.hexdigest()[:16]}" * bool(classes)


def _is_own(kind: type) -> bool:
    return issubclass(kind, Checked) and not kind.__module__.startswith("nvgame.")


def _own_classes(scenario: Scenario) -> list[Any]:
    """The user's plug-ins that the scenario holds, or that its sweep names."""
    named = json.dumps(scenario.sweep)
    swept = (
        own
        for family in Plugin.__subclasses__()
        for kind, own in family.kinds.items()
        if json.dumps(kind) in named
    )
    return sorted(
        filter(_is_own, {*_classes_in(scenario), *swept}), key=lambda own: own.__qualname__
    )


def _classes_in(value: object) -> Iterator[type]:
    if isinstance(value, Checked):
        yield type(value)
        for _, item in value:
            yield from _classes_in(item)
    elif isinstance(value, tuple) and value and isinstance(value[0], Checked):
        for item in value:
            yield from _classes_in(item)
