"""Recorded orders, each with the offer and the market that it was placed in."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nvgame.contracts import Contract
from nvgame.core import InputError, located, suggest
from nvgame.core.tolerances import CLEAR
from nvgame.data.orders_file import NOT_CHOICES
from nvgame.data.sheet import listed
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.terms import FEE
from nvgame.scenario import Scenario


class Occasion(NamedTuple):
    """An offer in a market, and the largest order that is thought possible under it."""

    market_name: str
    game: Game
    offer: Offer
    most: float


@dataclass(frozen=True)
class Choices:
    occasions: list[Occasion]
    rows: pd.DataFrame
    """In order of time: the `occasion`, `order`, `accepted`, `player` and `last_demand`."""

    def among(self, kept: Any) -> "Choices":
        """Some of the rows, with only their own occasions."""
        used, places = np.unique(self.rows["occasion"][kept], return_inverse=True)
        return replace(
            self,
            occasions=[self.occasions[n] for n in used],
            rows=self.rows[kept].assign(occasion=places),
        )


def choices_of(
    scenarios: Mapping[str, Scenario], orders: pd.DataFrame, notes: list[str]
) -> tuple[Choices, list[int]]:
    """Also the rows that are left out as absurd. A lone scenario goes by the name ""."""
    with located("orders"):
        rows = _tidied(orders, scenarios)
        occasions = list[Occasion]()
        parts = []
        absurd = list[int]()
        for (name, label), own in rows.groupby(["market", "contract"], sort=False):
            game = (scenario := scenarios[str(name)]).game
            contract = _contract(scenario, str(label), own)
            own = _with_terms(own, game, contract)
            beyond = own["order"] > (limit := _most_sold(game))
            if beyond.any():
                absurd += own["row"][beyond].tolist()
                notes.append(_absurdity(own[beyond], str(name), limit))
            own = own[~beyond]
            names = [*contract.term_names(), FEE]
            most = max(float(game.market.reach.quantile(0.999)), own["order"].max())
            for values, alike in own.groupby(names, sort=False):
                offer = Offer(contract, dict(zip(names, map(float, values), strict=True)))  # type: ignore[arg-type]
                _check_range(game, offer, alike["row"].iloc[0])
                parts.append(alike.assign(occasion=len(occasions)))
                occasions.append(Occasion(str(name), game, offer, most))
        if not parts or sum(int(part["accepted"].sum()) for part in parts) < 2:
            raise InputError("has fewer than two orders that can be fitted.")
    return Choices(occasions, pd.concat(parts).sort_index()), sorted(absurd)


def _tidied(rows: pd.DataFrame, scenarios: Mapping[str, Scenario]) -> pd.DataFrame:
    if "" in scenarios and "market" in rows and rows["market"].nunique() > 1:
        markets = listed(rows["market"].unique(), 5)
        raise InputError(f"has the markets {markets}. Give a scenario for each, by its name.")
    if "" not in scenarios and "market" not in rows:
        raise InputError("needs a column 'market', to say which scenario each row is from.")
    rows = rows.assign(market="") if "" in scenarios else rows
    for name in set(rows["market"]) - scenarios.keys():
        raise InputError(f"has a market '{name}' without a scenario. {suggest(name, scenarios)}")
    usual: dict[str, Any] = {
        "player": "",
        "contract": "",
        "accepted": True,
        "demand": np.nan,
        "retailer_moved_by": "",
    } | dict.fromkeys(NOT_CHOICES, False)
    rows = rows.assign(**{name: value for name, value in usual.items() if name not in rows})
    if "round" in rows:
        rows = rows.sort_values("round", kind="stable").reset_index(drop=True)
    if "last_demand" not in rows:
        rows = rows.assign(last_demand=last_demands(rows))
    rows = rows[~rows[list(NOT_CHOICES)].any(axis=1)]
    rows = rows[~rows["retailer_moved_by"].isin(("computer", "stand-in"))]
    for number in rows["row"][rows["accepted"] & ~(rows["order"] >= 0)][:1]:
        raise InputError(f"row {number} has an order that is blank or negative. Correct it.")
    return rows.assign(order=rows["order"].where(rows["accepted"], 0.0))


def last_demands(rows: pd.DataFrame) -> "pd.Series[float]":
    """For each row, the demand of its player's round before, in the same game.

    The rows are in order of time. Those of one season, one for each rival supplier, count once.
    """
    keys = ("player", "market", "contract", "replication", "point")
    games = [key for key in keys if key in rows]
    if "round" not in rows:
        return rows.groupby(games)["demand"].shift()
    season = rows.groupby([*games, "round", "demand"], dropna=False).ngroup()
    season = season.where(rows["round"].notna(), pd.Series(-1 - np.arange(len(rows)), rows.index))
    first = ~season.duplicated()
    before = rows[first].groupby(games)["demand"].shift()
    return season.map(before.set_axis(season[first]))


def _contract(scenario: Scenario, label: str, rows: pd.DataFrame) -> Contract:
    """The one that the rows name, or else the only one whose terms they fit."""
    contracts = list(scenario.labelled_contracts)
    if label and len(contracts) > 1:
        contracts = list(scenario.treatment(label)[1])
    given = {name for name in scenario.term_names if name in rows and rows[name].notna().any()}
    fitting = [
        each
        for each in contracts
        if set(_open(scenario.game, each)) <= given <= {*each.term_names(), FEE}
    ]
    if len(fitting or contracts) > 1:
        labels = ", ".join(each.label for each in contracts)
        raise InputError(
            f"does not show which contract it is of: {labels}. Add a column 'contract', or list "
            "only one."
        )
    (contract,) = fitting or contracts
    for name in (name for name in _open(scenario.game, contract) if name not in given):
        raise InputError(f"has no column '{name}', and the scenario does not fix it. Do one.")
    if contract.quantity_chosen_by != "retailer":
        raise InputError(f"is of {contract.label}, under which the retailer places no order.")
    return contract


def _open(game: Game, contract: Contract) -> list[str]:
    return [name for name, value in game.space(contract).fixed().items() if value is None]


def _with_terms(rows: pd.DataFrame, game: Game, contract: Contract) -> pd.DataFrame:
    """A row without terms and without a deal had no offer, and is dropped."""
    for name, value in game.space(contract).fixed().items():
        column = rows[name] if name in rows else pd.Series(np.nan, rows.index)
        rows = rows.assign(**{name: column if value is None else column.fillna(value)})
        for number in rows["row"][rows[name].isna() & rows["accepted"]][:1]:
            raise InputError(f"row {number} has an order and no {name}. Fill it in.")
        rows = rows.dropna(subset=name)
    return rows


def _check_range(game: Game, offer: Offer, number: int) -> None:
    if game.space(offer.contract).excess(offer.terms) > CLEAR:
        terms = ", ".join(f"{name} {value:g}" for name, value in offer.terms.items() if name != FEE)
        raise InputError(f"row {number} has terms that are out of range in this market: {terms}.")


def _most_sold(game: Game) -> float:
    reach = game.market.reach
    return float(np.ceil(reach.highest if reach.bounded else reach.quantile(1 - CLEAR)))


def _absurdity(rows: pd.DataFrame, market: str, limit: float) -> str:
    named = (
        f"row {row.row} ({row.order:g}" + f", player {row.player}" * bool(row.player) + ")"
        for row in rows.sort_values("row").itertuples()
    )
    where = f" in market {market}" * bool(market)
    return (
        f"Left out as absurd, since no more than {limit:g} can be sold{where}: {listed(named, 6)}."
    )
