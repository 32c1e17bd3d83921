"""The parts of a run, each solved and played by itself."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from nvgame.contracts import Contract
from nvgame.core import ROLES, InputError, cached
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.equilibrium.solution import solution_of
from nvgame.experiment.decisions import add_decisions_and_inequity
from nvgame.experiment.evidence import add_ranking, add_replay_without_pattern
from nvgame.experiment.kept_replies import KeptReplies
from nvgame.experiment.rows import FEW_POINTS, Record, add_curves, add_gains, add_solution
from nvgame.experiment.serialise import Experiment
from nvgame.experiment.store import Store
from nvgame.experiment.summary import Tally
from nvgame.experiment.type_summary import PopulationTally
from nvgame.game.cash_value import preferred_by
from nvgame.game.game import Game
from nvgame.game.moves import Offer, deal_profits
from nvgame.protocols.negotiation import OUTBID
from nvgame.scenario import Scenario
from nvgame.studies import REPORTED, STUDIES

Part = tuple[int, int]
"""A point, and 0 or a replication."""

_ROUNDS_AT_ONCE = 10_000


def parts_of(scenario: Scenario) -> list[Part]:
    points = range(1, scenario.points.size + 1)
    return [(point, part) for point in points for part in range(_own_parts(scenario, point) + 1)]


def play_parts(
    experiment: Experiment, parts: Sequence[Part], results_file: Path | None = None
) -> list[Record]:
    """A record for each part. In a sweep a failure is recorded, and the rest go on.

    Replies in words are kept in the `results_file` as they come, if this process can see it.
    """
    records = []
    store = Store(results_file) if results_file and results_file.exists() else None
    with threadpool_limits(1):  # Sums then come out alike, however many workers share the machine.
        for point, part in parts:
            records.append(record := Record(point, part))
            try:
                _play(record, experiment, store)
            except KeyboardInterrupt as stop:
                if not record.has_new_replies:  # Else the rounds that they led to are stored too.
                    raise
                record.failure = "it was stopped by hand"
                record.error = stop
                break
            except Exception as error:
                named = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
                record.failure = f"{named}{error}".encode(errors="replace").decode()
                if not experiment.scenario.sweep:
                    record.error = error
                    break
    return records


def check_parts(experiment: Experiment, parts: Sequence[Part]) -> list[Record]:
    """A record of the first point that is bad input, if any is."""
    for point, _ in parts:
        try:
            experiment.scenario.at(point)
        except InputError as error:
            return [Record(point, failure=error.problem)]
    return []


def described(record: Record, scenario: Scenario, single: bool) -> None:
    """Add the solution and, for a `single` scenario, what only its report shows."""
    solution = solution_of(scenario)
    add_solution(record, scenario.game, solution)
    add_decisions_and_inequity(record, scenario)
    if single:
        add_gains(record, scenario)
        add_curves(record, scenario, solution)
        add_ranking(record, scenario)
        add_replay_without_pattern(record, scenario)
    record.details["terms"] = scenario.term_names


def tally_of(
    scenario: Scenario, label: str, contracts: tuple[Contract, ...], rounds: int | None
) -> Tally:
    tally = Tally if scenario.population is None else PopulationTally
    return tally(label, rounds, _attainable(scenario, contracts))


def _own_parts(scenario: Scenario, point: int) -> int:
    """How many of a point's replications are parts of their own: all or none."""
    count = _at(scenario, point).play.replications if scenario.points.size <= FEW_POINTS else 0
    return count * (count > 1)


@cached
def _at(scenario: Scenario, point: int) -> Scenario:
    return scenario.at(point)


def _play(record: Record, experiment: Experiment, store: Store | None) -> None:
    whole, classes = experiment
    if record.part:
        _add_rounds(record, _at(whole, record.point), [record.part], classes, store)
        return
    shared = _own_parts(whole, record.point)
    scenario = _at(whole, record.point) if shared else whole.at(record.point)
    described(record, scenario, single=not whole.sweep)
    record.details["parts"] = shared
    if not shared:
        _add_rounds(record, scenario, range(1, scenario.play.replications + 1), classes, store)
    studies = STUDIES if whole.sweep else REPORTED
    findings = {study.kind: studies[study.kind](scenario) for study in scenario.studies}
    record.add(
        "measures",
        ({"study": kind, **row._asdict()} for kind, f in findings.items() for row in f.measures()),
    )
    record.details["studies"] = {kind: f.to_dict() for kind, f in findings.items()}


def _add_rounds(
    record: Record,
    scenario: Scenario,
    replications: Sequence[int],
    classes: Mapping[str, Any],
    store: Store | None,
) -> None:
    """Rounds that were finished are added even if a later one raises."""
    # Mesa is slow to import, and loading needs none.
    from nvgame.simulation import Population, SupplyChain

    model_class = SupplyChain if scenario.population is None else Population
    play = scenario.play
    batch = _ROUNDS_AT_ONCE // scenario.matches_in_a_round + 1
    for treatment, (label, contracts) in enumerate(scenario.lineups.items()):
        tally = tally_of(
            scenario, label, contracts, play.rounds if play.replications == 1 else None
        )
        try:
            for replication in replications:
                with closing(
                    model_class(scenario, label, replication, collect=False, **classes)
                ) as model:
                    place = record.point, label, replication
                    model.wrap_replies(partial(_kept, record, store, place))
                    for done in range(0, play.rounds, batch):
                        try:
                            for _ in range(min(batch, play.rounds - done)):
                                model.step()
                        finally:
                            add_log(record, model.recorder.take(), tally, treatment)
        finally:
            for table, rows in tally.tables().items():
                record.add(table, rows, treatment)


def _kept(
    record: Record, store: Store | None, place: Any, firm: str, ask: Callable[[str], object]
) -> Callable[[str], object]:
    """A firm's function for replies, with each new one noted in the record and any store."""
    noting = partial(_noting_reply, record, ask)
    return noting if store is None else KeptReplies(store, (*place, firm), noting)


def _noting_reply(record: Record, ask: Callable[[str], object], prompt: str) -> object:
    """The reply to a prompt, of which the record is told."""
    reply = ask(prompt)
    record.has_new_replies = True
    return reply


def add_log(record: Record, tables: dict[str, Any], tally: Tally, treatment: int = 0) -> None:
    tally.add(tables["rounds"])
    for table, rows in tables.items():
        record.add(table, rows, treatment)


@cached
def _attainable(scenario: Scenario, contracts: tuple[Contract, ...]) -> dict[str, float]:
    """What the deal of informed, rational firms is worth to each, on an average edge."""
    deals = Counter[tuple[Game, Offer | None, float]]()
    weights = [1] if scenario.population is None else scenario.type_games.pair_counts
    for chain, weight in zip(scenario.chains, weights, strict=True):
        for each in equilibrium(chain, contracts, beliefs=False).negotiations:
            if weight and each.answer is not OUTBID:
                deals[each.game, each.deal, each.answer.order] += weight
    gains = dict.fromkeys(ROLES, 0.0)
    for (game, deal, order), count in deals.items():
        before = deal_profits(game.market, None, 0.0)
        after = deal_profits(game.market, deal, order)
        for role, old, new in zip(ROLES, before, after, strict=True):
            gains[role] += preferred_by(game.firm(role), old, new) * count / deals.total()
    least = 1e-4 * scenario.game.market.typical_profit
    return {role: gain if gain > least else math.nan for role, gain in gains.items()}
