"""A run's tables and figures as files."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import vl_convert

from nvgame.core import InputError, suggest
from nvgame.experiment import load_results, write_tables
from nvgame.report.content import report_of
from nvgame.report.output import charts
from nvgame.report.output.page import short_name, variants_of
from nvgame.report.output.text import latex, markdown
from nvgame.report.section import Figure, Report

_FORMATS = ("csv", "tex", "svg", "pdf", "png", "md")


def export(
    folder: str | os.PathLike[str],
    formats: Iterable[str] = ("csv",),
    out: str | os.PathLike[str] | None = None,
) -> list[Path]:
    """Write stored results as files, by default into the folder's `export`, and list them.

    csv gives the data with every digit, and tex the report's tables. svg, pdf and png give its
    figures. md gives the whole report as Markdown, with the SVG figures that it shows.
    """
    formats = dict.fromkeys([formats] if isinstance(formats, str) else formats)
    for kind in formats.keys() - _FORMATS:
        raise InputError(f"there is no format '{kind}'. {suggest(kind, _FORMATS)}")
    results, target, paths = (
        load_results(folder),
        Path(out or Path(folder) / "export"),
        list[Path](),
    )
    if results.unfinished:
        missing = f"{results.unfinished:,} of the {results.points:,} points"
        warnings.warn(f"{missing} have no results, and are left out.", stacklevel=2)
    target.mkdir(parents=True, exist_ok=True)
    if "csv" in formats:
        paths += write_tables(results, target)
    if formats.keys() - {"csv"}:
        for name, content in _files(report_of(results, short_name(folder)), formats):
            (target / name).write_bytes(content.encode() if isinstance(content, str) else content)
            paths.append(target / name)
    return list(dict.fromkeys(paths))


def drawn(figure: Figure, report: Report, kind: str = "svg") -> str | bytes:
    spec = charts.spec(figure, report.contracts)
    if kind == "png":
        return vl_convert.vegalite_to_png(spec, scale=3, allowed_base_urls=[])
    draw = vl_convert.vegalite_to_pdf if kind == "pdf" else vl_convert.vegalite_to_svg
    return draw(spec, allowed_base_urls=[])


def named_figures(report: Report) -> Iterator[tuple[str, Figure, bool]]:
    """Each figure with a name for its file, and whether it is the one that a page opens with."""
    for section in report.sections:
        for number, figure in enumerate((each for each in section.figures if each.drawable), 1):
            for place, (choice, variant) in enumerate(variants_of(figure).items()):
                detail = f"-{place + 1}-{_slug(' '.join(choice))}" if choice else ""
                yield f"{_slug(section.title)}-{number}{detail}", variant, place == 0


def _files(report: Report, formats: Iterable[str]) -> Iterator[tuple[str, str | bytes]]:
    for kind in (kind for kind in formats if kind in ("svg", "pdf", "png")):
        yield from (
            (f"{name}.{kind}", drawn(each, report, kind)) for name, each, _ in named_figures(report)
        )
    if "tex" in formats:
        for section in report.sections:
            for number, table in enumerate(section.tables, 1):
                yield f"{_slug(section.title)}-{number}.tex", latex(table)
    if "md" in formats:
        shown = [(f"{name}.svg", figure) for name, figure, first in named_figures(report) if first]
        yield from ((name, drawn(figure, report)) for name, figure in shown)
        yield "README.md", markdown(report, [name for name, _ in shown])


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower().replace("'", ""))[:100].strip("-")
