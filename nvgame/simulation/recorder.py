"""What a replication writes down."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from nvgame.analysis.quoted_terms import quoted_terms
from nvgame.core import Role
from nvgame.core.cells import as_cell
from nvgame.protocols.negotiation import Request
from nvgame.simulation.match import Result
from nvgame.strategies.manufacturers.strategy import Seller

Rows: TypeAlias = list[dict[str, Any]]

_TABLES = ("rounds", "offers", "beliefs", "transcript")


class Recorder:
    """Rows for the tables of a run."""

    def __init__(self, label: str, replication: int, term_names: Sequence[str]) -> None:
        self.heading: dict[str, Any] = {"contract": label, "replication": replication}
        """The first columns of every row. A replay adds its date."""
        self.tables: dict[str, Rows] = {name: [] for name in _TABLES}
        self.defers = False
        """Whether verdicts are added only when the log is read, as a learner seldom reads it."""
        self._term_names = list(term_names)
        self._deferred: list[tuple[dict[str, Any], Result]] = []
        """The rows that still lack their verdicts, each with its result."""
        self._note_columns: dict[str, str] = {}
        """The column of each of the sellers' notes, by the note's name."""
        self._no_faults: dict[str, int] = {}
        """A 0 for each column that counts faults. It is empty unless a firm replies in words."""
        self._faults: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        """The faults in each pair's replies, in the round that is being played."""

    def write(
        self, result: Result, seller: Seller, columns: Mapping[str, Any] | None = None
    ) -> None:
        """Add a match's round, with its seller's notes and beliefs, and any further columns."""
        place = self._place(result.round, result.manufacturer, result.retailer)
        row = {**place, **columns, **result.trade} if columns else {**place, **result.trade}
        for name, value in seller.notes().items():
            row[self._note_column(str(name), row, result)] = as_cell(value)
        if self._no_faults:
            row |= self._no_faults
            row |= self._faults.pop((result.manufacturer, result.retailer), {})
        if self.defers:
            self._deferred.append((row, result))
        else:
            row |= result.judged().columns
        self.tables["rounds"].append(row)
        if result.proposals:
            self._write_offers(place, result)
        for candidate, probability in seller.beliefs().items():
            self.add("beliefs", place | {"candidate": candidate, "probability": probability})

    def add(self, table: str, row: dict[str, Any]) -> None:
        """Add a row to any table."""
        self.tables.setdefault(table, []).append(row)

    def count_faults(self, role: Role) -> None:
        """From now on, log how many replies in this role are illegal, and how many forfeit."""
        self._no_faults |= {f"{role}_illegal_moves": 0, f"{role}_forfeits": 0}

    def write_exchange(
        self, request: Request, prompt: str, reply: str, fault: str | None, forfeits: bool
    ) -> None:
        """Add a prompt and its reply to the transcript."""
        negotiation = request.negotiation
        counts = self._faults[negotiation.manufacturer, negotiation.retailer]
        counts[f"{request.role}_illegal_moves"] += fault is not None
        counts[f"{request.role}_forfeits"] += forfeits
        row = self._place(negotiation.round, negotiation.manufacturer, negotiation.retailer)
        row |= {"firm": request.firm, "move": request.kind, "legal": fault is None}
        for name, text in {"prompt": prompt, "reply": reply, "fault": fault or ""}.items():
            row[name] = text.encode(errors="replace").decode()
        self.add("transcript", row)

    def take(self) -> dict[str, Rows]:
        """The rows so far, which it then forgets, so that a long run needs little memory."""
        tables = self.read()
        self.tables = {name: [] for name in tables}
        return tables

    def read(self) -> dict[str, Rows]:
        """The rows so far, each with its verdict."""
        for row, result in self._deferred:
            row |= result.judged().columns
        self._deferred = []
        return self.tables

    def frame(self, table: str) -> pd.DataFrame:
        """A table so far, with the columns and types that it has in the results of a run."""
        rows = pd.DataFrame(self.read().get(table, []))
        if table in ("rounds", "offers"):
            terms = self._term_names
            rows = rows.reindex(columns=[*rows.columns.difference(terms, sort=False), *terms])
            rows = rows.astype(dict.fromkeys(terms, "float64"))
        if "date" in rows:
            rows = rows.astype({"date": "datetime64[s]"})
        texts = rows.select_dtypes(exclude=["number", "bool", "datetime"]).columns
        return rows.astype(dict.fromkeys(texts, "string"))

    def _place(self, number: int, manufacturer: str, retailer: str) -> dict[str, Any]:
        """The columns that say which run, round and pair of firms a row is about."""
        return {**self.heading, "round": number, "manufacturer": manufacturer, "retailer": retailer}

    def _note_column(self, name: str, row: Mapping[str, Any], result: Result) -> str:
        """The note's name, with "note_" in front if the log has a column of that name."""
        if name not in self._note_columns:
            taken = [*row, *self._no_faults, *result.judged().columns, *self._term_names]
            is_taken = name.lower() in map(str.lower, taken)
            self._note_columns[name] = f"note_{name}" if is_taken else name
        return self._note_columns[name]

    def _write_offers(self, place: dict[str, Any], result: Result) -> None:
        """Add a row to the table of offers for each one that was made in the round's bargaining."""
        for count, (proposer, offer, agreed, turn) in enumerate(result.proposals, 1):
            number = count if turn is None else turn.number + 1  # A firm may have let a turn pass.
            row = place | {"turn": number, "proposer": proposer, "agreed": agreed}
            for name, value in quoted_terms(result.judge.game, offer).items():
                row[f"quoted_{name}"] = value
            self.add("offers", {**row, **offer.terms})
