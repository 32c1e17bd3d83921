"""Each study's stored result as a section."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from nvgame.report.content.studies import (
    bargaining,
    choice,
    compare,
    coordination,
    estimate,
    risk_transfer,
    sharing_rule,
)
from nvgame.report.section import Section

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
