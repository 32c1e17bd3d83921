"""The report as one page that needs no network and runs no script."""

import os
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from nvgame.core import InputError
from nvgame.experiment import REPORT_FILE, Results, load_results
from nvgame.report import sentences, wording
from nvgame.report.frontier import frontier_section
from nvgame.report.hedge import hedge_sections
from nvgame.report.network import network_sections
from nvgame.report.rounds import rounds_section
from nvgame.report.studies import SECTIONS


def write_report(folder: str | os.PathLike[str]) -> Path:
    """Draw the report from the results stored in a folder, and return its path."""
    page, path = _render(load_results(folder)), Path(folder) / REPORT_FILE
    try:
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write '{path}': {error.strerror}.") from None
    return path


def _render(results: Results) -> str:
    from nvgame.report import figures  # Altair is slow to import, and sentences need none of it.

    pages = Environment(
        loader=PackageLoader("nvgame.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    scale = results.benchmarks["typical_profit"]
    pages.filters |= {
        "number": wording.number,
        "percent": wording.percent,
        "money": lambda value, digits=4: wording.amount(value, scale, digits),
        "score": lambda value, role: sentences.score(results, role, value),
    }
    return pages.get_template("report.html").render(
        results=results,
        outcomes=[] if "network" in results.scenario else results.outcomes.to_dict("records"),
        rounds=rounds_section(results),
        network=network_sections(results),
        frontier=frontier_section(results),
        studies=hedge_sections(results)
        + [SECTIONS[kind](study) for kind, study in results.studies.items()],
        say=sentences,
        figures=figures,
        colours=figures.colours(results),
    )
