"""A scenario, played out."""

import os
import platform
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from nvgame.experiment.results import Results
from nvgame.experiment.store import prepare_folder, save_results
from nvgame.experiment.tables import distributions, tabulate, with_terms_last
from nvgame.game import frontier
from nvgame.scenario import ScenarioSource, Solver, load_scenario
from nvgame.studies import STUDIES

_LIBRARIES = ("nvgame", "mesa", "numpy", "scipy", "pandas", "pydantic")


def run(scenario: ScenarioSource, out: str | os.PathLike[str] | None = None) -> Results:
    """Solve a scenario and play its rounds. With `out`, store the results in that folder.

    A folder that holds another scenario's results is refused before any work is done.
    """
    scenario = load_scenario(scenario)
    if out is not None:
        prepare_folder(Path(out), scenario.to_dict())
    solver = Solver(scenario)
    solution = solver.solve()
    equilibria = tabulate(scenario, solution)
    points = frontier(scenario.game, solution.outcomes)
    results = Results(
        **vars(equilibria),
        rounds=with_terms_last(_play(solver), equilibria.term_names),
        frontier=pd.DataFrame(
            points, columns=["retailer_utility", "manufacturer_utility"], dtype=float
        ),
        distributions=distributions(scenario, solution),
        studies={study.kind: STUDIES[study.kind](scenario).to_dict() for study in scenario.studies},
        versions={name: version(name) for name in _LIBRARIES}
        | {"python": platform.python_version()},
    )
    if out is not None:
        save_results(results, Path(out))
    return results


def _play(solver: Solver) -> pd.DataFrame:
    from nvgame.simulation import SupplyChain  # Mesa is slow to import, and loading needs none.

    play, logs = solver.scenario.play, []
    for contract in solver.scenario.labelled_contracts:
        for replication in range(1, play.replications + 1):
            logs += SupplyChain(solver, contract, replication).play(play.rounds)
    return pd.DataFrame(logs)
