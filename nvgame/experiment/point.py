"""One point of a run, solved and played."""

from collections.abc import Sequence

from threadpoolctl import threadpool_limits

from nvgame.core import InputError
from nvgame.equilibrium.solution import solve_stages
from nvgame.experiment.rows import Record, add_curves, add_gains, add_solution
from nvgame.experiment.summary import Tally
from nvgame.scenario import Scenario, Stage, stages
from nvgame.studies import STUDIES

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
    record, plays = Record(1), list(stages(scenario))
    add_solution(record, scenario.game, solve_stages(plays))
    add_gains(record, plays)
    record.details["terms"] = _terms(scenario)
    return record


def _played(scenario: Scenario, point: int, single: bool) -> Record:
    record, plays = Record(point), list(stages(scenario))
    solution = solve_stages(plays)
    add_solution(record, scenario.game, solution)
    if single:
        add_gains(record, plays)
        add_curves(record, plays, solution)
    for stage in plays:
        _add_rounds(record, stage)
    findings = {study.kind: STUDIES[study.kind](scenario) for study in scenario.studies}
    record.add(
        "measures",
        ({"study": kind, **row._asdict()} for kind, f in findings.items() for row in f.measures()),
    )
    record.details |= {
        "studies": {kind: f.to_dict() for kind, f in findings.items()},
        "terms": _terms(scenario),
    }
    return record


def _terms(scenario: Scenario) -> list[str]:
    names = (name for contract in scenario.contracts for name in contract.term_names())
    return [*dict.fromkeys(names), "side_payment"]


def _add_rounds(record: Record, stage: Stage) -> None:
    from nvgame.simulation import SupplyChain  # Mesa is slow to import, and loading needs none.

    play = stage.scenario.play
    tally, batch = (
        Tally(stage.label, play.rounds, play.replications),
        _ROUNDS_AT_ONCE // len(stage.scenario.edges) + 1,
    )
    for replication in range(1, play.replications + 1):
        with SupplyChain(stage, replication) as model:
            for done in range(0, play.rounds, batch):
                log = model.play(min(batch, play.rounds - done))
                tally.add(log.rounds)
                for table, rows in (
                    ("rounds", log.rounds),
                    ("offers", log.offers),
                    ("beliefs", log.beliefs),
                ):
                    record.add(table, rows)
                    rows.clear()
    record.add("samples", tally.rows())
