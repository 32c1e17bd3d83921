"""What a report says, as sections that any output can show."""

from dataclasses import replace

from nvgame.experiment import Results
from nvgame.report.content import as_played, background, comparison, finding
from nvgame.report.content.candidates import candidate_sections
from nvgame.report.content.decisions import decision_sections
from nvgame.report.content.fairness import fairness_sections
from nvgame.report.content.frontier import frontier_section
from nvgame.report.content.hedge import hedge_sections
from nvgame.report.content.names import in_words
from nvgame.report.content.network import network_sections
from nvgame.report.content.players import league_sections, transcript_sections
from nvgame.report.content.population import population_lead, population_sections
from nvgame.report.content.replay import is_replay, replay_section
from nvgame.report.content.room.class_results import class_lead, class_sections
from nvgame.report.content.rounds import rounds_section
from nvgame.report.content.sentences import has_population
from nvgame.report.content.studies import study_section
from nvgame.report.content.sweep import sweep_lead, sweep_sections
from nvgame.report.section import Report, Section


def report_of(results: Results, folder: str | None = "FOLDER") -> Report:
    """The whole report. `folder` is what its commands call the results.

    With None it ends at the warnings, without the assumptions or how to rerun it.
    """
    results = in_words(results)
    title = results.scenario["name"]
    if folder is None:
        ending = background.warning_sections(results)
    else:
        ending = background.closing_sections(results, folder)
    if results.outcomes.empty:
        return Report(
            title, ["No point has finished yet."], [*sweep_sections(results), *ending], []
        )
    contracts = list(results.outcomes["contract"].unique())
    studies = [study_section(kind, study) for kind, study in results.studies.items()]
    if has_population(results):
        sections = [*population_sections(results), *transcript_sections(results), *studies]
        sections += background.history_sections(results)
        return Report(title, population_lead(results), [*sections, *ending], contracts)
    if results.swept:
        sections = [
            *league_sections(results),
            *sweep_sections(results),
            *candidate_sections(results),
            *transcript_sections(results),
        ]
        return Report(title, sweep_lead(results), [*sections, *ending], contracts)
    sections = network_sections(results) or [
        Section("The retailer's view", [], tables=[comparison.buyer_table(results)]),
        *decision_sections(results),
        *fairness_sections(results),
        comparison.comparison_section(results),
        *comparison.order_sections(results),
        frontier_section(results),
        comparison.distribution_section(results),
    ]
    sections += [*candidate_sections(results), *hedge_sections(results)]
    is_room = "played_in_a_room" in results.benchmarks
    played = class_sections(results) if is_room else played_sections(results)
    if is_room or as_played.departs_from_equilibrium(results):
        sections = played + [
            replace(each, title=f"In theory: {_lower(each.title)}") for each in sections
        ]
    else:
        sections += played
    sections += studies
    sections += background.history_sections(results)
    lead = class_lead(results) if is_room else finding.lead(results)
    return Report(title, lead, [*sections, *ending], contracts)


def played_sections(results: Results) -> list[Section]:
    """The sections on the rounds of a pair or a network, if any were played."""
    section = replay_section if is_replay(results) else rounds_section
    rounds = [] if results.summary.empty else [section(results)]
    return [*rounds, *transcript_sections(results)]


def _lower(title: str) -> str:
    return title[0].lower() + title[1:]
