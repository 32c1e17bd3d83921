"""What one point of a run finds, as rows of tables."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from nvgame.analysis.frontier import frontier
from nvgame.contracts import Wholesale
from nvgame.core import ROLES, Profit
from nvgame.core.cells import Cell, as_cell
from nvgame.data.history import History
from nvgame.data.sheet import listed
from nvgame.equilibrium.order_curve import curve_of, usual_orders
from nvgame.equilibrium.rational_play import equilibrium, equilibrium_outcome
from nvgame.equilibrium.solution import Solution
from nvgame.game.cash_value import preferred_by
from nvgame.game.game import Game
from nvgame.game.moves import deal_profits, deal_split, selling_at
from nvgame.game.outcome import Outcome, strict_json
from nvgame.scenario import Scenario
from nvgame.solvers.bargaining import fair_bargain

FEW_POINTS = 16
"""Up to so many points cannot keep workers busy, so their replications are shared out too."""
_CHANCES = np.r_[0.001, 0.005, np.arange(1, 100) / 100, 0.995, 0.999]


class Block(NamedTuple):
    """Rows of one table that have the same columns."""

    table: str
    columns: tuple[str, ...]
    values: list[tuple[Any, ...]]
    """Each column's values, or just one if all are equal. Most are, and workers then send less."""
    size: int
    treatment: int
    """Rows are read back by point, this number and the record's part, whenever they were stored."""


@dataclass
class Record:
    """All that is stored of one part of a run: its rows and details, and why it failed if it did.

    Part 0 is a point's solution, with its rounds unless each replication is a part of its own.
    """

    point: int
    part: int = 0
    blocks: list[Block] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    failure: str | None = None
    error: BaseException | None = None
    """The failure itself, if it is to end the run once the record is stored."""
    has_new_replies: bool = False
    """Whether a text function was asked for a reply that had not been stored."""

    def add(self, table: str, rows: Iterable[Mapping[str, Any]], treatment: int = 0) -> None:
        for columns, alike in itertools.groupby(rows, tuple):
            cells = [row.values() for row in alike]
            values = [_cells(column) for column in zip(*cells, strict=True)]
            self.blocks.append(Block(table, columns, values, len(cells), treatment))


def _cells(column: tuple[Any, ...]) -> tuple[Cell, ...]:
    """A column's values as the store takes them, or just one if all are the same."""
    if type(column[0]) in (float, str) and column.count(column[0]) == len(column):
        return column[:1]  # Whatever equals such a value has no wider type.
    types = set(map(type, column))
    if not _are_cells(column, types):
        column = tuple(map(as_cell, column))
        types = set(map(type, column))
    return column[:1] if len(types) == 1 and column.count(column[0]) == len(column) else column


def _are_cells(column: tuple[Any, ...], types: set[type]) -> bool:
    """Whether a column plainly needs no conversion, which would slow a long run."""
    if types == {int}:
        return all(as_cell(end) == end for end in (min(column), max(column)))
    return types <= {float, bool, str, type(None)}


def add_solution(record: Record, game: Game, solution: Solution) -> None:
    outcomes = solution.outcomes
    record.add("outcomes", map(Outcome.to_row, outcomes))
    record.add(
        "positions",
        (
            {"contract": outcome.contract, "retailer": outcome.edge[1], **vars(position)}
            for outcome in outcomes
            for position in (outcome.hedge.positions if outcome.hedge else ())
        ),
    )
    record.add("candidates", _candidates(outcomes))
    record.add(
        "totals",
        (
            {"contract": t.contract, "manufacturer": t.manufacturer, **vars(t.profit)}
            | {"numerical_error": t.numerical_error or 0.0}
            for t in solution.totals
        ),
    )
    warnings: list[tuple[str | None, str]] = [(None, message) for message in solution.warnings]
    warnings += _warnings(outcomes)
    record.add(
        "warnings",
        ({"contract": label, "message": text} for label, text in dict.fromkeys(warnings)),
    )
    record.details["benchmarks"] = _benchmarks(game)
    if isinstance(history := game.market.demand, History) and (account := history.account()):
        record.details["benchmarks"]["estimate"] = account


def _candidates(outcomes: Sequence[Outcome]) -> Iterator[dict[str, Any]]:
    """Rows of each offer's candidates. An offer names its retailer unless all get the same one."""
    offers = defaultdict[tuple[str, str], list[Outcome]](list)
    for outcome in outcomes:
        offers[outcome.contract, outcome.edge[0]].append(outcome)
    for (label, manufacturer), own in offers.items():
        alike = all(each.candidates == own[0].candidates for each in own)
        for outcome in own[:1] if alike else own:
            retailer = "" if alike else outcome.edge[1]
            for candidate in outcome.candidates:
                names = {"contract": label, "manufacturer": manufacturer, "retailer": retailer}
                yield names | vars(candidate)


