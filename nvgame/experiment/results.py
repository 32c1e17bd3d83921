"""The results of a run."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from nvgame.experiment.summary import replication_means, summarise


@dataclass(frozen=True, eq=False)
class Equilibria:
    """A solved scenario, as tables."""

    outcomes: pd.DataFrame
    """One row for each contract and edge."""
    positions: pd.DataFrame
    """The retailer's hedge: a row for each contract and instrument."""
    totals: pd.DataFrame
    """The total profit of each manufacturer who has several retailers."""
    warnings: pd.DataFrame
    """Each `message`, and the `contract` that it is about, if it is about only one."""
    scenario: dict[str, Any]
    """The scenario with its defaults and data filled in. `load_scenario` accepts it."""
    benchmarks: dict[str, Any]
    """The chain's best order and profit, and each firm's reservation and preference in force."""

    @property
    def term_names(self) -> list[str]:
        """The columns that hold the contracts' terms, which come last."""
        columns = list(self.outcomes.columns)
        return columns[columns.index("manufacturer_fourth_moment") + 1 :]


@dataclass(frozen=True, eq=False)
class Results(Equilibria):
    """Everything that a run found, and all that is needed to repeat it."""

    rounds: pd.DataFrame
    """One row for each round of each contract and replication."""
    offers: pd.DataFrame
    """Each offer and counteroffer, under alternating offers."""
    beliefs: pd.DataFrame
    """In each round, a learning manufacturer's probability for each candidate."""
    frontier: pd.DataFrame
    """Points of the Pareto frontier: `retailer_utility` and `manufacturer_utility`."""
    distributions: pd.DataFrame
    """For each contract, the profit that each firm stays below with each `chance`."""
    studies: dict[str, Any]
    """The `to_dict()` of each study that the scenario lists, by its kind."""
    versions: dict[str, str]

    @property
    def seed(self) -> int:
        return self.scenario["seed"]

    @property
    def summary(self) -> pd.DataFrame:
        """For each contract, the deal rate, the coordination rate and the mean realised profits."""
        return summarise(replication_means(self.rounds), ["contract"])
