"""The report's sections as they are arranged for someone who is changing a scenario."""

from dataclasses import replace

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content import as_played, background, played_sections, report_of
from nvgame.report.content.matching_price import matching_price_sections
from nvgame.report.content.names import in_words
from nvgame.report.content.pinned import pinned_section
from nvgame.report.content.rounds import running_totals_section
from nvgame.report.content.sentences import has_population
from nvgame.report.section import Report, Section


def short_report(results: Results, pinned: Results | None = None) -> Report:
    """The report with its figures early and no assumptions, against any `pinned` results."""
    report = report_of(results, folder=None)
    results = in_words(results)
    first, *rest = report.sections
    inputs = {each.title for each in background.history_sections(results)}
    drawn = [each for each in rest if each.figures and not each.tables and each.title not in inputs]
    others = [each for each in rest if each not in drawn]
    sections = [first, *matching_price_sections(results), *reversed(drawn), *others]
    if pinned is not None:
        sections.insert(0, pinned_section(results, in_words(pinned)))
    return replace(report, sections=sections)


def played_report(results: Results) -> Report:
    """Only what has come of the rounds. The figures that grow come first."""
    if has_population(results):
        report = report_of(results, folder=None)
        first, *rest = report.sections
        totals = running_totals_section(in_words(results))
        opening = [first, totals] if first.figures else [totals, first]
        headline, *findings = report.lead
        sections = [*opening, Section("The findings so far", findings), *rest]
        return replace(report, lead=[headline], sections=sections)
    results = in_words(results)
    return Report(
        results.scenario["name"],
        [as_played.earnings(results, role) for role in ROLES],
        [
            running_totals_section(results),
            *played_sections(results),
            *background.warning_sections(results),
        ],
        list(results.outcomes["contract"].unique()),
    )
