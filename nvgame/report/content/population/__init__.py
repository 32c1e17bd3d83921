"""What a report says of a population: how its types fared, and then the theory."""

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content import as_played, finding, sentences
from nvgame.report.content.candidates import candidate_sections, candidate_tables
from nvgame.report.content.population import by_type, equilibria, shares, sweep
from nvgame.report.section import Section, Table


def population_lead(results: Results) -> list[str]:
    """The opening paragraphs. What happened in the rounds comes first."""
    if results.swept:
        found = sweep.lead(results)
    else:
        found = [*finding.unfinished(results), *_as_played(results), equilibria.finding(results)]
    if results.scenario["studies"]:
        found.append("The studies are of the scenario's own two firms, and not of the types.")
    return found


def population_sections(results: Results) -> list[Section]:
    if results.swept:
        return [*sweep.sections(results), *candidate_sections(results)]
    return [
        *shares.sections(results),
        *by_type.sections(results),
        equilibria.section(results),
        *candidate_sections(results),
    ]


def population_tables(results: Results) -> list[Table]:
    """The tables for a terminal. The equilibria are among them only if no round was played."""
    if results.swept:
        tables = sweep.tables(results)
    elif results.summary.empty:
        tables = [equilibria.table(results)]
    else:
        tables = [*shares.tables(results), *by_type.tables(results)]
    return [*tables, *candidate_tables(results)]


def _as_played(results: Results) -> list[str]:
    if results.summary.empty:
        return []
    earnings = [as_played.earnings(results, role) for role in ROLES]
    deals = sentences.rates(results, "deal_rate")
    rates = f"The share of meetings that ended in a deal is {deals}."
    return [
        *shares.findings(results),
        " ".join(earnings),
        *by_type.findings(results),
        f"{as_played.coordination(results)} {rates}",
    ]
