"""What a replication writes down."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, TypeAlias

import pandas as pd

from nvgame.analysis.quoted_terms import quoted_terms
from nvgame.analysis.verdict import assess
from nvgame.contracts import Contract
from nvgame.core import ROLES, Role, cached
from nvgame.core.cells import as_cell
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.game.cash_value import preferred_by
from nvgame.game.game import Game
from nvgame.game.moves import Deal, Offer, deal_profits
from nvgame.protocols.negotiation import OUTBID, Negotiation, Request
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
        self.tables: dict[str, Rows] = {"rounds": [], "offers": [], "beliefs": [], "transcript": []}
        self.defers = False
        """Whether deals are judged only when the log is read, as a learner seldom reads it."""
        self._deferred: list[tuple[dict[str, Any], Scenario, Negotiation, bool]] = []
        self._faults: dict[Negotiation, dict[str, int]] = {}
        self._standing: dict[Negotiation, tuple[object, dict[str, Any]]] = {}
        """Each edge's latest moves, and the row that holds as long as they are repeated."""

    def open_period(self, scenario: Scenario, period: ReplayedPeriod) -> None:
        """In a replay, each round has a date and a game of its own."""
        self._scenario, self._standing, self._replaying = scenario, {}, True
        self._heading |= {"date": period.day.isoformat()} if period.day else {}
        self._sold_out = period.sold_out

    def write(
        self, number: int, negotiation: Negotiation, trade: Mapping[str, float], seller: Seller
    ) -> dict[str, Any]:
        """Note one edge's round, with the beliefs on which its offer was made."""
        notes = {str(name): as_cell(value) for name, value in seller.notes().items()}
        if self._faults:
            notes = {**notes, **self._faults[negotiation]}
            self._faults[negotiation] = dict.fromkeys(self._faults[negotiation], 0)
        moves = negotiation.offer, negotiation.answer, notes and dict(notes)
        standing = self._standing.get(negotiation)
        if self.defers:
            row = {**self._place(number, negotiation), **trade, **notes}
            self._deferred.append((row, self._scenario, copy(negotiation), self._sold_out))
        else:
            if standing is None or standing[0] != moves:
                row = self._place(number, negotiation) | dict.fromkeys(trade)
                row |= {**notes, **self._deal(self._scenario, negotiation, self._sold_out)}
                standing = self._standing[negotiation] = moves, row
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

    def count_faults(self, negotiations: Sequence[Negotiation], role: Role) -> None:
        """From now on, log how many of this firm's replies are illegal, and its forfeits."""
        for negotiation in negotiations:
            counts = self._faults.setdefault(negotiation, {})
            counts |= {f"{role}_illegal_moves": 0, f"{role}_forfeits": 0}

    def write_exchange(
        self,
        number: int,
        request: Request,
        prompt: str,
        reply: str,
        fault: str | None,
        forfeits: bool,
    ) -> None:
        counts = self._faults[request.negotiation]
        counts[f"{request.role}_illegal_moves"] += fault is not None
        counts[f"{request.role}_forfeits"] += forfeits
        texts = {"prompt": prompt, "reply": reply, "fault": fault or ""}
        self.tables["transcript"].append(
            self._place(number, request.negotiation)
            | {"firm": request.firm, "move": request.move, "legal": fault is None}
            | {key: text.encode(errors="replace").decode() for key, text in texts.items()}
        )

    def _place(self, number: int, negotiation: Negotiation) -> dict[str, Any]:
        firms = {"manufacturer": negotiation.manufacturer, "retailer": negotiation.retailer}
        return {**self._heading, "round": number, **firms}

    def take(self) -> dict[str, Rows]:
        """Hand over the rows so far and forget them, so that a long run needs little memory."""
        tables, self.tables = self.read(), {name: [] for name in self.tables}
        return tables

    def read(self) -> dict[str, Rows]:
        """The rows so far, with every deal judged."""
        for row, *played in self._deferred:
            row |= self._deal(*played)  # type: ignore[arg-type]
        self._deferred = []
        return self.tables

    def frame(self, table: str) -> pd.DataFrame:
        """A table so far, with the columns and types that it has in the results of a run."""
        rows, terms = pd.DataFrame(self.read()[table]), self._scenario.term_names
        if table in ("rounds", "offers"):
            rows = rows.reindex(columns=[*rows.columns.difference(terms, sort=False), *terms])
            rows = rows.astype(dict.fromkeys(terms, "float64"))
        rows = rows.astype({"date": "datetime64[s]"}) if "date" in rows else rows
        texts = rows.select_dtypes(exclude=["number", "bool", "datetime"]).columns
        return rows.astype(dict.fromkeys(texts, "string"))

    def informed_deal(self, negotiation: Negotiation) -> Deal:
        """What informed, rational firms would agree on this edge."""
        return _informed(self._scenario, self._contracts)[
            negotiation.manufacturer, negotiation.retailer
        ]

    def _deal(self, scenario: Scenario, negotiation: Negotiation, sold_out: bool) -> dict[str, Any]:
        game, offer, order = negotiation.game, negotiation.offer, negotiation.answer.order
        informed = _informed(scenario, self._contracts)[
            negotiation.manufacturer, negotiation.retailer
        ]
        figures, expected = _figures(game, (negotiation.deal, order), informed)
        return {
            "accepted": negotiation.answer.refusal is None,
            **({"outbid": negotiation.answer is OUTBID} if scenario.network else {}),
            **({"offered": offer and offer.contract.label} if len(self._contracts) > 1 else {}),
            "order": order,
            **vars(assess(game, negotiation.deal, order)),
            **({**expected, "censored": sold_out} if self._replaying else {}),
            **figures,
            **(offer.terms if offer else game.space(self._contracts[0]).fixed()),
        }


@cached
def _informed(scenario: Scenario, contracts: tuple[Contract, ...]) -> dict[tuple[str, str], Deal]:
    played = equilibrium(scenario, contracts, beliefs=False).negotiations
    return {(k.manufacturer, k.retailer): (k.deal, k.answer.order) for k in played}


def _quoted(game: Game, offer: Offer) -> dict[str, float]:
    return {f"quoted_{name}": value for name, value in quoted_terms(game, offer).items()}


@cached
def _figures(game: Game, played: Deal, informed: Deal) -> tuple[dict[str, float], dict[str, float]]:
    """Each firm's regret and SD, and apart from them its expected profit.

    A regret is the cash that it would pay to have the informed deal in place of its own.
    """
    profits, best = deal_profits(game.market, *played), deal_profits(game.market, *informed)
    figures, expected = {}, {}
    for role, own, other in zip(ROLES, profits, best, strict=True):
        regret = 0.0 if played == informed else preferred_by(game.firm(role), own, other)
        figures["regret" if role == "manufacturer" else "retailer_regret"] = regret
        figures[f"{role}_sd"], expected[f"{role}_expected"] = float(own.sd), float(own.mean)
    return figures, expected
