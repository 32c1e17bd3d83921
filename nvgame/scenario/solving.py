"""The equilibrium of each contract in a scenario."""

from dataclasses import dataclass
from typing import Any

from nvgame.core import located
from nvgame.game import Analyst, Game, Outcome
from nvgame.scenario.loading import ScenarioSource, load_scenario
from nvgame.scenario.schema import Scenario


@dataclass(frozen=True)
class Solution:
    """One outcome for each contract, in order, and the warnings that hold for all of them."""

    outcomes: tuple[Outcome, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: an infinite score is the text "inf" or "-inf"."""
        outcomes = [outcome.to_dict() for outcome in self.outcomes]
        return {"outcomes": outcomes, "warnings": list(self.warnings)}


class Solver:
    """A scenario's true and believed games, which remember what they have solved."""

    def __init__(self, scenario: Scenario, believed: Game | None = None) -> None:
        self.scenario, self.truth = scenario, Analyst(scenario.game)
        believed = believed or scenario.believed_game
        self.belief = self.truth if believed is scenario.game else Analyst(believed)

    def solve(self) -> Solution:
        outcomes = []
        for place, contract in enumerate(self.scenario.labelled_contracts):
            with located(f"contracts[{place}]"):
                outcomes.append(self.truth.equilibrium(contract, self.belief))
        return Solution(tuple(outcomes), tuple(self.scenario.cautions()))


def solve(scenario: ScenarioSource) -> Solution:
    """The Stackelberg equilibrium of each contract, and the verdict on it."""
    return Solver(load_scenario(scenario)).solve()
