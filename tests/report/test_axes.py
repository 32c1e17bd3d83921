"""The labels that Vega draws on an axis say where the values lie."""

import re

import pytest

from nvgame.report.output.charts import spec
from nvgame.report.output.pictures import drawn
from nvgame.report.section import Heatmap, Plot

SERIES = [
    *([value] * 2 for value in (0.4, -0.04, 0, 7, 1234.5, 3.14e7, 2e-6)),
    [0.4, 0.4 + 1e-12],
    [30_000_100, 30_000_900],
    [30_000_001, 30_000_004],
    [1.0001e-5, 1.0003e-5],
]


def figures(values):
    cells = [(column, 0, value) for column, value in enumerate(values)]
    return {
        "Y-axis": Plot("x", "y", lines={"a": list(enumerate(values))}),
        "X-axis": Plot("x", "y", marks={"a": [(x, y) for y, x in enumerate(values)]}),
        "Gradient legend": Heatmap("x", "y", "v", ["a", "b"], ["c"], cells),
    }


@pytest.fixture(scope="module")
def labels():
    jobs = [(n, part, f) for n, values in enumerate(SERIES) for part, f in figures(values).items()]
    found = {}
    files = drawn([(spec(figure, []), "svg") for *_, figure in jobs])
    for (n, part, _), svg in zip(jobs, files, strict=True):
        pattern = f'aria-label="{part}.*?-label"(.*?)</g>(<g class="mark-(rule|text)|$)'
        group = re.search(pattern, svg.decode())
        texts = re.findall(r">([^<]+)</text>", group[1])
        found[n, part] = [float(text.replace("\u2212", "-").replace(",", "")) for text in texts]
    return found


@pytest.mark.parametrize("part", ["Y-axis", "X-axis", "Gradient legend"])
@pytest.mark.parametrize("values", SERIES, ids=str)
def test_labels_differ_and_lie_by_the_values(values, part, labels):
    shown = labels[SERIES.index(values), part]
    low, high = values
    reach = high - low if high - low > 1e-9 * abs(high) else abs(high) / 5 or 2
    assert len(set(shown)) == len(shown) > 0
    assert all(low - reach <= label <= high + reach for label in shown)
