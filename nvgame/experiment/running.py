"""A scenario, played out."""

import os
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from nvgame.experiment.results import Results
from nvgame.experiment.store import prepare_folder, save_results
from nvgame.experiment.tables import distributions, tabulate, with_terms_last
from nvgame.game import frontier
from nvgame.scenario import ScenarioSource, Stage, load_scenario, solve_stages, stages
from nvgame.studies import STUDIES

_LIBRARIES = ("nvgame", "mesa", "numpy", "scipy", "pandas", "pydantic")


def run(scenario: ScenarioSource, out: str | os.PathLike[str] | None = None) -> Results:
    """Solve a scenario and play its rounds. With `out`, store the results in that folder.

    A folder that holds another scenario's results is refused before any work is done.
    """
    scenario = load_scenario(scenario)
    if out is not None:
        prepare_folder(Path(out), scenario.to_dict())
    plays = list(stages(scenario))
    solution = solve_stages(plays)
    equilibria = tabulate(scenario, solution)
    points = [] if scenario.network else frontier(scenario.game, solution.outcomes)
    results = Results(
        **vars(equilibria),
        **_play(plays, equilibria.term_names),
        frontier=pd.DataFrame(
            points, columns=["retailer_utility", "manufacturer_utility"], dtype=float
        ),
        distributions=distributions(plays),
        studies={study.kind: STUDIES[study.kind](scenario).to_dict() for study in scenario.studies},
        versions={name: version(name) for name in _LIBRARIES}
        | {"python": platform.python_version()},
    )
    if out is not None:
        save_results(results, Path(out))
    return results


def _play(plays: list[Stage], terms: list[str]) -> dict[str, Any]:
    from nvgame.simulation import SupplyChain  # Mesa is slow to import, and loading needs none.

    play = plays[0].scenario.play
    logs = [
        SupplyChain(stage, n + 1).play(play.rounds)
        for stage in plays
        for n in range(play.replications)
    ]
    tables = {
        name: pd.DataFrame([row for log in logs for row in getattr(log, name)])
        for name in ("rounds", "offers", "beliefs")
    }
    tables = {
        name: table if len(table) else pd.DataFrame({"contract": []})
        for name, table in tables.items()
    }
    return tables | {
        "rounds": with_terms_last(
            tables["rounds"].reindex(columns=list(dict.fromkeys([*tables["rounds"], *terms]))),
            terms,
        )
    }
