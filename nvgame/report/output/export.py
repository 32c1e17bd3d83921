"""A run's tables and figures as files."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from nvgame.core import InputError, suggest
from nvgame.experiment import load_results, write_tables
from nvgame.report.content import report_of
from nvgame.report.output import charts
from nvgame.report.output.own_files import drafts_for
from nvgame.report.output.page import short_name, variants_of
from nvgame.report.output.pictures import drawn
from nvgame.report.output.text import latex, markdown
from nvgame.report.section import Figure, Report

_FORMATS = ("csv", "tex", "svg", "pdf", "png", "md")


def export(
    folder: str | os.PathLike[str],
    formats: Iterable[str] = ("csv",),
    out: str | os.PathLike[str] | None = None,
) -> list[Path]:
    """Write stored results as files. No file of the user's is replaced.

    Args:
        folder: One that a run has written.
        formats: csv gives the data with every digit, and tex the report's tables. svg, pdf and png
            give its figures. md gives the whole report as Markdown, with its SVG figures.
        out: Where to write, by default the folder's `export`.

    Returns:
        The files.

    Example:
        >>> results = nvgame.run("textbook", out="results")
        >>> nvgame.export("results", ["csv"])[0].name
        'outcomes.csv'
    """
    formats = dict.fromkeys([formats] if isinstance(formats, str) else formats)
    for kind in formats.keys() - _FORMATS:
        raise InputError(f"there is no format '{kind}'. {suggest(kind, _FORMATS)}")
    results = load_results(folder)
    target = Path(out or Path(folder) / "export")
    if results.unfinished:
        missing = f"{results.unfinished:,} of the {results.points:,} points"
        warnings.warn(f"{missing} are not finished.", stacklevel=2)
    with drafts_for(target) as drafts:
        paths = list(write_tables(results, drafts)) if "csv" in formats else []
        if formats.keys() - {"csv"}:
            for name, content in _files(report_of(results, short_name(folder)), formats):
                paths.append(drafts / name)
                paths[-1].write_bytes(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
    return [target / path.name for path in dict.fromkeys(paths)]


def named_figures(report: Report) -> Iterator[tuple[str, Figure, bool]]:
    """Each figure with a name for its file, and whether it is the one that a page opens with."""
    for section in report.sections:
        for number, figure in enumerate((each for each in section.figures if each.drawable), 1):
            for place, (choice, variant) in enumerate(variants_of(figure).items()):
                detail = f"-{place + 1}-{_slug(' '.join(choice))}" if choice else ""
                yield f"{_slug(section.title)}-{number}{detail}", variant, place == 0


def _files(report: Report, formats: Iterable[str]) -> Iterator[tuple[str, str | bytes]]:
    jobs = {
        f"{name}.{kind}": (charts.spec(figure, report.contracts), kind)
        for kind in ("svg", "pdf", "png")
        for name, figure, first in named_figures(report)
        if kind in formats or (first and kind == "svg" and "md" in formats)
    }
    yield from zip(jobs, drawn(list(jobs.values())), strict=True)
    if "tex" in formats:
        for section in report.sections:
            for number, table in enumerate(section.tables, 1):
                yield f"{_slug(section.title)}-{number}.tex", latex(table)
    if "md" in formats:
        shown = [f"{name}.svg" for name, _, first in named_figures(report) if first]
        yield "README.md", markdown(report, shown)


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower().replace("'", ""))[:100].strip("-")
