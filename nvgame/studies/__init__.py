"""Questions about a scenario that go beyond its equilibria. Each is one function."""

from collections.abc import Callable

from nvgame.scenario import ScenarioSource
from nvgame.studies.bargains import bargaining
from nvgame.studies.finding import Finding
from nvgame.studies.misspecification import compare
from nvgame.studies.nonproportional import sharing_rule
from nvgame.studies.one_firm import choice
from nvgame.studies.options import risk_transfer
from nvgame.studies.reach import coordination

STUDIES: dict[str, Callable[[ScenarioSource], Finding]] = {
    study.__name__: study
    for study in (compare, coordination, sharing_rule, risk_transfer, choice, bargaining)
}

__all__ = [
    "STUDIES",
    "Finding",
    "bargaining",
    "choice",
    "compare",
    "coordination",
    "risk_transfer",
    "sharing_rule",
]
