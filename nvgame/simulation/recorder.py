"""What a replication writes down."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

import pandas as pd

from nvgame.analysis.quoted_terms import quoted_terms
from nvgame.analysis.verdict import assess
from nvgame.contracts import Contract
from nvgame.core import cached
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.game.cash_value import preferred_by
from nvgame.game.game import Game
from nvgame.game.moves import Offer, deal_profits
from nvgame.protocols.negotiation import OUTBID, Negotiation
from nvgame.scenario import Scenario
from nvgame.scenario.replay import ReplayedPeriod
from nvgame.strategies.manufacturers.strategy import Seller

Rows: TypeAlias = list[dict[str, Any]]


class Recorder:
    """Rows for the tables of a run. Deals are judged by the firms' true preferences."""

    def __init__(
        self, scenario: Scenario, label: str, contracts: tuple[Contract, ...], replication: int
    ) -> None:
        self._scenario, self._contracts = scenario, contracts
        self._heading = {"contract": label, "replication": replication}
        self._replaying = self._sold_out = False
        self.tables: dict[str, Rows] = {"rounds": [], "offers": [], "beliefs": []}
        self._standing: dict[Negotiation, tuple[object, dict[str, Any]]] = {}
        """Each edge's latest moves, and the row that holds as long as they are repeated."""

    def open_period(self, scenario: Scenario, period: ReplayedPeriod) -> None:
        """In a replay, each round has a date and a game of its own."""
        self._scenario, self._standing, self._replaying = scenario, {}, True
        vars(self).pop("_informed", None)
        self._heading |= {"date": period.day.isoformat()} if period.day else {}
        self._sold_out = period.sold_out

    def write(
        self, number: int, negotiation: Negotiation, trade: Mapping[str, float], seller: Seller
    ) -> dict[str, Any]:
        """Note one edge's round, with the beliefs on which its offer was made."""
        notes = seller.notes()
        moves = negotiation.offer, negotiation.answer, notes and dict(notes)
        standing = self._standing.get(negotiation)
        if standing is None or standing[0] != moves:
            row = self._place(number, negotiation) | dict.fromkeys(trade)
            standing = self._standing[negotiation] = (
                moves,
                {**row, **notes, **self._deal(negotiation)},
            )
        row = {**standing[1], **trade}
        row["round"] = number
        self.tables["rounds"].append(row)
        if negotiation.proposals:
            self.tables["offers"] += (
                {
                    **self._place(number, negotiation),
                    "turn": turn,
                    "proposer": proposer,
                    "agreed": agreed,
                    **_quoted(negotiation.game, offer),
                    **offer.terms,
                }
                for turn, (proposer, offer, agreed, _) in enumerate(negotiation.proposals, 1)
            )
        if beliefs := seller.beliefs():
            place = self._place(number, negotiation)
            self.tables["beliefs"] += (
                place | {"candidate": candidate, "probability": probability}
                for candidate, probability in beliefs.items()
            )
        return row

    def _place(self, number: int, negotiation: Negotiation) -> dict[str, Any]:
        firms = {"manufacturer": negotiation.manufacturer, "retailer": negotiation.retailer}
        return {**self._heading, "round": number, **firms}

    def take(self) -> dict[str, Rows]:
        """Hand over the rows so far and forget them, so that a long run needs little memory."""
        tables, self.tables = self.tables, {name: [] for name in self.tables}
        return tables

    def frame(self, table: str) -> pd.DataFrame:
        """A table so far, with the columns and types that it has in the results of a run."""
        rows, terms = pd.DataFrame(self.tables[table]), self._scenario.term_names
        if table != "beliefs":
            rows = rows.reindex(columns=[*rows.columns.difference(terms, sort=False), *terms])
            rows = rows.astype(dict.fromkeys(terms, "float64"))
        rows = rows.astype({"date": "datetime64[s]"}) if "date" in rows else rows
        texts = rows.select_dtypes(exclude=["number", "bool", "datetime"]).columns
        return rows.astype(dict.fromkeys(texts, "string"))

    @cached_property
    def _informed(self) -> dict[tuple[str, str], tuple[Offer | None, float]]:
        played = equilibrium(self._scenario, self._contracts, beliefs=False).negotiations
        return {(k.manufacturer, k.retailer): (k.deal, k.answer.order) for k in played}

    def _promised(self, negotiation: Negotiation) -> dict[str, Any]:
        market = negotiation.game.market
        retailer, manufacturer = deal_profits(market, negotiation.deal, negotiation.answer.order)
        return {
            "retailer_expected": float(retailer.mean),
            "manufacturer_expected": float(manufacturer.mean),
            "censored": self._sold_out,
        }

    def _deal(self, negotiation: Negotiation) -> dict[str, Any]:
        game, offer, order = negotiation.game, negotiation.offer, negotiation.answer.order
        informed = self._informed[negotiation.manufacturer, negotiation.retailer]
        return {
            "accepted": negotiation.answer.refusal is None,
            **({"outbid": negotiation.answer is OUTBID} if self._scenario.network else {}),
            **({"offered": offer and offer.contract.label} if len(self._contracts) > 1 else {}),
            "order": order,
            **vars(assess(game, negotiation.deal, order)),
            **(self._promised(negotiation) if self._replaying else {}),
            "regret": _regret(game, (negotiation.deal, order), informed),
            **(offer.terms if offer else game.space(self._contracts[0]).fixed()),
        }


def _quoted(game: Game, offer: Offer) -> dict[str, float]:
    return {f"quoted_{name}": value for name, value in quoted_terms(game, offer).items()}


@cached
def _regret(game: Game, *deals: tuple[Offer | None, float]) -> float:
    """The cash that the manufacturer would pay to have the informed deal in place of its own."""
    if deals[0] == deals[1]:
        return 0.0
    own, informed = (deal_profits(game.market, *deal)[1] for deal in deals)
    return preferred_by(game.manufacturer, own, informed)
