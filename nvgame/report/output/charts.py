"""Figures as Vega-Lite. Users' text goes in as data, and never as a field or an expression."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from nvgame.report.output.axes import digits_for, domain_for, rounded, ticks_for
from nvgame.report.section import Bars, Figure, Graph, Heatmap, Plot, Points, finite
from nvgame.report.wording import one_line

Spec: TypeAlias = dict[str, Any]

_CONTRACT_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""
_OTHER_COLOURS = ("#332288", "#CC6677", "#999933", "#44AA99", "#882255", "#88CCEE", "#117733")
"""Paul Tol's muted palette, which they can too."""
_STATUS_COLOURS = ("#117733", "#555555", "#cccccc")
_DAY = "%d %b %Y"
SHAPES = {
    "circle": "○",
    "square": "□",
    "triangle-up": "△",
    "diamond": "◇",
    "cross": "+",
    "triangle-down": "▽",
}
_CONFIG = {
    "font": "Helvetica, Arial, sans-serif",
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 13,
        "titleFontWeight": "normal",
        "gridColor": "#eee",
    },
    "legend": {
        "orient": "top",
        "labelFontSize": 12,
        "labelLimit": 600,
        "titleFontWeight": "normal",
    },
    "view": {"stroke": None},
}


def contract_colours(contracts: Sequence[str]) -> dict[str, str]:
    return dict(zip(contracts, itertools.cycle(_CONTRACT_COLOURS)))


def palette(figure: Figure, contracts: Sequence[str]) -> dict[str, str]:
    """Each series' colour. A contract has the same one in every figure."""
    own = contract_colours(contracts)
    spare = itertools.cycle(_STATUS_COLOURS if isinstance(figure, Graph) else _OTHER_COLOURS)
    return {name: own.get(name) or next(spare) for name in figure.names}


def is_small(figure: Figure) -> bool:
    return isinstance(figure, Graph) or (isinstance(figure, Plot) and figure.small)


