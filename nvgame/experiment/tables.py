"""A solution as tables."""

from collections.abc import Sequence
from dataclasses import asdict, astuple
from typing import Any

import numpy as np
import pandas as pd

from nvgame.experiment.results import Equilibria
from nvgame.game import FirmOutcome, Game, Outcome, deal_split, fair_bargain, strict_json
from nvgame.scenario import Scenario, Solution, Stage

_ROLES = ("retailer", "manufacturer")
_EXACT = {"order": 0.0, "money": 0.0, "pareto_gap": 0.0}
_CHANCES = np.r_[0.001, 0.005, np.arange(1, 100) / 100, 0.995, 0.999]


def tabulate(scenario: Scenario, solution: Solution) -> Equilibria:
    terms = list(dict.fromkeys(term for outcome in solution.outcomes for term in outcome.terms))
    outcomes = pd.DataFrame([_row(outcome) for outcome in solution.outcomes])
    warnings: list[tuple[str | None, str]] = [(None, message) for message in solution.warnings]
    warnings += [(o.contract, message) for o in solution.outcomes for message in o.warnings]
    return Equilibria(
        outcomes=with_terms_last(outcomes, terms).astype({"reason": "string"}),
        positions=pd.DataFrame(
            [
                (outcome.contract, *astuple(position))
                for outcome in solution.outcomes
                for position in (outcome.hedge.positions if outcome.hedge else ())
            ],
            columns=["contract", "instrument", "strike", "price", "position"],
        ),
        totals=pd.DataFrame(
            [(t.contract, t.manufacturer, *astuple(t.profit)) for t in solution.totals],
            columns=["contract", "manufacturer", *FirmOutcome.__annotations__],
        ),
        warnings=pd.DataFrame(
            list(dict.fromkeys(warnings)), columns=["contract", "message"], dtype="string"
        ),
        scenario=scenario.to_dict(),
        benchmarks=_benchmarks(scenario.game),
    )


def distributions(plays: Sequence[Stage]) -> pd.DataFrame:
    """Quantiles of each firm's profit under each contract, on the first edge that has a deal."""
    parts = []
    for stage in plays:
        links = stage.settled().links
        link = next((link for link in links if link.deal), links[0])
        market, order = link.truth.game.market, link.answer.order
        split = deal_split(market, link.deal)[0]
        profits = dict(zip(_ROLES, split.profits(market, order), strict=True))
        if market.hedge:
            profits["unhedged"] = split.retailer_profit(market, order, hedged=False)
        quantiles = {name: profit.assured(1 - _CHANCES) for name, profit in profits.items()}
        parts.append(pd.DataFrame({"contract": stage.label, "chance": _CHANCES, **quantiles}))
    return pd.concat(parts, ignore_index=True)


def with_terms_last(table: pd.DataFrame, terms: list[str]) -> pd.DataFrame:
    """The table with its terms as numbers, even in a column that is all empty."""
    return table[[*table.columns.drop(terms), *terms]].astype(dict.fromkeys(terms, "float64"))


def _row(outcome: Outcome) -> dict[str, Any]:
    row = asdict(outcome)
    del row["warnings"]
    terms, error, hedge = row.pop("terms"), row.pop("numerical_error"), row.pop("hedge")
    row |= {f"{name}_error": value for name, value in (error or _EXACT).items()}
    if hedge:
        del hedge["positions"]
        row |= {f"unhedged_{name}": value for name, value in hedge.pop("unhedged").items()}
        row |= {f"hedge_{name}": value for name, value in hedge.items()}
    firms = {f"{role}_{name}": value for role in _ROLES for name, value in row.pop(role).items()}
    names = dict(zip(("manufacturer", "retailer"), row.pop("edge"), strict=True))
    return {"contract": outcome.contract} | names | row | firms | terms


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
        {
            "fair_bargain": fair_bargain(game),
            "best_order": market.best_order,
            "best_profit": market.best_profit,
            "best_gain": market.best_gain,
            "typical_profit": market.typical_profit,
            **firms,
        }
    )
