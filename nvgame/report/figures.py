"""The report's figures, drawn as SVG without a browser."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert

from nvgame.experiment import Results
from nvgame.report.sentences import ROLES

_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""
_SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down")
_MOST_POINTS = 400
_WIDTH = 640


def colours(results: Results) -> dict[str, str]:
    """One colour for each contract, throughout."""
    labels = results.outcomes["contract"]
    return {label: _COLOURS[place % len(_COLOURS)] for place, label in enumerate(labels)}


def drawable_outcomes(results: Results) -> pd.DataFrame:
    """The outcomes whose scores are finite."""
    scores = [f"{role}_utility" for role in ROLES]
    finite = np.isfinite(results.outcomes[scores].to_numpy()).all(axis=1)
    return results.outcomes.loc[finite, ["contract", *scores]]


def frontier_figure(results: Results) -> str | None:
    """Each outcome's two scores against the Pareto frontier, if there is anything to draw."""
    outcomes = drawable_outcomes(results)
    if outcomes.empty and results.frontier.empty:
        return None
    place = {
        channel: axis(f"{role}_utility:Q")
        .title(f"{role.capitalize()}'s score ({results.benchmarks[role]['score_unit']})")
        .scale(zero=False, padding=14, nice=False)
        for channel, axis, role in (("x", alt.X, "retailer"), ("y", alt.Y, "manufacturer"))
    }
    labels = list(results.outcomes["contract"])
    shapes = [_SHAPES[index % len(_SHAPES)] for index in range(len(labels))]
    line = alt.Chart(results.frontier).mark_line(color="#555", point=len(results.frontier) == 1)
    points = alt.Chart(outcomes).mark_point(size=130, strokeWidth=2.5, opacity=1)
    shape = alt.Shape("contract:N").scale(domain=labels, range=shapes).title(None)
    chart = line.encode(**place) + points.encode(color=_colour(results), shape=shape, **place)
    return _svg(chart.properties(width=_WIDTH, height=340))


def rounds_per_point(results: Results) -> int:
    """How many rounds are averaged into one point of the profit figure."""
    return -(-int(results.rounds["round"].max()) // _MOST_POINTS)


def profit_figure(results: Results, role: str) -> str:
    """One firm's realised profit by round in the first replication, a strip for each contract."""
    rounds = results.rounds[results.rounds["replication"] == 1]
    block = (rounds["round"] - 1) // rounds_per_point(results)
    columns = ["round", f"{role}_profit"]
    drawn = rounds.groupby(["contract", block.rename("block")], sort=False)[columns].mean()
    chart = (
        alt.Chart({"values": drawn.reset_index().to_dict("records")})
        .mark_line(strokeWidth=1.1, point=bool(rounds["round"].max() <= 30))
        .encode(
            x=alt.X("round:Q")
            .title("Round")
            .scale(nice=False)
            .axis(tickMinStep=1, tickCount=5, format="d"),
            y=alt.Y(f"{role}_profit:Q").title("Profit").axis(tickCount=4),
            color=_colour(results).legend(None),
            row=alt.Row("contract:N", sort=list(colours(results)))
            .title(None)
            .header(labelOrient="top", labelAnchor="start", labelFontSize=13, labelPadding=2),
        )
        .properties(width=_WIDTH // 2, height=80, title=role.capitalize())
    )
    return _svg(chart)


def _colour(results: Results) -> alt.Color:
    palette = colours(results)
    return (
        alt.Color("contract:N")
        .scale(domain=list(palette), range=list(palette.values()))
        .title(None)
    )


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