def _warnings(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, str]]:
    """Each contract's warnings. One that holds on only some of its edges names them."""
    sizes = Counter(outcome.contract for outcome in outcomes)
    edges = defaultdict[tuple[str, str], list[str]](list)
    for outcome in outcomes:
        for message in dict.fromkeys(outcome.warnings):
            edges[outcome.contract, message].append(" with ".join(outcome.edge))
    for (label, message), names in edges.items():
        everywhere = len(names) == sizes[label]
        yield label, message if everywhere else f"{message} This is for {listed(names, 3)}."


def add_gains(record: Record, scenario: Scenario) -> None:
    """Each deal's cash value to each firm, over the first wholesale deal or else a plain one."""
    game = scenario.game
    if scenario.network is not None or scenario.population is not None:
        return
    played = {
        label: equilibrium(scenario.chain, c).negotiations[0]
        for label, c in scenario.lineups.items()
    }
    profits = {
        label: deal_profits(game.market, k.deal, k.answer.order) for label, k in played.items()
    }
    baseline = next(
        (c.label for c in scenario.labelled_contracts if isinstance(c, Wholesale)), None
    )
    if baseline is None:
        plain = equilibrium_outcome(game, Wholesale(), scenario.play.protocol)
        before = deal_profits(game.market, plain.deal(Wholesale()), plain.order)
    else:
        before = profits[baseline]
    firms = game.retailer, game.manufacturer
    gains = {
        label: {
            role: preferred_by(firm, old, new)
            for role, firm, old, new in zip(ROLES, firms, before, after, strict=True)
        }
        for label, after in profits.items()
    }
    record.details["benchmarks"] |= {"baseline": baseline, "gains": strict_json(gains)}


def add_curves(record: Record, scenario: Scenario, solution: Solution) -> None:
    """What only the report of a single scenario draws."""
    if isinstance(scenario.market.demand, History):
        record.details["benchmarks"]["history"] = scenario.market.demand.picture()
    if scenario.population is not None:
        return
    record.add(
        "distributions",
        (row for label in scenario.lineups for row in _distribution(scenario, label)),
    )
    if scenario.network is None:
        record.add("order_curves", (row for k in scenario.lineups for row in _curve(scenario, k)))
        points = frontier(scenario.game, solution.outcomes)
        record.add(
            "frontier", ({"retailer_utility": x, "manufacturer_utility": y} for x, y in points)
        )
        record.details["benchmarks"]["fair_bargain"] = strict_json(fair_bargain(scenario.game))


def _distribution(scenario: Scenario, label: str) -> Iterator[dict[str, Any]]:
    """Quantiles of each firm's profit, on the first edge that has a deal."""
    played = equilibrium(scenario.chain, scenario.lineups[label]).negotiations
    shown = next((each for each in played if each.deal), played[0])
    market = shown.game.market
    order = shown.answer.order
    split = deal_split(market, shown.deal)[0]
    profits = dict[str, Profit](zip(ROLES, split.profits(market, order), strict=True))
    if market.hedge:
        profits["unhedged"] = split.retailer_profit(market, order, hedged=False)
    columns = {"chance": _CHANCES} | {
        name: each.assured(1 - _CHANCES) for name, each in profits.items()
    }
    for row in np.column_stack(list(columns.values())).tolist():
        yield {"contract": label, **dict(zip(columns, row, strict=True))}


def _curve(scenario: Scenario, label: str) -> Iterator[dict[str, Any]]:
    """Rows of the order curve, at the deal's price and effort or, without one, at the usual."""
    (played,) = equilibrium(scenario.chain, scenario.lineups[label]).negotiations
    if played.offer is not None:
        market = played.game.market
        offer = played.deal or selling_at(market, played.offer, market.usual_selling)
        columns = curve_of(
            played.game, offer, usual_orders(played.game, offer, played.answer.order)
        )
        for row in np.column_stack(list(columns.values())).tolist():
            yield {"contract": label, **dict(zip(columns, row, strict=True))}


def _benchmarks(game: Game) -> dict[str, Any]:
    sizes = ("best_order", "best_profit", "best_gain", "typical_profit")
    firms = {
        role: {
            "preference": firm.preference.to_dict(),
            "reservation": firm.reservation,
            "score_unit": firm.preference.score_unit,
        }
        | ({"is_social": True} if firm.preference.is_social else {})
        for role, firm in zip(ROLES, (game.retailer, game.manufacturer), strict=True)
    }
    market = game.market
    found = {name: getattr(market, name) for name in sizes}
    if (selling := market.best_selling) is not None:
        if market.pricing is not None:
            found |= {"best_price": selling.price, "price_range": market.price_range}
        if market.effort is not None:
            found["best_effort"] = selling.effort
    return strict_json(found | firms)
