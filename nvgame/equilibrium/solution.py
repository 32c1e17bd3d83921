"""The equilibrium of each contract in a scenario."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass, replace
from typing import Any

from nvgame.core import Shown, located
from nvgame.game.outcome import FirmOutcome, Outcome, strict_json
from nvgame.scenario import ScenarioSource, Stage, load_scenario, stages
from nvgame.strategies.manufacturers.planning import total_profit


@dataclass(frozen=True)
class Total:
    """A manufacturer's profit over all its retailers."""

    contract: str
    manufacturer: str
    profit: FirmOutcome


@dataclass(frozen=True)
class Solution(Shown):
    """One outcome for each contract and edge, in order, and the warnings that hold for all."""

    outcomes: tuple[Outcome, ...]
    warnings: tuple[str, ...]
    totals: tuple[Total, ...]
    """For each manufacturer who has several retailers."""

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: an infinite score is the text "inf" or "-inf"."""
        return strict_json(asdict(self))


def solve(scenario: ScenarioSource) -> Solution:
    """Each contract's equilibrium between rational firms, and the verdict on it."""
    return solve_stages(list(stages(load_scenario(scenario))))


def solve_stages(plays: Sequence[Stage]) -> Solution:
    scenario = plays[0].scenario
    outcomes, totals, warnings = list[Outcome](), list[Total](), scenario.cautions()
    if scenario.sweep:
        warnings.append("These are the scenario's own values. Only a run plays its sweep.")
    for place, stage in enumerate(plays):
        with located(f"contracts[{place}]") if place < len(scenario.contracts) else nullcontext():
            outcomes += _outcomes(stage)
            totals += _totals(stage)
        if not stage.settled().at_rest:
            warnings.append(
                f"Under {stage.label} the rivals never settle. One round of theirs is shown."
            )
    return Solution(tuple(outcomes), tuple(warnings), tuple(totals))


def _outcomes(stage: Stage) -> Iterator[Outcome]:
    for link in stage.settled().links:
        contract = link.offer.contract if link.offer else stage.contracts[0]
        outcome = link.truth.judge(contract, link.offer, link.answer)
        yield replace(outcome, contract=stage.label, edge=(link.manufacturer, link.retailer))


def _totals(stage: Stage) -> Iterator[Total]:
    deals = {(k.manufacturer, k.retailer): (k.deal, k.answer.order) for k in stage.settled().links}
    for name, edges in stage.edges_of.items():
        if len(edges) > 1:
            brief = stage.brief(name, informed=True, beliefs=False)
            profit = total_profit(brief, [deals[name, edge.retailer] for edge in edges])
            yield Total(stage.label, name, FirmOutcome.of(brief.firm.preference, profit))
