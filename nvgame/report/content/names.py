"""Contracts as prose names them: "revenue sharing", and not the kind `revenue_sharing`."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from nvgame.contracts import Contract
from nvgame.experiment import Results
from nvgame.experiment.store import Store


def in_words(results: Results) -> Results:
    """The same results, with each unnamed contract's label in words. A user's own name stays."""
    stored = results.scenario["contracts"]
    kinds, names = ({each.get(key, "") for each in stored} for key in ("kind", "name"))
    return Results(_Relabelled(results._store, _namer(kinds, names)), eager=False)


def study_in_words(study: dict[str, Any]) -> dict[str, Any]:
    return _renamed(study, _namer((), ()))


class _Relabelled(Store):
    def __init__(self, store: Store, name: Callable[[str], str]) -> None:
        vars(self).update(vars(store))
        self._name = name

    def details(self, point: int) -> dict[str, Any]:
        return _renamed(super().details(point), self._name)

    def chunks(self, table: str, points: Iterable[int]) -> Iterator[pd.DataFrame]:
        for chunk in super().chunks(table, points):
            if "contract" in chunk:
                labels = chunk["contract"]
                names = {label: self._name(label) for label in labels.dropna().unique()}
                chunk = chunk.assign(contract=labels.map(names).astype("string"))
            yield chunk


def _namer(kinds: Iterable[str], names: Iterable[str]) -> Callable[[str], str]:
    known = {*kinds, *Contract.kinds}
    own = set(names)

    def name(label: str) -> str:
        unnamed = re.sub(r" \d+$", "", label) in known and label not in own
        return words if unnamed and (words := label.replace("_", " ")) not in own else label

    return name


def _renamed(value: Any, name: Callable[[str], str]) -> Any:
    """Labels are renamed wherever they stand whole. Kinds and the names of terms are not labels."""
    if isinstance(value, Mapping):
        return {
            name(k): v if k in ("kind", "terms") else _renamed(v, name) for k, v in value.items()
        }
    if isinstance(value, list):
        return [_renamed(each, name) for each in value]
    return name(value) if isinstance(value, str) else value
