"""The equilibrium of each contract in a scenario."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nvgame.core import Profit, located, suggest
from nvgame.core.tolerances import TIE
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.firm import Firm
from nvgame.game.outcome import FirmOutcome, Outcome, strict_json
from nvgame.protocols.negotiation import Negotiation
from nvgame.scenario import Scenario, ScenarioSource, load_scenario
from nvgame.scenario.edges import Edge
from nvgame.scenario.information import manufacturer_information
from nvgame.solvers.best_response import falls_short
from nvgame.strategies.manufacturers.planning import total_profit

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Total:
    """A manufacturer's profit over all its retailers."""

    contract: str
    manufacturer: str
    profit: FirmOutcome
    numerical_error: float | None = None
    """In money: in the mean, the SD or the cash value of the score. None if they are exact."""


@dataclass(frozen=True)
class Solution:
    """One outcome for each contract and edge, in order, and the warnings that hold for all.

    It can be iterated over, and indexed by a contract's name or kind, or by position. In a network,
    add the firms' names that pick one edge, as in `solution["buyback", "town"]`.

    Example:
        >>> solution = nvgame.solve("textbook")
        >>> round(solution["wholesale"].order, 1), len(solution.to_frame())
        (33.3, 4)
    """

    outcomes: tuple[Outcome, ...]
    warnings: tuple[str, ...]
    totals: tuple[Total, ...]
    """For each manufacturer who has several retailers."""

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: an infinite score is the text "inf" or "-inf"."""
        return strict_json(asdict(self))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each outcome, with the columns of `results.outcomes`."""
        import pandas as pd  # It is slow to import, and solving needs none.

        table = pd.DataFrame([outcome.to_row() for outcome in self.outcomes])
        terms = list(dict.fromkeys(name for outcome in self.outcomes for name in outcome.terms))
        return table[[*table.columns.difference(terms, sort=False), *terms]]

    def __iter__(self) -> Iterator[Outcome]:
        return iter(self.outcomes)

    def __len__(self) -> int:
        return len(self.outcomes)

    def __contains__(self, key: object) -> bool:
        return any(key in (each, each.contract, each.kind) for each in self.outcomes)

    def __getitem__(self, key: int | str | tuple[str, ...]) -> Outcome:
        if not isinstance(key, str | tuple):
            return self.outcomes[key]
        name, *firms = (key,) if isinstance(key, str) else key
        on_edge = [each for each in self.outcomes if set(firms) <= set(each.edge)]
        found = [each for each in on_edge if each.contract == name]
        found = found or [each for each in on_edge if each.kind == name.replace(" ", "_")]
        if len(found) > 1:
            raise KeyError(
                f"{len(found)} outcomes fit {key!r}. Use a name, and in a network add firms."
            )
        if not found:
            known = dict.fromkeys(each.contract for each in self.outcomes)
            raise KeyError(f"no outcome fits {key!r}. {suggest(name, known)}")
        return found[0]


def solve(scenario: ScenarioSource) -> Solution:
    """The Stackelberg equilibrium of each contract between rational firms, and the verdict on it.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.

    Returns:
        A `Solution`, with an `Outcome` for each contract and edge.

    Example:
        >>> round(nvgame.solve("textbook")["wholesale"].pareto_gap, 6)
        50.0
    """
    scenario = load_scenario(scenario)
    solution = solution_of(scenario)
    notes = strategies_set_aside(scenario.edges)
    if scenario.sweep:
        notes.append("These are the scenario's own values. Only a run plays its sweep.")
    return replace(solution, warnings=(*solution.warnings, *notes))


def solution_of(scenario: Scenario) -> Solution:
    """The same, without the warnings about what only a run plays."""
    outcomes = list[Outcome]()
    totals = list[Total]()
    warnings = scenario.cautions()
    for place, (label, contracts) in enumerate(scenario.lineups.items()):
        with located(f"contracts[{place}]") if place < len(scenario.contracts) else nullcontext():
            negotiations, at_rest = equilibrium(scenario.chain, contracts)
            outcomes += [replace(each.outcome(), contract=label) for each in negotiations]
            found, missed = _totals(scenario, label, negotiations)
        totals += found
        warnings += missed
        if not at_rest:
            warnings.append(f"Under {label} the rivals never settle. One round of theirs is shown.")
    return Solution(tuple(outcomes), tuple(warnings), tuple(totals))


def strategies_set_aside(edges: Sequence[Edge]) -> list[str]:
    """A sentence on any firms that do not act rationally in the rounds."""
    firms = dict.fromkeys(
        f"the {role}'s {profile.strategy.kind} strategy"
        for edge in edges
        for role, profile in (("manufacturer", edge.manufacturer), ("retailer", edge.retailer))
        if profile.strategy.kind != "rational"
    )
    sentence = f"These figures are for rational firms, and set aside {' and '.join(firms)}."
    return [f"{sentence} Only the rounds of a run play strategies."] if firms else []


def _totals(
    scenario: Scenario, label: str, played: Sequence[Negotiation]
) -> tuple[list[Total], list[str]]:
    """The totals, and a warning for each that its manufacturer would not have agreed to."""
    deals = {(each.manufacturer, each.retailer): (each.deal, each.answer.order) for each in played}
    totals = []
    warnings = []
    for name, edges in scenario.manufacturers.items():
        if len(edges) > 1:
            known = manufacturer_information(scenario.chain, name, played[0].contracts, None, None)
            firm = known.firm
            own = [deals[edge.names] for edge in edges]
            profit, *checks = (total_profit(known, own, check) for check in range(4))
            error = _numerical_error(firm, profit, checks)
            totals.append(Total(label, name, FirmOutcome.of(firm, profit), error))
            if any(deal for deal, _ in own) and not firm.accepts(profit + (error or 0.0)):
                warnings.append(
                    f"Under {label}, the total profit of '{name}' {falls_short(firm, profit)}. "
                    "Its offers stand all the same."
                )
    return totals, warnings


def _numerical_error(firm: Firm, profit: Profit, checks: Sequence[Profit]) -> float | None:
    """The most that the figures move on other draws and rules, unless that is only rounding."""
    floor = ScoreFloor.of(firm, profit)
    first, *others = (np.r_[floor.surplus(each), each.mean, each.sd] for each in (profit, *checks))
    error = float(np.abs(others - first).max())
    return error if error > TIE * firm.money else None
