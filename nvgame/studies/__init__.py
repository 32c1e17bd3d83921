"""Questions about a scenario that go beyond its equilibria. Each is one function."""

from collections.abc import Callable
from functools import partial

from nvgame.scenario import ScenarioSource
from nvgame.studies.bargaining import bargaining
from nvgame.studies.choice import choice
from nvgame.studies.compare import compare
from nvgame.studies.coordination import coordination
from nvgame.studies.finding import Finding
from nvgame.studies.risk_transfer import risk_transfer
from nvgame.studies.sharing_rule import sharing_rule

STUDIES: dict[str, Callable[[ScenarioSource], Finding]] = {
    study.__name__: study
    for study in (compare, coordination, sharing_rule, risk_transfer, choice, bargaining)
}

REPORTED = STUDIES | {"compare": partial(compare, sensitivity=True)}
"""The same, with the costly parts that only the report of a single scenario shows."""

__all__ = [
    "REPORTED",
    "STUDIES",
    "Finding",
    "bargaining",
    "choice",
    "compare",
    "coordination",
    "risk_transfer",
    "sharing_rule",
]
