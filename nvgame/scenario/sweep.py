"""The `sweep` table: the values that some keys take, and the points that they make."""

import math
import warnings
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy.stats import qmc

from nvgame.core import Checked, InputError, Number, WholeNumber, is_number, located
from nvgame.data.history import History
from nvgame.data.states_file import with_states_read
from nvgame.market import as_law
from nvgame.scenario.changes import path_of

MOST_POINTS = 1_000_000
_SAMPLE = "sample"
_Count = Annotated[WholeNumber, Field(ge=1, le=MOST_POINTS)]


class Range(Checked):
    """Evenly spaced `steps` from low to high. Without steps, the sweep's sample draws from it."""

    low: Number
    high: Number
    steps: _Count | None = None
    scale: Literal["linear", "log"] = "linear"

    def check(self) -> None:
        if self.scale == "log" and min(self.low, self.high) <= 0:
            raise InputError("needs low and high above 0.", "scale")

    def at(self, shares: np.ndarray) -> list[float]:
        if self.scale == "log":
            values = self.low * (self.high / self.low) ** shares
        else:
            values = self.low * (1 - shares) + self.high * shares
        return [
            float(f"{value:.14g}") for value in values.tolist()
        ]  # So 0.3 is not 0.30000000000000004.


class Sample(Checked):
    kind: Literal["latin_hypercube", "sobol"]
    points: _Count


def stored_sweep(given: Any) -> dict[str, Any]:
    """A sweep as plain data under dotted keys, with any files that it names read in.

    Only an object that holds a user's code stays as it is.
    """
    if not isinstance(given, Mapping):
        raise InputError('should be a table, such as { "market.price" = [9, 10, 11] }.')
    found: dict[str, Any] = {}
    for key, values in _flattened(given):
        with located(key):
            if key == _SAMPLE or isinstance(values, Mapping):
                if not isinstance(values, Mapping):
                    raise InputError('should be a table, such as { kind = "sobol", points = 256 }.')
                found[key] = (Sample if key == _SAMPLE else Range)(**values).to_dict()
            elif path_of(key)[0] == "sweep":
                raise InputError("cannot itself be swept.")
            elif not isinstance(values, list | tuple | range | np.ndarray) or not len(values):
                raise InputError("should be a list of values, or { low, high, steps }.")
            elif len(values) > MOST_POINTS:
                raise InputError(f"has over {MOST_POINTS:,} values. Give fewer.")
            else:
                found[key] = [_plain(value) for value in values]
    return found


class Sweep:
    """Every combination of the listed values and sampled points. The last key varies fastest."""

    def __init__(self, table: Mapping[str, Any], seed: int) -> None:
        self.keys = [key for key in table if key != _SAMPLE]
        ranges = {key: Range(**table[key]) for key in self.keys if isinstance(table[key], Mapping)}
        drawn = [key for key, each in ranges.items() if each.steps is None]
        if drawn and _SAMPLE not in table:
            raise InputError(
                'needs steps, or else add sample = { kind = "sobol", points = 256 }.', drawn[0]
            )
        if _SAMPLE in table and not drawn:
            raise InputError(
                "has nothing to draw. Give a key { low, high } without steps.", _SAMPLE
            )
        listed = [key for key in self.keys if key not in drawn]
        self._shape = [
            ranges[key].steps or 0 if key in ranges else len(table[key]) for key in listed
        ]
        self._shape += [table[_SAMPLE]["points"]] if drawn else []
        self.size = math.prod(self._shape)
        if self.size > MOST_POINTS:
            raise InputError(
                f"has {self.size:,} points. Keep it within {MOST_POINTS:,}, or sample it."
            )
        self._axis = {key: listed.index(key) if key in listed else len(listed) for key in self.keys}
        self.values: dict[str, list[Any]] = {key: table[key] for key in listed if key not in ranges}
        for key in ranges.keys() - drawn:
            self.values[key] = ranges[key].at(np.linspace(0, 1, self._shape[self._axis[key]]))
        if drawn:
            shares = _drawn(Sample(**table[_SAMPLE]), len(drawn), seed)
            self.values |= {
                key: ranges[key].at(column) for key, column in zip(drawn, shares.T, strict=True)
            }

    def places(self, points: Any) -> dict[str, Any]:
        """Where each key stands in its values, at a point or an array of them, counted from 1."""
        places = np.unravel_index(points - 1, self._shape or [1])
        return {key: places[self._axis[key]] for key in self.keys}

    def at(self, point: int) -> dict[str, Any]:
        return {key: self.values[key][place] for key, place in self.places(point).items()}


def swept_label(value: Any) -> Any:
    """A swept value as one cell of a table."""
    value = value.to_dict() if isinstance(value, Checked) else value
    if isinstance(value, Mapping):
        keys = {
            k: v
            for k, v in value.items()
            if k != "kind" and not (k != "source" and "source" in value)
        }
        details = ", ".join(f"{key} {swept_label(item)}" for key, item in keys.items())
        return (
            f"{value['kind']} ({details})"
            if "kind" in value and details
            else value.get("kind", details)
        )
    if isinstance(value, list):
        return (
            ", ".join(str(swept_label(item)) for item in value[:8]) + ", ..." * (len(value) > 8)
            or "none"
        )
    return value


def _flattened(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a dotted key without quotes as tables inside each other."""
    for key, value in table.items():
        name = f"{prefix}{key}"
        if (
            isinstance(value, Mapping)
            and name != _SAMPLE
            and not any(map(is_number, value.values()))
        ):
            yield from _flattened(value, f"{name}.")
        else:
            yield name, value


def _plain(value: Any) -> Any:
    if any(hasattr(value, name) for name in ("dist", "icdf", "ppf")):
        value = as_law(value)
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if isinstance(value, Mapping) and "file" in value:
        keys = {key: item for key, item in value.items() if key != "kind"}
        value = (
            History(**keys) if "kind" in value else with_states_read({"states": value})["states"]
        )
    if isinstance(value, Checked):
        return value if value._holds_code() else value.to_dict()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    value = value.isoformat()[:10] if isinstance(value, date) else value
    value = value.item() if isinstance(value, np.generic) else value
    if not (value is None or isinstance(value, str | bool) or is_number(value)):
        raise InputError(f"should hold finite numbers, text or tables, not {value!r}.")
    return value


def _drawn(sample: Sample, dimensions: int, seed: int) -> np.ndarray:
    engine = qmc.Sobol if sample.kind == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings():  # Sobol points are at their best in powers of two, but any do.
        warnings.simplefilter("ignore", UserWarning)
        return engine(dimensions, seed=seed).random(sample.points)
