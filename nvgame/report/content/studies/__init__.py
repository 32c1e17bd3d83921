"""Each study's stored result as a section."""

from collections.abc import Callable
from typing import Any

from nvgame.report.content.studies import (
    bargaining,
    choice,
    compare,
    coordination,
    risk_transfer,
    sharing_rule,
)
from nvgame.report.section import Section

SECTIONS: dict[str, Callable[[dict[str, Any]], Section]] = {
    "compare": compare.section,
    "coordination": coordination.section,
    "sharing_rule": sharing_rule.section,
    "risk_transfer": risk_transfer.section,
    "choice": choice.section,
    "bargaining": bargaining.section,
}
