"""The report as one page that needs no network."""

import gzip
import itertools
import os
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from nvgame.core import InputError
from nvgame.experiment import REPORT_FILE, Results
from nvgame.experiment.results import store_in
from nvgame.report.content import report_of
from nvgame.report.content.studies import study_report
from nvgame.report.output import charts
from nvgame.report.section import Figure, Plot, Report, Selection

TEMPLATES = Path(__file__).with_name("templates")
_VEGA = Path(__file__).with_name("vega")
_MARK = "· nvgame</title>"


def write_report(folder: str | os.PathLike[str]) -> Path:
    """Draw the report from the results stored in a folder.

    Args:
        folder: One that a run has written.

    Returns:
        The path of its `report.html`, a single page that needs no network.

    Example:
        >>> results = nvgame.run("textbook", out="results")
        >>> nvgame.write_report("results").name
        'report.html'
    """
    return _write_page(
        report_of(Results(store_in(folder), eager=False), short_name(folder)),
        Path(folder) / REPORT_FILE,
    )


def write_study(kind: str, study: dict[str, Any], folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return _write_page(study_report(kind, study), folder / f"{kind}.html")


def page_of(report: Report) -> str:
    """The whole page, with its scripts."""
    return render("page.html", report, library=_vega())


def _write_page(report: Report, path: Path) -> Path:
    page = page_of(report)
    draft = path.with_name(f".{path.name}.new")
    try:
        if path.is_symlink() or (path.exists() and _MARK.encode() not in path.read_bytes()):
            raise InputError(f"'{path}' was not written by nvgame. Move it away first.")
        draft.write_text(page, encoding="utf-8", errors="replace")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write '{path}': {error.strerror}.") from None
    return path


def vega_files() -> dict[str, Path]:
    """The gzipped libraries that draw the figures, by name. Each needs the one before it."""
    names = ("vega", "vega-lite", "vega-embed")
    return {name: next(_VEGA.glob(f"{name}-[0-9]*.gz")) for name in names}


def _vega() -> str:
    """The libraries as one script, with their licences."""
    scripts = (gzip.decompress(path.read_bytes()).decode() for path in vega_files().values())
    licences = (_VEGA / "LICENSES.txt").read_text("utf-8")
    return "\n".join(
        [f"/* {licences} */", *(each.partition("//# sourceMappingURL")[0] for each in scripts)]
    )


def short_name(folder: str | os.PathLike[str]) -> str:
    """The folder as seen from here. A report that is sent on must not give away a whole path."""
    path = Path(folder).resolve()
    return path.relative_to(Path.cwd()).as_posix() if path.is_relative_to(Path.cwd()) else path.name


@cache
def _pages() -> Environment:
    pages = Environment(
        loader=PackageLoader("nvgame.report.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return pages


def render(template: str, report: Report, **more: Any) -> str:
    """A template, filled in with a report."""
    return (
        _pages()
        .get_template(template)
        .render(
            report=report,
            colours=charts.contract_colours(report.contracts),
            view=lambda figure: _view(figure, report),
            **more,
        )
    )


def variants_of(figure: Figure | Selection) -> dict[tuple[str, ...], Figure]:
    return dict(figure.variants) if isinstance(figure, Selection) else {(): figure}


def opening(figure: Figure | Selection) -> tuple[Figure, str]:
    """The variant that is shown where there are no selectors, and its caption."""
    choice, first = next(iter(variants_of(figure).items()))
    return first, first.caption or ", ".join(choice)


def _view(figure: Figure | Selection, report: Report) -> dict[str, Any]:
    """What the page's script needs to draw a figure, and its selectors if it has any."""
    variants = variants_of(figure)
    labels = figure.labels if isinstance(figure, Selection) else ()
    first = next(iter(variants.values()))
    return {
        "small": charts.is_small(first),
        "caption": first.caption,
        "selectors": {
            label: list(dict.fromkeys(key[n] for key in variants)) for n, label in enumerate(labels)
        },
        "variants": [
            {
                "choice": key,
                "spec": charts.spec(each, report.contracts, fluid=True),
                "legend": _legend(each, report),
            }
            for key, each in variants.items()
        ],
    }


def _legend(figure: Figure, report: Report) -> list[tuple[str, str, str]]:
    colours = charts.palette(figure, report.contracts)
    marked = figure.marks if isinstance(figure, Plot) else {}
    entries = zip(colours.items(), itertools.cycle(charts.SHAPES.values()))
    shown = len(colours) > 1 or (bool(marked) and len(colours) == 1)
    return [
        (name, colour, sign if name in marked else "■") for (name, colour), sign in entries if shown
    ]