def spec(figure: Figure, contracts: Sequence[str], fluid: bool = False) -> Spec:
    """A `fluid` figure fills its place on a page, which also draws its legend."""
    colours = palette(figure, contracts)
    columns = max(48 // (1 + is_small(figure)) // (max(map(len, colours), default=0) + 2) * 2, 1)
    legend = None if fluid or len(colours) < 2 else {"columns": columns}
    scale = {"domain": list(colours), "range": list(colours.values())}
    colour = {"field": "series", "type": "nominal", "scale": scale, "title": None, "legend": legend}
    drawers: dict[type, Any] = {Plot: _plot, Bars: _bars, Graph: _graph, Heatmap: _heatmap}
    size: Spec = {"width": 300 if is_small(figure) else 600}
    if fluid:
        size = {"width": "container", "autosize": {"type": "fit-x", "contains": "padding"}}
    drawing = drawers[type(figure)](figure, colour)
    if not fluid and "layer" in drawing:  # A file has no use for marks that only carry tooltips.
        drawing["layer"] = [each for each in drawing["layer"] if each["mark"].get("opacity", 1)]
    return drawing | size | {"config": _CONFIG}


def _plot(plot: Plot, colour: Spec) -> Spec:
    everything = [*plot.lines.values(), *plot.marks.values(), plot.guide, *plot.regions]
    points = [point for series in everything for point in finite(series)]
    across, up = ([point[place] for point in points] for place in (0, 1))
    x, y = _axis("x", plot.x, across), _axis("y", plot.y, up)
    x["axis"]["labelFlush"] = 16  # Pixels. A centred label so near an end would be cut off.
    if set(across) == {1}:  # A first round has no neighbours, such as 0.9, to be labelled.
        x["axis"] |= {"values": [1], "format": "d"}
    if plot.y_range:
        y["scale"] |= domain_for(plot.y_range) or {"domain": list(plot.y_range)}
    if plot.x_log:
        x["scale"]["type"] = "log"
    if plot.x_dates:
        x |= {"type": "temporal", "axis": {"tickCount": 5, "labelOverlap": True, "format": _DAY}}
        x["scale"] = {"type": "utc", "padding": 12}
    if plot.x_labels:
        few = len(plot.x_labels) <= 5  # These are all shown, and shortened to fit.
        x["axis"] = {
            "values": list(range(len(plot.x_labels))),
            "labelExpr": "across[datum.value]",
            "labelLimit": {"expr": f"width / {len(plot.x_labels)} - 4"} if few else 160,
        }
        x["scale"] |= {"domain": [-0.5, len(plot.x_labels) - 0.5], "padding": 0}
    place = {"x": x, "y": y}
    along = {"detail": {"field": "part"}, "order": {"field": "step", "type": "quantitative"}}
    tips = [
        {"field": "series", "title": "Series"},
        _tip("x", plot.x, across),
        _tip("y", plot.y, up),
    ]
    if plot.x_dates:
        tips[1] |= {"type": "temporal", "timeUnit": "utcyearmonthdate", "format": _DAY}
    layers = []

    def add(series: Iterable[tuple[str, Points]], mark: Spec, **encoding: Any) -> None:
        rows = [_line(name, part, finite(each)) for part, (name, each) in enumerate(series)]
        if rows := [row for row in rows if row["x"]]:
            flat = [{"flatten": ["x", "y"]}, {"window": [{"op": "row_number", "as": "step"}]}]
            layers.append(
                {
                    "data": {"values": rows},
                    "transform": flat,
                    "mark": mark,
                    "encoding": place | encoding,
                }
            )

    region = {
        "type": "line",
        "interpolate": "linear-closed",
        "fill": "#ddd",
        "stroke": "#999",
        "strokeWidth": 0.4,
    }
    add((("", each) for each in plot.regions), region, **along)
    guide = {
        "type": "line",
        "color": "#999" if plot.lines else "#555",
        "strokeWidth": 5 if plot.lines else 2,
    }
    add([("", plot.guide)], guide, **along)
    add(
        [("", plot.guide)],
        {"type": "circle", "color": "#555", "opacity": int(len(plot.guide) == 1)},
        tooltip=tips[1:],
    )
    band = {"type": "line", "interpolate": "linear-closed", "strokeWidth": 0, "fillOpacity": 0.2}
    add(plot.bands.items(), band, fill=colour | {"legend": None}, **along)
    add(plot.lines.items(), {"type": "line", "strokeWidth": 2}, color=colour, **along)
    few = max(map(len, plot.lines.values()), default=0) <= 15  # Else the dots only carry tooltips.
    add(
        plot.lines.items(),
        {"type": "circle", "size": 40 if few else 120, "opacity": int(few)},
        color=colour,
        tooltip=tips,
    )
    shapes = {
        "domain": plot.names,
        "range": list(itertools.islice(itertools.cycle(SHAPES), len(plot.names))),
    }
    mark = {"type": "point", "size": 110, "strokeWidth": 2.2, "opacity": 1, "fill": "transparent"}
    if max(map(len, plot.marks.values()), default=0) > 15:
        mark |= {"size": 22, "strokeWidth": 1.2}
    add(plot.marks.items(), mark, color=colour, shape=colour | {"scale": shapes}, tooltip=tips)
    names = [{"name": "across", "value": list(plot.x_labels)}]
    return {"params": names, "layer": layers, "height": 190 if plot.small else 320}


def _line(name: str, part: int, points: Sequence[tuple[float, float]]) -> Spec:
    return {
        "series": name,
        "part": part,
        "x": [x if x % 1000 == 0 else rounded(x) for x, _ in points],  # A date needs every digit.
        "y": [rounded(y) for _, y in points],
    }


def _axis(field: str, title: str, values: Sequence[float]) -> Spec:
    return {
        "field": field,
        "type": "quantitative",
        "title": _title(title),
        "scale": {"zero": False, "padding": 12, "nice": False} | domain_for(values),
        "axis": ticks_for(values),
    }


def _bars(bars: Bars, colour: Spec) -> Spec:
    rows = [
        {"series": name, "group": group, "value": rounded(value)}
        for name, values in bars.values.items()
        for group, value in values.items()
        if math.isfinite(value)
    ]
    lengths = [value for values in bars.values.values() for value in values.values()]
    groups = list(next(iter(bars.values.values())))
    encoding = {
        "y": {"field": "group", "scale": {"domain": groups}, "title": None},
        "yOffset": {"field": "series", "scale": {"domain": bars.names}},
        "x": {
            "field": "value",
            "type": "quantitative",
            "title": _title(bars.x),
            "axis": {"tickCount": 5},
        },
        "color": colour,
        "tooltip": [{"field": "series", "title": "Series"}, _tip("value", bars.x, lengths)],
    }
    height = len(groups) * (10 * len(bars.names) + 14)
    return {"data": {"values": rows}, "mark": "bar", "encoding": encoding, "height": height}


def _graph(graph: Graph, colour: Spec) -> Spec:
    sides = [list(dict.fromkeys(edge[end] for edge in graph.edges)) for end in (0, 1)]
    nodes = [
        {name: {"name": name, "x": end, "y": -(n + 0.5) / len(side)} for n, name in enumerate(side)}
        for end, side in enumerate(sides)
    ]
    ends = [
        nodes[end][edge[end]] | {"edge": n, "series": edge[2]}
        for n, edge in enumerate(graph.edges)
        for end in (0, 1)
    ]
    place = {
        name: {"field": name, "type": "quantitative", "scale": {"domain": domain}, "axis": None}
        for name, domain in (("x", [-0.8, 1.8]), ("y", [-1, 0]))
    }
    links = {"color": colour, "detail": {"field": "edge"}, "tooltip": {"field": "series"}}
    layers = [{"data": {"values": ends}, "mark": {"type": "line"}, "encoding": place | links}]
    for end, side in enumerate(nodes):
        label = {
            "type": "text",
            "align": "left" if end else "right",
            "dx": 8 if end else -8,
            "limit": 85,
        }
        named = {"text": {"field": "name"}, "tooltip": {"field": "name"}}
        for mark in ({"type": "circle", "color": "#222", "size": 60, "opacity": 1}, label):
            encoding = place | (named if mark is label else {})
            layers.append(
                {"data": {"values": list(side.values())}, "mark": mark, "encoding": encoding}
            )
    return {"layer": layers, "height": 22 * max(len(sides[0]), len(sides[1]), 4)}


def _heatmap(grid: Heatmap, _: Spec) -> Spec:
    columns, rows, values = zip(*grid.cells, strict=True)
    scale: Mapping[str, Any] = {"scheme": "cividis"} | (
        {"domain": grid.value_range} if grid.value_range else domain_for(values)
    )
    digits = digits_for(values, 4)
    shown = [float(f"{value:.{digits}g}") for value in values]

    def axis(field: str, title: str, labels: str) -> Spec:
        ticks = {
            "labelExpr": f"{labels}[datum.value]",
            "labelOverlap": True,
            "labelAngle": 0,
            "labelSeparation": 6,
            "labelLimit": 140,
        }
        return {"field": field, "type": "ordinal", "title": _title(title), "axis": ticks}

    return {
        "params": [{"name": "across", "value": grid.columns}, {"name": "up", "value": grid.rows}],
        "data": {"values": [{"x": columns, "y": rows, "value": shown}]},
        "transform": [
            {"flatten": ["x", "y", "value"]},
            {"calculate": "across[datum.x]", "as": "column"},
            {"calculate": "up[datum.y]", "as": "row"},
        ],
        "mark": "rect",
        "encoding": {
            "x": axis("x", grid.x, "across"),
            "y": axis("y", grid.y, "up") | {"sort": "descending"},
            "color": {
                "field": "value",
                "type": "quantitative",
                "scale": scale,
                "title": _title(grid.value),
                "legend": {"titleLimit": 320},
            },
            "tooltip": [
                {"field": "column", "title": _title(grid.x)},
                {"field": "row", "title": _title(grid.y)},
                _tip("value", grid.value, values),
            ],
        },
        "height": 320,
    }


def _tip(field: str, title: str, values: Iterable[float]) -> Spec:
    form = f",.{digits_for(values, 5)}~r"
    return {"field": field, "type": "quantitative", "title": _title(title), "format": form}


def _title(text: str) -> str:
    """Vega-Lite quotes titles inside its expressions, so they must not be able to end the quote."""
    return one_line(text).replace("\\", "\u29f5").replace('"', "\u201d")
