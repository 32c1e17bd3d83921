"""A finished room, stored as the results of a run are."""

import csv
import io
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from nvgame.experiment import Results
from nvgame.experiment.folder import EARNINGS_FILE
from nvgame.experiment.point import add_log, described, tally_of
from nvgame.experiment.rows import Record
from nvgame.experiment.running import notes_of
from nvgame.experiment.spreadsheet import as_text
from nvgame.experiment.store import RESULTS_FILE, Store
from nvgame.room.room import Room
from nvgame.room.scoring import debrief_rows, player_rows
from nvgame.scenario import Scenario

_PAID = ("player", "role", "earnings", "rounds", "stand_in_rounds", "removed")


def results_of(room: Room, folder: Path | None = None) -> Results:
    """The room's results, which are also stored in any folder, beside the players' earnings."""
    record = _record_of(room)
    debriefs = debrief_rows(room)
    players = player_rows(room, debriefs)
    record.add("debriefs", debriefs)
    record.add("players", players)
    play = room.scenario.play.with_changes(rounds=room.rounds)
    notes = notes_of(room.scenario.with_changes(play=play, room=room.table))
    draft = folder and folder / f".{RESULTS_FILE}.room"
    store = Store(draft)
    store.create(notes | {"source": "played by hand, in a room"})
    store.add([record])
    if folder is None or draft is None:
        return Results(store)
    (folder / EARNINGS_FILE).write_text(_earnings(players), "utf-8-sig", newline="")
    return Results(Store(draft.replace(folder / RESULTS_FILE).resolve()))


def _record_of(room: Room) -> Record:
    """The equilibria, the rounds, the practice and each move."""
    record = Record(1)
    described(record, _theory_of(room), single=True)
    record.details["benchmarks"] |= {"played_by_hand": True, "played_in_a_room": True}
    for (part, label), model in room.models.items():
        tables = model.recorder.read()
        treatment = room.labels.index(label)
        if part == 0:
            record.add("practice", tables["rounds"], treatment)
        elif tables["rounds"]:
            last = tables["rounds"][-1]["round"]
            tally = tally_of(room.scenario, label, model.contracts, last)
            add_log(record, tables, tally, treatment)
            record.add("samples", tally.rows(), treatment)
    record.add("moves", _move_rows(room))
    return record


def _theory_of(room: Room) -> Scenario:
    """The scenario that people are held against. A belief is the computer's, and not theirs."""
    scenario = room.scenario
    if "manufacturer" not in room.table.roles:
        return scenario
    informed = scenario.manufacturer.with_changes(belief=None, cushion=None, strategy="rational")
    return scenario.with_changes(manufacturer=informed)


def _move_rows(room: Room) -> Iterator[dict[str, Any]]:
    for move in room.moves:
        row = dict(move)
        entry = dict(row.pop("entry"))
        terms = entry.pop("terms", {})
        row["time"] = datetime.fromtimestamp(row["time"], UTC).isoformat(timespec="milliseconds")
        row["refuses"] = entry.pop("accept", True) is False
        if "contract" in entry:
            row["offered"] = entry.pop("contract")
        yield row | entry | terms


def _earnings(players: Sequence[dict[str, Any]]) -> str:
    """The CSV file from which to pay the players, in the order of their names."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _PAID, extrasaction="ignore", quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    for row in sorted(players, key=lambda row: row["player"].casefold()):
        shown = {"player": as_text(row["player"]), "earnings": round(row["earnings"], 2) + 0.0}
        writer.writerow(row | shown)
    return text.getvalue()
