"""One point of a run, solved and played."""

from collections.abc import Sequence
from contextlib import closing

from threadpoolctl import threadpool_limits

from nvgame.core import InputError
from nvgame.equilibrium.solution import solution_of, solve
from nvgame.experiment.evidence import add_ranking, add_replay_without_pattern
from nvgame.experiment.rows import Record, add_curves, add_gains, add_solution
from nvgame.experiment.summary import Tally
from nvgame.scenario import Scenario
from nvgame.studies import REPORTED, STUDIES

_ROUNDS_AT_ONCE = 10_000


def play_points(scenario: Scenario, points: Sequence[int]) -> list[Record]:
    """A record for each point. In a sweep a failure is recorded, and the rest go on."""
    records = []
    with threadpool_limits(1):  # Sums then come out alike, however many workers share the machine.
        for point in points:
            try:
                records.append(_played(scenario.at(point), point, single=not scenario.sweep))
            except Exception as error:
                if not scenario.sweep:
                    raise
                cause = (
                    str(error)
                    if isinstance(error, InputError)
                    else f"{type(error).__name__}: {error}"
                )
                records.append(Record(point, failure=cause))
    return records


def check_points(scenario: Scenario, points: Sequence[int]) -> list[Record]:
    """Records of the points that are bad input."""
    for point in points:
        try:
            scenario.at(point)
        except InputError as error:
            return [Record(point, failure=error.problem)]
    return []


def solved(scenario: Scenario) -> Record:
    """The equilibria alone."""
    record = Record(1)
    add_solution(record, scenario.game, solve(scenario))
    add_gains(record, scenario)
    add_ranking(record, scenario)
    record.details["terms"] = scenario.term_names
    return record


def _played(scenario: Scenario, point: int, single: bool) -> Record:
    record, solution = Record(point), solution_of(scenario)
    add_solution(record, scenario.game, solution)
    if single:
        add_gains(record, scenario)
        add_curves(record, scenario, solution)
        add_ranking(record, scenario)
        add_replay_without_pattern(record, scenario)
    for label in scenario.lineups:
        _add_rounds(record, scenario, label)
    studies = REPORTED if single else STUDIES
    findings = {study.kind: studies[study.kind](scenario) for study in scenario.studies}
    record.add(
        "measures",
        ({"study": kind, **row._asdict()} for kind, f in findings.items() for row in f.measures()),
    )
    record.details |= {
        "studies": {kind: f.to_dict() for kind, f in findings.items()},
        "terms": scenario.term_names,
    }
    return record


def _add_rounds(record: Record, scenario: Scenario, label: str) -> None:
    from nvgame.simulation import SupplyChain  # Mesa is slow to import, and loading needs none.

    play, batch = scenario.play, _ROUNDS_AT_ONCE // len(scenario.edges) + 1
    tally = Tally(label, play.rounds, play.replications)
    for replication in range(1, play.replications + 1):
        with closing(SupplyChain(scenario, label, replication, collect=False)) as model:
            for done in range(0, play.rounds, batch):
                for _ in range(min(batch, play.rounds - done)):
                    model.step()
                tables = model.recorder.take()
                tally.add(tables["rounds"])
                for table, rows in tables.items():
                    record.add(table, rows)
    record.add("samples", tally.rows())
