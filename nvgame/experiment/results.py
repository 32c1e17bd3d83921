"""The results of a run."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nvgame.core import InputError
from nvgame.experiment import type_summary
from nvgame.experiment.league import league_of
from nvgame.experiment.rows import FEW_POINTS
from nvgame.experiment.store import RESULTS_FILE, Store
from nvgame.experiment.summary import summarise
from nvgame.scenario import Sweep, swept_label

TABLES = {
    "outcomes": "One row for each contract and edge.",
    "rounds": "One row for each round of each contract, replication and edge.",
    "offers": "Each offer and counteroffer, under alternating offers.",
    "beliefs": "In each round, a learning manufacturer's probability for each candidate.",
    "candidates": "What each candidate of a manufacturer's `belief` is expected to order and earn.",
    "transcript": "Each prompt to a person or a text strategy, its reply, and any fault in that.",
    "population": "How many firms of each type each round of a population began with.",
    "draws": "Each value that a population's firm drew or took over, and from which round on.",
    "players": "In a room, each person's rank, earnings and luck, and the mean cost of its moves.",
    "debriefs": "In a room, each person's rounds beside the best moves, with their cost.",
    "moves": "In a room, each move that a person sent, with its time.",
    "practice": "A room's practice rounds, which count nowhere else.",
    "positions": "The retailer's hedge: a row for each contract and instrument.",
    "totals": "The total profit of each manufacturer who has several retailers.",
    "decisions": "Where the retailer chooses its price or effort, each decision beside the best.",
    "inequity": "For each deal, what a fair firm's score gives up to inequity.",
    "frontier": "Points of the Pareto frontier.",
    "distributions": "For each contract, the profit that each firm stays below with each chance.",
    "order_curves": "Under each contract's terms, each firm's profit and score against the order.",
    "without_pattern": "A replay's rounds, had the firms ignored the pattern or the forecasts.",
    "measures": "The main figures of each study.",
    "warnings": "Each message, and the contract that it is about, if it is about only one.",
}
_EMPTY = {
    "frontier": ["retailer_utility", "manufacturer_utility"],
    "warnings": ["contract", "message"],
}
_READ_AT_ONCE = 20_000


class _Table:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        self.__doc__ = TABLES[name]

    def __get__(self, results: "Results", owner: type) -> pd.DataFrame:
        if results is None:
            return self
        table = pd.concat(results._chunks(self._name), ignore_index=True)
        return vars(results).setdefault(self._name, table)


class Results:
    """Everything that a run found, and all that is needed to repeat it.

    Large tables are read from the folder when they are first used. In a sweep, each table also has
    the number of the `point` and a column for each swept key.
    """

    outcomes = _Table()
    rounds = _Table()
    offers = _Table()
    beliefs = _Table()
    candidates = _Table()
    population = _Table()
    draws = _Table()
    players = _Table()
    debriefs = _Table()
    moves = _Table()
    practice = _Table()
    positions = _Table()
    totals = _Table()
    decisions = _Table()
    inequity = _Table()
    frontier = _Table()
    distributions = _Table()
    order_curves = _Table()
    measures = _Table()
    warnings = _Table()
    without_pattern = _Table()
    transcript = _Table()

    def __init__(self, store: Store, eager: bool = True) -> None:
        self._store = store
        notes = store.notes()
        tried = store.points()
        self.scenario: dict[str, Any] = notes["scenario"]
        """The scenario with its defaults and data filled in. `load_scenario` accepts it."""
        self.versions: dict[str, str] = notes["versions"]
        self.code: str = notes["code"]
        """The version of nvgame and, after a space, a digest of any plug-ins."""
        self.agent_classes: dict[str, str] = notes.get("agent_classes", {})
        """The name of any `manufacturer_class` or `retailer_class` that the run was given."""
        self._sweep = Sweep(self.scenario["sweep"], self.seed)
        parts = store.parts()
        self._failed = {point: cause for point, cause in tried.items() if cause is not None}
        self._failed |= {point: cause for (point, _), cause in parts.items() if cause is not None}
        stored = Counter(point for (point, _), cause in parts.items() if cause is None)
        wanted = (
            {point: store.details(point).get("parts", 0) for point in tried}
            if len(tried) <= FEW_POINTS
            else {}
        )
        self.missing_replications = sum(count - stored[point] for point, count in wanted.items())
        """Of the points that have been solved, where each replication is stored by itself."""
        self._solved = [p for p, cause in tried.items() if cause is None or store.details(p)]
        self._done = [p for p in tried if p not in self._failed and stored[p] >= wanted.get(p, 0)]
        self.term_names = store.terms()
        """The columns that hold the contracts' terms, which come last."""
        first = store.details(self._solved[0]) if self._solved else {}
        self.benchmarks: dict[str, Any] = first.get("benchmarks", {})
        """The chain's best order and profit, and the firms as they play, at the first point."""
        self.studies: dict[str, Any] = {} if self.swept else first.get("studies", {})
        """The `to_dict()` of each study, by its kind. A sweep has `studies_at` and `measures`."""
        if eager and sum(map(store.size, TABLES)) <= _READ_AT_ONCE:  # The folder may then go.
            for name in (*TABLES, "_samples", "_pair_samples"):
                getattr(self, name)

    @property
    def seed(self) -> int:
        return self.scenario["seed"]

    @property
    def swept(self) -> list[str]:
        """The keys of the sweep."""
        return self._sweep.keys

    @property
    def points(self) -> int:
        return self._sweep.size

    @property
    def unfinished(self) -> int:
        """How many points failed, or were not finished. What was played of them is kept."""
        return self.points - len(self._done)

    @cached_property
    def failures(self) -> pd.DataFrame:
        """Each point that failed, and its `cause`."""
        columns = {"point": np.array(list(self._failed), int), "cause": list(self._failed.values())}
        return self._with_swept(pd.DataFrame(columns).astype({"cause": "string"}))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """By contract: rates, realised profits and gains over the first, with 95% intervals."""
        if self._samples.empty:
            return pd.DataFrame({"contract": []})
        summary = self._with_swept(summarise(self._samples))
        return summary if self.swept else summary.set_index("contract")

    @cached_property
    def league(self) -> pd.DataFrame:
        """Where a sweep varies strategies, their ranking under each contract, with intervals."""
        samples = self._samples if self._samples.empty else self._with_swept(self._samples.copy())
        return league_of(samples, self.swept)

    @cached_property
    def by_type(self) -> pd.DataFrame:
        """In a population, each type's rates, order and profit, with 95% intervals."""
        return self._of_types(type_summary.by_type)

    @cached_property
    def by_pair(self) -> pd.DataFrame:
        """In a population, the same for each pair of types that met, with both firms' profits."""
        return self._of_types(type_summary.by_pair)

    @cached_property
    def type_shares(self) -> pd.DataFrame:
        """Each type's mean `share` of its role in each round, with 95% intervals."""
        if self.population.empty:
            return pd.DataFrame({"contract": []})
        return self._with_swept(type_summary.type_shares(self._counts))

    def _of_types(self, summarised: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        """A summary of a population's samples. It is empty for any other run."""
        if self._pair_samples.empty:
            return pd.DataFrame({"contract": []})
        table = type_summary.in_listed_order(summarised(self._pair_samples), self._counts)
        return self._with_swept(table)

    @property
    def _counts(self) -> pd.DataFrame:
        """The table `population`, with a `point` even where there is no sweep."""
        return self.population if self.swept else self.population.assign(point=1)

    @cached_property
    def _samples(self) -> pd.DataFrame:
        return self._whole("samples")

    @cached_property
    def _pair_samples(self) -> pd.DataFrame:
        return self._whole("pair_samples")

    def _whole(self, table: str) -> pd.DataFrame:
        """A table of samples, from the points that count."""
        chunks = list(self._store.chunks(table, self._done if self.swept else self._solved))
        return pd.concat(chunks, ignore_index=True) if chunks else pd.DataFrame()

    def __repr__(self) -> str:
        done = self.points - self.unfinished
        return f"<Results of {self.scenario['name']!r}: {done} of {self.points} points>"

    def studies_at(self, point: int) -> dict[str, Any]:
        """The `to_dict()` of each study at one point of a sweep."""
        return self._store.details(point).get("studies", {})

    def _chunks(self, table: str) -> Iterator[pd.DataFrame]:
        """A table, a piece at a time. There is always one piece, if an empty one."""
        empty = True
        partly = not self.swept or table in ("rounds", "offers", "transcript")
        for chunk in self._store.chunks(table, self._solved if partly else self._done):
            terms = [name for name in self.term_names if table in ("outcomes", "rounds", "offers")]
            chunk = chunk.reindex(columns=[*chunk.columns.difference(terms, sort=False), *terms])
            empty = False
            yield self._with_swept(chunk.astype(dict.fromkeys(terms, "float64")))
        if empty:
            yield pd.DataFrame(columns=_EMPTY.get(table, ["contract"]))

    def _with_swept(self, table: pd.DataFrame) -> pd.DataFrame:
        if not self.swept:
            return table.drop(columns="point")
        places = self._sweep.places(table["point"].to_numpy())
        for place, key in enumerate(self.swept, 1):
            table.insert(place, key, self._labels[key].take(places[key]).array)
        return table

    @cached_property
    def _labels(self) -> "dict[str, pd.Series[Any]]":
        labels = {}
        for key, values in self._sweep.values.items():
            cells = [swept_label(value) for value in values]
            if any(isinstance(cell, str) or cell is None for cell in cells):
                texts = [str(cell) for cell in cells]  # Unlike values must not share a label.
                cells = (
                    [f"{n}. {t}" for n, t in enumerate(texts, 1)]
                    if len(set(texts)) < len(texts)
                    else texts
                )
            labels[key] = pd.Series(cells, dtype="string" if isinstance(cells[0], str) else None)
        return labels


def load_results(folder: str | os.PathLike[str]) -> Results:
    """The results that a run has stored so far.

    Args:
        folder: One that a run of this or an earlier release has written.

    Returns:
        The same as `run` gave.

    Example:
        >>> results = nvgame.run("textbook", out="results")
        >>> nvgame.load_results("results").outcomes["contract"][0]
        'wholesale'
    """
    return Results(store_in(folder))


def store_in(folder: str | os.PathLike[str]) -> Store:
    if not (path := Path(folder) / RESULTS_FILE).is_file():
        raise InputError(
            f"'{folder}' holds no {RESULTS_FILE}. Name a folder that a run has written."
        )
    return Store(path.resolve())
