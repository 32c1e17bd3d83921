"""The report's figures, drawn as SVG without a browser."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import altair as alt
import vl_convert

from nvgame.experiment import Results
from nvgame.report.section import Bars, Figure, Graph, Plot, Points, finite

_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""
_SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down")
_WIDTH = 640


def colours(results: Results) -> dict[str, str]:
    """One colour for each contract, throughout."""
    labels = dict.fromkeys(results.outcomes["contract"])
    return {label: _COLOURS[place % len(_COLOURS)] for place, label in enumerate(labels)}


def draw(figure: Figure, fixed: Mapping[str, str]) -> str:
    """A figure as SVG. Series named in `fixed` keep that colour, and others take spare ones."""
    spare = itertools.cycle(
        [colour for colour in _COLOURS if colour not in fixed.values()] or _COLOURS
    )
    if isinstance(figure, Graph):
        return _svg(_graph(figure))
    names = figure.names
    colour = _colour({name: fixed.get(name) or next(spare) for name in names})
    if len(names) == 1:
        colour = colour.legend(None)
    return _svg(_bars(figure, colour) if isinstance(figure, Bars) else _plot(figure, colour))


def _plot(plot: Plot, colour: alt.Color) -> Any:
    def data(series: Iterable[tuple[str, Points]]) -> alt.Chart:
        rows = [
            {"series": name, "part": part, "step": step, "x": x, "y": y}
            for part, (name, points) in enumerate(series)
            for step, (x, y) in enumerate(finite(points))
        ]
        return alt.Chart({"values": rows}).encode(
            x=alt.X("x:Q")
            .title(plot.x)
            .scale(zero=False, padding=12, nice=False)
            .axis(_ticks(rows, "x")),
            y=alt.Y("y:Q")
            .title(plot.y)
            .scale(domain=plot.y_range or alt.Undefined, zero=False, padding=12, nice=False)
            .axis(_ticks(rows, "y")),
        )

    along = {"detail": "part:N", "order": "step:Q"}
    shapes = alt.Scale(
        domain=plot.names, range=[_SHAPES[i % len(_SHAPES)] for i in range(len(plot.names))]
    )
    layers = []
    if plot.regions:
        fill: dict[str, Any] = {"interpolate": "linear-closed", "fill": "#ddd", "stroke": "#999"}
        layers.append(
            data(("", r) for r in plot.regions).mark_line(strokeWidth=0.4, **fill).encode(**along)
        )
    if plot.guide:
        guide = data([("", plot.guide)]).mark_line(
            color="#999" if plot.lines else "#555",
            strokeWidth=5 if plot.lines else 2,
            point=len(plot.guide) == 1 and {"color": "#555"},
        )
        layers.append(guide.encode(**along))
    if plot.lines:
        layers.append(
            data(plot.lines.items()).mark_line(strokeWidth=2).encode(color=colour, **along)
        )
    if plot.marks:
        marks = data(plot.marks.items()).mark_point(size=110, strokeWidth=2.2, opacity=1)
        shape = alt.Shape("series:N", scale=shapes).title(None)
        layers.append(
            marks.encode(color=colour, shape=shape if len(plot.names) > 1 else shape.legend(None))
        )
    size = (_WIDTH // 2 - 20, 180) if plot.small else (_WIDTH, 320)
    return alt.layer(*layers).properties(width=size[0], height=size[1])


def _ticks(rows: list[dict[str, Any]], key: str) -> alt.Axis:
    """Few ticks, in powers of ten where the numbers are long."""
    long = max((abs(row[key]) for row in rows), default=0) >= 1e7
    return alt.Axis(tickCount=6, format=".2~e") if long else alt.Axis(tickCount=6)


def _bars(bars: Bars, colour: alt.Color) -> Any:
    rows = [
        {"series": name, "group": group, "value": value}
        for name, values in bars.values.items()
        for group, value in values.items()
        if math.isfinite(value)
    ]
    groups = list(next(iter(bars.values.values())))
    return (
        alt.Chart({"values": rows})
        .mark_bar()
        .encode(
            y=alt.Y("group:N").scale(domain=groups).title(None).axis(labelLimit=200),
            yOffset=alt.YOffset("series:N").scale(domain=bars.names),
            x=alt.X("value:Q").title(bars.x).axis(tickCount=6),
            color=colour,
        )
        .properties(width=_WIDTH - 120, height=len(groups) * (10 * len(bars.names) + 14))
    )


def _graph(graph: Graph) -> Any:
    sides = [list(dict.fromkeys(edge[end] for edge in graph.edges)) for end in (0, 1)]
    nodes = [
        {
            name: {"name": name, "x": end, "y": -(place + 0.5) / len(side)}
            for place, name in enumerate(side)
        }
        for end, side in enumerate(sides)
    ]
    ends = [
        nodes[end][edge[end]] | {"edge": place, "series": edge[2]}
        for place, edge in enumerate(graph.edges)
        for end in (0, 1)
    ]
    place: dict[str, Any] = {
        "x": alt.X("x:Q").scale(domain=(-0.6, 1.6)).axis(None),
        "y": alt.Y("y:Q").scale(domain=(-1, 0)).axis(None),
    }
    colour = _colour(dict(zip(graph.names, ("#009E73", "#555555", "#cccccc"), strict=True)))
    layers = [
        alt.Chart({"values": ends})
        .mark_line()
        .encode(color=colour.legend(columns=3), detail="edge:N", **place)
    ]
    for end, side in enumerate(nodes):
        firms = alt.Chart({"values": list(side.values())}).encode(**place)
        labels = firms.mark_text(align="left" if end else "right", dx=8 if end else -8, limit=80)
        layers += [
            firms.mark_circle(color="#222", size=60, opacity=1),
            labels.encode(text="name:N"),
        ]
    return alt.layer(*layers).properties(
        width=_WIDTH // 2, height=18 * max(len(sides[0]), len(sides[1]), 4)
    )


def _colour(palette: Mapping[str, str]) -> alt.Color:
    scale = alt.Scale(domain=list(palette), range=list(palette.values()))
    return alt.Color("series:N", scale=scale).title(None)


def _svg(chart: Any) -> str:
    chart = (
        chart.configure(font="Helvetica, Arial, sans-serif")
        .configure_axis(
            labelFontSize=12, titleFontSize=13, titleFontWeight="normal", gridColor="#eee"
        )
        .configure_legend(orient="top", labelFontSize=13, labelLimit=260, columns=4)
        .configure_facet(spacing=8)
        .configure_view(stroke=None)
    )
    return vl_convert.vegalite_to_svg(chart.to_dict(validate=False), allowed_base_urls=[])
