"""Marks that change with any code that shapes a run's results."""

import dis
import functools
import hashlib
import inspect
import sys
import sysconfig
import uuid
from collections.abc import Iterable, Iterator, Mapping
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from nvgame.core import Checked, Plugin
from nvgame.experiment.serialise import own_classes, parts_in
from nvgame.scenario import Scenario
from nvgame.strategies.text import TextPlayer

_PACKAGE = Path(__file__).parents[1]
_INSTALLED = {Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")}
_MOST_VALUES = 1_000_000
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))
_BOOKKEEPING = ("_abc_", "__pydantic", "model_", "kinds")
"""What Python and pydantic keep on a class."""


@functools.cache
def source_mark() -> str:
    """Of nvgame itself, whose version number does not change with every commit."""
    sources = (path.read_text("utf-8") for path in sorted(_PACKAGE.rglob("*.py")))
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:16]


def code_mark(
    scenario: Scenario, agent_classes: Iterable[type] = (), text_players: bool = True
) -> str:
    """The version of nvgame and, after a space, a digest of the user's own classes and functions.

    It follows every name that they use to other code and data. Where that cannot be read, the
    digest is one that never comes again. Without `text_players`, the code that gives replies in
    words is left out.
    """
    left_out = () if text_players else (TextPlayer,)
    parts = [part for part in parts_in(scenario) if not isinstance(part, left_out)]
    functions = [value for part in parts for _, value in part if callable(value)]
    classes = [own for own in own_classes(scenario) if not issubclass(own, left_out)]
    if not (roots := [*classes, *functions, *agent_classes]):
        return version("nvgame")
    digest = hashlib.sha256()
    seen = dict[int, tuple[int, object]]()
    waiting = roots[::-1]
    try:
        while waiting:
            if type(value := waiting.pop()) in _PLAIN:
                digest.update(f"{value!a},".encode())
            elif id(value) in seen and not isinstance(value, tuple | frozenset):
                digest.update(f"#{seen[id(value)][0]},".encode())
            else:
                inside = list(_contents(value))
                if not isinstance(value, tuple | frozenset):
                    seen[id(value)] = len(seen), value
                digest.update(f"{type(value).__name__}[{len(inside)}]".encode())
                waiting += inside[::-1]
            if len(seen) > _MOST_VALUES:
                raise OverflowError
    except Exception:  # Such as an open connection.
        digest.update(uuid.uuid4().bytes)
    return f"{version('nvgame')} {digest.hexdigest()[:16]}"


def _contents(value: Any) -> Iterator[object]:
    """What a value's behaviour depends on. A library's code goes by its name and version."""
    if isinstance(value, ModuleType):
        yield from (value.__name__, str(getattr(value, "__version__", "")))
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_names, value.co_consts)
    elif isinstance(value, type | FunctionType) and _is_library(value) and not _is_plug_in(value):
        yield from (value.__qualname__, sys.modules.get(value.__module__.partition(".")[0]))
        yield from _captured(value) if "<locals>" in value.__qualname__ else ()
        yield getattr(value, "__wrapped__", None)
    elif isinstance(value, FunctionType):
        yield from (value.__code__, value.__defaults__, value.__kwdefaults__, *_captured(value))
        yield from _globals(value)
    elif isinstance(value, type):
        yield from (value.__name__, value.__bases__)
        for name, member in vars(value).items():
            data_of_python = name.endswith("__") and not inspect.isfunction(member)
            if not (data_of_python or name.startswith(_BOOKKEEPING)):
                yield from (name, member)
    elif isinstance(value, property | functools.cached_property | staticmethod | classmethod):
        yield from (getattr(value, key, None) for key in ("fget", "func", "__func__"))
    elif isinstance(value, MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, Checked):
        yield from (type(value), *value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield from (value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).digest())
    elif isinstance(value, set | frozenset):
        yield from sorted(value, key=repr)
    elif type(value) in (list, tuple, dict):
        yield from value.items() if isinstance(value, Mapping) else value
    elif inspect.ismemberdescriptor(value) or inspect.isgetsetdescriptor(value):
        yield value.__name__
    else:
        reduced = value.__reduce_ex__(4)
        yield getattr(value, "__wrapped__", None) if isinstance(reduced, str) else None
        yield from (
            [reduced]
            if isinstance(reduced, str)
            else (*reduced[:3], *(list(each or ()) for each in reduced[3:5]))
        )


def _is_plug_in(value: Any) -> bool:
    """Whether it comes from a module that defines plug-ins, which is read even if installed."""
    module = value.__module__ or ""
    kinds = (kind for family in Plugin.__subclasses__() for kind in family.kinds.values())
    return not module.startswith("nvgame.") and any(kind.__module__ == module for kind in kinds)


def _captured(function: Any) -> list[object]:
    return [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]


def _globals(function: FunctionType) -> Iterator[object]:
    """The globals that it names, and those members of the user's own modules that it may."""
    names = dict[str, None]()
    codes = [function.__code__]
    for code in codes:
        _import_own_modules(code)
        names |= dict.fromkeys(code.co_names)
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
    spaces = [
        function.__globals__,
        dict(zip(function.__code__.co_freevars, _captured(function), strict=True)),
    ]
    imported = [sys.modules[name] for name in names if name in sys.modules]  # Inside the function.
    spaces += [vars(module) for module in imported if not _is_library(module)]
    for space in spaces:
        for found in (
            space[name] for name in (*names, *function.__code__.co_freevars) if name in space
        ):
            yield found
            if (
                isinstance(found, ModuleType)
                and not _is_library(found)
                and not any(vars(found) is each for each in spaces)
            ):
                spaces.append(vars(found))


def _import_own_modules(code: CodeType) -> None:
    """Load the user's modules that the code imports only once it runs, so that they are read."""
    imports = (each for each in dis.get_instructions(code) if each.opname == "IMPORT_NAME")
    for name in (each.argval for each in imports):
        top = name.partition(".")[0]
        if top and name not in sys.modules and (spec := find_spec(top)):
            places = spec.submodule_search_locations or [str(spec.origin)] * spec.has_location
            if any(not _is_installed(Path(place)) for place in places):
                import_module(name)


def _is_library(value: Any) -> bool:
    module = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
    if module is None or module.__name__ == "__main__":
        return False
    if (file := getattr(module, "__file__", None)) is None:
        return module.__name__.partition(".")[0] in sys.stdlib_module_names
    return _is_installed(Path(file))


def _is_installed(file: Path) -> bool:
    installed = not {"site-packages", "dist-packages"}.isdisjoint(file.parts)
    return installed or any(file.is_relative_to(each) for each in (*_INSTALLED, _PACKAGE))
