"""A sales history as a law of demand."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from nvgame.core import InputError, NonNegative, WholeNumber, suggest
from nvgame.market import Discrete, Law
from nvgame.scenario.csv_column import read_column

_FOLDER: ContextVar[Path] = ContextVar("folder", default=Path())


@contextmanager
def files_relative_to(folder: Path) -> Iterator[None]:
    """Look for the files that are named inside in this folder."""
    token = _FOLDER.set(folder)
    try:
        yield
    finally:
        _FOLDER.reset(token)


def scenario_file(name: str | Path) -> Path:
    return _FOLDER.get() / name


class History(Law):
    """Past sales, each equally likely: a `column` of a CSV `file`, or the `observations` as such.

    A file is read at once. From then on the history stands alone, with a note of its `source`.
    """

    kind = "history"
    observations: Annotated[tuple[NonNegative, ...], Field(min_length=1)]
    source: str | None = None
    blank_cells: Annotated[WholeNumber, Field(ge=0)] = 0
    repeated_dates: Annotated[WholeNumber, Field(ge=0)] = 0

    def __init__(self, /, **keys: Any) -> None:
        if "observations" not in keys:
            keys = _from_file(keys)
        elif "file" in keys or "column" in keys:
            raise InputError("cannot go with file or column. Give one source.", "observations")
        super().__init__(**keys)

    def distribution(self) -> Any:
        counts = Counter(self.observations)
        shares = tuple(count / len(self.observations) for count in counts.values())
        return Discrete(values=tuple(counts), probabilities=shares).distribution()

    def cautions(self) -> list[str]:
        cautions = []
        if self.blank_cells:
            cautions.append(
                f"The history has {len(self.observations)} observations. Blank cells skipped: "
                f"{self.blank_cells}. If a blank means that nothing was sold, write 0 there."
            )
        if self.repeated_dates:
            cautions.append(
                f"Rows of the history that repeat an earlier date: {self.repeated_dates}. Each "
                "counts as a whole season's demand, so keep one product and one row a season."
            )
        return cautions


def _from_file(keys: dict[str, Any]) -> dict[str, Any]:
    for key in keys.keys() - {"file", "column"}:
        raise InputError(f"unknown key. {suggest(key, ['file', 'column', 'observations'])}", key)
    for key, example in (("file", "sales.csv"), ("column", "units")):
        if not isinstance(keys.get(key), str | Path):
            fault = "should be text in quotes" if key in keys else "is missing"
            raise InputError(f'{fault}. Write it like {key} = "{example}".', key)
    path, column = scenario_file(keys["file"]), str(keys["column"])
    observations, blank_cells, repeated_dates, _ = read_column(path, column)
    return {
        "observations": observations,
        "source": f"column '{column}' of {path.name}",
        "blank_cells": blank_cells,
        "repeated_dates": repeated_dates,
    }
