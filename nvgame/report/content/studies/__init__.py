"""Each study's stored result as a section."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from nvgame.report.content.names import study_in_words
from nvgame.report.content.studies import (
    bargaining,
    choice,
    compare,
    coordination,
    estimate,
    risk_transfer,
    sharing_rule,
)
from nvgame.report.section import Report, Section

_SECTIONS: dict[str, Callable[[dict[str, Any]], Section]] = {
    "compare": compare.section,
    "coordination": coordination.section,
    "sharing_rule": sharing_rule.section,
    "risk_transfer": risk_transfer.section,
    "estimate": estimate.section,
    "choice": choice.section,
    "bargaining": bargaining.section,
}


def study_section(kind: str, study: dict[str, Any]) -> Section:
    """Its findings end with the study's notes, the last of which leads if there is nothing else."""
    section = _SECTIONS[kind](study)
    notes = study.get("notes", [])
    return replace(
        section, findings=[*section.findings, *notes] if section.findings else notes[::-1]
    )


def study_report(kind: str, study: dict[str, Any]) -> Report:
    """A report of one study alone, which leads with its main finding."""
    section = study_section(kind, study_in_words(study))
    rest = replace(section, title="In detail", findings=section.findings[1:])
    return Report(section.title, section.findings[:1], [rest], [])
