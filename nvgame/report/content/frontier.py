"""The section that sets the outcomes against the Pareto frontier."""

import numpy as np

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.numerics import Array
from nvgame.report.section import Plot, Points, Section, finite
from nvgame.report.wording import listed

_ONE_SPOT = 0.015
"""About a mark's size, as a share of an axis."""


def frontier_section(results: Results) -> Section:
    marks = {
        row["contract"]: [(row["retailer_utility"], row["manufacturer_utility"])]
        for row in results.outcomes.to_dict("records")
    }
    x, y = (
        f"{role.capitalize()}'s score ({results.benchmarks[role]['score_unit']})" for role in ROLES
    )
    caption = (
        "The grey line is the most that the manufacturer can score at each score of the retailer, "
        "so an outcome below it leaves something on the table. Where it is level, the retailer "
        "can be made better off at no cost, but no cash is freed."
    )
    line = results.frontier[["retailer_utility", "manufacturer_utility"]].to_numpy(float)
    plot = Plot(
        x, y, caption, marks=marks, guide=_near(line, finite([p for (p,) in marks.values()]))
    )
    hidden = [label for label, points in marks.items() if not finite(points)]
    findings = [f"An infinite score cannot be drawn, which leaves out: {', '.join(hidden)}."]
    findings = findings if hidden else []
    findings += [f"These fall on one spot: {listed(labels)}." for labels in _overlaps(plot)]
    return Section("Against the Pareto frontier", findings, [plot])


def _overlaps(plot: Plot) -> list[list[str]]:
    """Each group of marks that are too close to be told apart."""
    spots = {label: np.array(point) for label, own in plot.marks.items() for point in finite(own)}
    if not spots:
        return []
    reach = _ONE_SPOT * np.ptp(np.vstack([*spots.values(), *finite(plot.guide)]), axis=0)
    groups: list[list[str]] = []
    for label, spot in spots.items():
        near = [group for group in groups if (abs(spots[group[0]] - spot) <= reach).all()]
        if near:
            near[0].append(label)
        else:
            groups.append([label])
    return [group for group in groups if len(group) > 1]


def _near(line: Array, marks: list[tuple[float, float]]) -> Points:
    """The part of the frontier above the outcomes, with a margin that keeps them apart."""
    if len(line) < 2 or not marks:
        return line.tolist()
    xs, ys = line.T
    own_xs, own_ys = np.transpose(marks)
    low = own_xs.min()
    high = own_xs.max()
    if high - low < np.ptp(xs) / 100:  # They stand in a column, so show where the frontier falls.
        high = max(high, np.interp(-own_ys.min(), -ys, xs))
    margin = max((high - low) / 3, np.ptp(xs) / 100)
    ends = np.clip([low - margin, high + margin], xs[0], xs[-1])
    inside = line[(ends[0] <= xs) & (xs <= ends[1])]
    first, last = ([end, float(np.interp(end, xs, ys))] for end in ends.tolist())
    return [first, *inside.tolist(), last] if ends[0] < ends[1] else line.tolist()
