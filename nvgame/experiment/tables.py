"""A solution as tables."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from nvgame.experiment.results import Equilibria
from nvgame.game import Game, Outcome, strict_json
from nvgame.scenario import Scenario, Solution

_ROLES = ("retailer", "manufacturer")


def tabulate(scenario: Scenario, solution: Solution) -> Equilibria:
    terms = list(dict.fromkeys(term for outcome in solution.outcomes for term in outcome.terms))
    outcomes = pd.DataFrame([_row(outcome) for outcome in solution.outcomes])
    warnings: list[tuple[str | None, str]] = [(None, message) for message in solution.warnings]
    warnings += [(o.contract, message) for o in solution.outcomes for message in o.warnings]
    return Equilibria(
        outcomes=with_terms_last(outcomes, terms).astype({"reason": "string"}),
        warnings=pd.DataFrame(warnings, columns=["contract", "message"], dtype="string"),
        scenario=scenario.to_dict(),
        benchmarks=_benchmarks(scenario.game),
    )


def with_terms_last(table: pd.DataFrame, terms: list[str]) -> pd.DataFrame:
    """The table with its terms as numbers, even in a column that is all empty."""
    return table[[*table.columns.drop(terms), *terms]].astype(dict.fromkeys(terms, "float64"))


def _row(outcome: Outcome) -> dict[str, Any]:
    row = asdict(outcome)
    del row["warnings"]
    terms = row.pop("terms")
    firms = {f"{role}_{name}": value for role in _ROLES for name, value in row.pop(role).items()}
    return row | firms | terms


def _benchmarks(game: Game) -> dict[str, Any]:
    market = game.market
    firms = {
        role: {
            "preference": firm.preference.to_dict(),
            "reservation": firm.reservation,
            "score_unit": firm.preference.score_unit,
        }
        for role, firm in zip(_ROLES, (game.retailer, game.manufacturer), strict=True)
    }
    return strict_json(
        {"best_order": market.best_order, "best_profit": market.best_profit, **firms}
    )
