"""A population's rounds, broken down by type and by pair of types."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment.summary import MEASURES, Tally, intervals

_PAIR = ["manufacturer_type", "retailer_type"]
_FURTHER = ["order", *(f"{role}_expected" for role in ROLES)]


class PopulationTally(Tally):
    """Each sample's means for all pairs together, and for each pair of types."""

    def __init__(self, contract: str, rounds: int | None, attainable: Mapping[str, float]) -> None:
        super().__init__(contract, rounds, attainable)
        self._by_pair: dict[tuple[str, str], Tally] = {}

    def add(self, rounds: Sequence[Mapping[str, Any]]) -> None:
        super().add(rounds)
        groups: dict[tuple[str, str], list[Mapping[str, Any]]] = {}
        for row in rounds:
            groups.setdefault((row["manufacturer_type"], row["retailer_type"]), []).append(row)
        for pair, own in groups.items():
            if pair not in self._by_pair:
                self._by_pair[pair] = Tally(self._contract, self._rounds, {}, _FURTHER)
            self._by_pair[pair].add(own)

    def tables(self) -> dict[str, Iterator[dict[str, Any]]]:
        rows = (
            dict(zip(_PAIR, pair, strict=True)) | row
            for pair, tally in self._by_pair.items()
            for row in tally.rows()
        )
        return super().tables() | {"pair_samples": rows}


def by_pair(samples: pd.DataFrame) -> pd.DataFrame:
    """For each point, contract and pair of types that met, each measure's mean and interval."""
    variances = {f"{role}_profit": samples[f"{role}_variance"] for role in ROLES}
    by = ["point", "contract", *_PAIR]
    return intervals(samples, by, [*MEASURES, *_FURTHER], variances).reset_index()


def by_type(samples: pd.DataFrame) -> pd.DataFrame:
    """For each point, contract and type that played, its own means over all its partners."""
    tables = []
    for role in reversed(ROLES):
        names = {
            "deal_rate": "deal_rate",
            "coordination_rate": "coordination_rate",
            "efficiency": "efficiency",
            "order": "order",
            f"{role}_profit": "profit",
            f"{role}_expected": "expected_profit",
            f"{role}_variance": "variance",
        }
        sums = samples[list(names)].rename(columns=names).mul(samples["rounds"], axis=0)
        sums[["point", "contract", "sample", "rounds"]] = samples[
            ["point", "contract", "sample", "rounds"]
        ]
        sums = sums.assign(role=role, type=samples[f"{role}_type"])
        by = ["point", "contract", "role", "type"]
        own = sums.groupby([*by, "sample"], sort=False, as_index=False).sum()
        *measures, _ = columns = list(names.values())
        own[columns] = own[columns].div(own["rounds"], axis=0)
        tables.append(intervals(own, by, measures, {"profit": own["variance"]}).reset_index())
    return pd.concat(tables, ignore_index=True).astype({"role": "string"})


def type_shares(counts: pd.DataFrame) -> pd.DataFrame:
    """Each type's mean share of its role in each round, with its interval over replications."""
    totals = counts.groupby(["point", "contract", "replication", "round", "role"])["count"]
    shares = counts.assign(share=counts["count"] / totals.transform("sum"), rounds=1)
    found = intervals(shares, ["point", "contract", "role", "type", "round"], ["share"])
    ends = ["share_low", "share_high"]
    found[ends] = found[ends].clip(0, 1)
    return found.rename(columns={"rounds": "replications"}).reset_index()


def in_listed_order(table: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """A summary with its contracts and types in the order in which the scenario lists them."""
    contracts = {name: place for place, name in enumerate(counts["contract"].unique())}
    places = {"point": table["point"], "contract": table["contract"].map(contracts)}
    for role in reversed(ROLES):
        names = counts.loc[counts["role"] == role, "type"].unique()
        rank = {name: place for place, name in enumerate(names)}
        if "role" in table:
            places[role] = table["type"].map(rank).where(table["role"] == role)
        else:
            places[role] = table[f"{role}_type"].map(rank)
    return table.loc[pd.DataFrame(places).sort_values(list(places)).index].reset_index(drop=True)
