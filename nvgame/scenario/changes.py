"""Changing keys deep inside a scenario, by their dotted names."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from nvgame.core import Checked, InputError, Plugin, located, suggest

Path = tuple[str, ...]

_DEEPEST = 30


def check_size(value: Any, depth: int = 0) -> None:
    """Refuse what would break the very message about it: deep nesting, or an endless integer."""
    if depth > _DEEPEST:
        raise InputError(f"has tables or lists nested over {_DEEPEST} deep. Flatten them.")
    if isinstance(value, int) and value.bit_length() > 1000:
        raise InputError("is a number with hundreds of digits. Use a larger unit.")
    if isinstance(value, dict):
        for key, item in value.items():
            with located(key[:40] if isinstance(key, str) and depth < 3 else ""):
                check_size(key, depth + 1)
                check_size(item, depth + 1)
    elif isinstance(value, list | tuple):
        for item in (item for item in value if type(item) is not float):
            check_size(item, depth + 1)


def path_of(key: str) -> Path:
    """ "contracts[0].name" and "contracts.0.name" are one path."""
    if key.count(".") + key.count("[") > _DEEPEST or len(key) > 1000:
        raise InputError(f"'{key[:40]}…' is far too long for a key.")
    return tuple(re.sub(r"\[(\d+)\]", r".\1", key).split("."))


def changed(current: Any, changes: Mapping[Path, Any]) -> Any:
    """A copy of an object, table or list with some values replaced. The rest is shared.

    All changes to one object are made at once, so they need only be valid together.
    """
    current = changes.get((), current)
    deeper: dict[str, dict[Path, Any]] = {}
    for path, value in changes.items():
        if path:
            deeper.setdefault(path[0], {})[path[1:]] = value
    if not deeper:
        return current
    if isinstance(current, list | tuple):
        entries = list(current)
        for key, inner in deeper.items():
            place = place_of(entries, key)
            with located(f"[{place}]"):
                entries[place] = changed(entries[place], inner)
        return entries
    if isinstance(current, Plugin) and "kind" in deeper:
        current = current.to_dict()
    table = {"kind": current} if isinstance(current, str) else {} if current is None else current
    if not isinstance(table, Checked | Mapping):
        raise InputError(f"is a single value, and has no key '{next(iter(deeper))}'.")
    known = dict(table)
    new = {}
    for key, inner in deeper.items():
        with located(key):
            new[key] = changed(known.get(key), inner)
    return table.with_changes(**new) if isinstance(table, Checked) else known | new


def place_of(entries: Sequence[Any], key: str) -> int:
    """An entry of a list, by its number from 0, its name, or else its kind."""
    if key.isdecimal() and int(key) < len(entries):
        return int(key)
    tables = [
        {"kind": e} if isinstance(e, str) else dict(e) if isinstance(e, Checked | Mapping) else {}
        for e in entries
    ]
    names = [
        str(t.get("name") or t.get("kind") or getattr(e, "kind", n))
        for n, (t, e) in enumerate(zip(tables, entries, strict=True))
    ]
    if names.count(key) > 1:
        raise InputError(f"has several entries '{key}'. Name them, or use a number from 0.")
    if key not in names:
        raise InputError(f"has no entry '{key}'. {suggest(key, names or ['(none)'])}")
    return names.index(key)
