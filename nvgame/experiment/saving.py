"""The rounds of a model that was stepped by hand, stored as those of a run are."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import TYPE_CHECKING, Any

from nvgame.core import Role
from nvgame.experiment.point import add_log, described, tally_of
from nvgame.experiment.results import Results
from nvgame.experiment.rows import Record
from nvgame.experiment.running import kept_in, notes_of
from nvgame.experiment.store import Store
from nvgame.scenario import Scenario

if TYPE_CHECKING:
    from nvgame.simulation.rounds_model import RoundsModel


def save_rounds(model: "RoundsModel", out: str | os.PathLike[str] | None = None) -> Results:
    """Store the rounds that a model has played so far, with the equilibrium to compare them to.

    Args:
        model: A `Population`, or a `SupplyChain` such as the `model` of an environment.
        out: A folder without results. By default they stay in memory.

    Returns:
        The results, for which `write_report(out)` draws the report.

    Example:
        >>> model = nvgame.SupplyChain("textbook")
        >>> model.step()
        >>> len(nvgame.save_rounds(model).rounds)
        1
    """
    with saving(model, out) as saver:
        saver.save()
    return Results(saver.store)


def notes_for(model: "RoundsModel", seat: Role | None = None) -> dict[str, Any]:
    """What the store of a game played by hand holds besides its rounds.

    A game that a person plays from a `seat` can go on in its folder. Any other has a mark that no
    folder has, as its moves cannot be played again.
    """
    notes = notes_of(_played_scenario(model))
    mark = f"as the {seat}, {notes['source']}" if seat else uuid.uuid4()
    return notes | {"source": f"played by hand, {mark}"}


class Saver:
    def __init__(self, model: "RoundsModel", store: Store) -> None:
        self.store = store
        self._model = model
        self._solved = Record(1)
        described(self._solved, _played_scenario(model), single=True)

    def save(self) -> None:
        """Store the log so far, in place of what was stored before."""
        scenario, label, _ = self._model.source
        record = deepcopy(self._solved)
        tables = self._model.recorder.read()
        played = tables["rounds"][-1]["round"] if tables["rounds"] else 0
        tally = tally_of(scenario, label, self._model.contracts, played)
        add_log(record, tables, tally)
        for table, rows in tally.tables().items():
            record.add(table, rows)
        record.details["benchmarks"]["played_by_hand"] = True
        record.details["rounds_played"] = played
        self.store.add([record])


@contextmanager
def saving(
    model: "RoundsModel", out: str | os.PathLike[str] | None, seat: Role | None = None
) -> Iterator[Saver]:
    with kept_in(out, notes_for(model, seat)) as store:
        yield Saver(model, store)


def _played_scenario(model: "RoundsModel") -> Scenario:
    scenario, _, seed = model.source
    contracts = model.contracts
    play = scenario.play.with_changes(replications=1)
    return scenario.with_changes(contracts=contracts, play=play, seed=seed, sweep={}, studies=())
