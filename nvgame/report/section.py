"""A section's content, apart from how a page or a terminal shows it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

Points: TypeAlias = Sequence[Sequence[Any]]
"""Pairs of x and y. Either may be infinite, as a number or as text, and is then not drawn."""


def finite(points: Points) -> list[tuple[float, float]]:
    pairs = [(float(x), float(y)) for x, y in points]
    return [(x, y) for x, y in pairs if math.isfinite(x) and math.isfinite(y)]


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    note: str = ""


@dataclass(frozen=True)
class Plot:
    """Named lines and marks, over a grey guide line and grey regions."""

    x: str
    y: str
    caption: str = ""
    lines: Mapping[str, Points] = field(default_factory=dict)
    marks: Mapping[str, Points] = field(default_factory=dict)
    guide: Points = ()
    regions: Sequence[Points] = ()
    small: bool = False
    y_range: tuple[float, float] | None = None
    x_labels: Sequence[str] = ()
    """If x counts from 0 through some cases, their names."""
    x_log: bool = False
    x_dates: bool = False
    """Whether x counts milliseconds since 1970."""
    bands: Mapping[str, Points] = field(default_factory=dict)
    """For some of the lines, the outline of an interval around it."""

    @property
    def names(self) -> list[str]:
        return list({**self.lines, **self.marks})

    @property
    def drawable(self) -> bool:
        return any(map(finite, [*self.lines.values(), *self.marks.values(), self.guide]))


@dataclass(frozen=True)
class Bars:
    """For each named series, a value in each group."""

    x: str
    caption: str
    values: Mapping[str, Mapping[str, float]]
    drawable: bool = True

    @property
    def names(self) -> list[str]:
        return list(self.values)


@dataclass(frozen=True)
class Graph:
    """Edges from a manufacturer to a retailer, each with its status."""

    edges: Sequence[tuple[str, str, str]]
    caption: str
    drawable: bool = True

    @property
    def names(self) -> list[str]:
        return ["coordinated", "not coordinated", "no deal"]


@dataclass(frozen=True)
class Heatmap:
    """A value in some cells of a grid, each given by its column, its row and the value."""

    x: str
    y: str
    value: str
    columns: Sequence[str]
    rows: Sequence[str]
    cells: Sequence[tuple[int, int, float]]
    value_range: tuple[float, float] | None = None
    caption: str = ""
    drawable: bool = True

    @property
    def names(self) -> list[str]:
        return []


Figure: TypeAlias = Plot | Bars | Graph | Heatmap


@dataclass(frozen=True)
class Selection:
    """Figures of which the reader picks one, by a choice under each label."""

    labels: Sequence[str]
    variants: Mapping[tuple[str, ...], Figure]

    @property
    def drawable(self) -> bool:
        return bool(self.variants)


@dataclass(frozen=True)
class Section:
    title: str
    findings: Sequence[str]
    """Plain sentences, the main one first."""
    figures: Sequence[Figure | Selection] = ()
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Report:
    title: str
    lead: Sequence[str]
    """The finding, in plain words."""
    sections: Sequence[Section]
    contracts: Sequence[str]
    """The labels that keep one colour each throughout."""
