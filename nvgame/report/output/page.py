"""The report as one page that needs no network."""

import itertools
import os
from pathlib import Path
from typing import Any

import vl_convert
from jinja2 import Environment, PackageLoader, StrictUndefined

from nvgame.core import InputError
from nvgame.experiment import REPORT_FILE, load_results
from nvgame.report.content import report_of
from nvgame.report.output import charts
from nvgame.report.section import Figure, Plot, Report, Selection


def write_report(folder: str | os.PathLike[str]) -> Path:
    """Draw the report from the results stored in a folder, and return its path."""
    report = report_of(load_results(folder), short_name(folder))
    page = render("page.html", report, library=vl_convert.javascript_bundle())  # type: ignore[call-arg]
    path, draft = Path(folder) / REPORT_FILE, Path(folder) / f".{REPORT_FILE}.new"
    try:
        draft.write_text(page, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write '{path}': {error.strerror}.") from None
    return path


def short_name(folder: str | os.PathLike[str]) -> str:
    """The folder as seen from here. A report that is sent on must not give away a whole path."""
    path = Path(folder).resolve()
    return path.relative_to(Path.cwd()).as_posix() if path.is_relative_to(Path.cwd()) else path.name


def render(template: str, report: Report, **more: Any) -> str:
    pages = Environment(
        loader=PackageLoader("nvgame.report.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return pages.get_template(template).render(
        report=report,
        colours=charts.contract_colours(report.contracts),
        view=lambda figure: _view(figure, report),
        **more,
    )


def variants_of(figure: Figure | Selection) -> dict[tuple[str, ...], Figure]:
    return dict(figure.variants) if isinstance(figure, Selection) else {(): figure}


def opening(figure: Figure | Selection) -> tuple[Figure, str]:
    """The variant that is shown where there are no selectors, and its caption."""
    choice, first = next(iter(variants_of(figure).items()))
    return first, first.caption or ", ".join(choice)


def _view(figure: Figure | Selection, report: Report) -> dict[str, Any]:
    """What the page's script needs to draw a figure, and its selectors if it has any."""
    variants, labels = variants_of(figure), figure.labels if isinstance(figure, Selection) else ()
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
