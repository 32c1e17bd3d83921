"""Means over the rounds, with confidence intervals.

Each replication is one sample. A lone replication is cut into up to ten stretches of rounds, which
are as good as independent unless the firms learn.
"""

from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

_STRETCHES = 10
_MEASURES = {
    "deal_rate": "accepted",
    "coordination_rate": "coordinated",
    "retailer_profit": "retailer_profit",
    "manufacturer_profit": "manufacturer_profit",
    "pareto_gap": "pareto_gap",
    "regret": "regret",
}


class Tally:
    """Each sample's means, for one contract. Edges that a rival outbid do not count."""

    def __init__(self, contract: str, rounds: int, replications: int) -> None:
        self._contract, self._rounds, self._lone = contract, rounds, replications == 1
        self._sums = np.zeros(
            (min(_STRETCHES, rounds) if self._lone else replications, len(_MEASURES) + 1)
        )

    def add(self, rounds: Sequence[Mapping[str, Any]]) -> None:
        read = itemgetter("round" if self._lone else "replication", *_MEASURES.values())
        table = np.array([read(row) for row in rounds if not row.get("outbid")], float)
        samples = table[:, 0].astype(int) - 1
        table[:, 0] = 1
        np.add.at(
            self._sums, samples * len(self._sums) // self._rounds if self._lone else samples, table
        )

    def rows(self) -> Iterator[dict[str, Any]]:
        for sample, (count, *sums) in enumerate(self._sums.tolist(), 1):
            means = {name: total / count for name, total in zip(_MEASURES, sums, strict=True)}
            yield {"contract": self._contract, "sample": sample, "rounds": int(count), **means}


def summarise(samples: pd.DataFrame) -> pd.DataFrame:
    """For each point and contract, each measure's mean and the ends of its 95% t interval.

    A gain is a firm's profit less that under the first contract, in the same seasons.
    """
    first = samples.groupby(["point", "sample"], sort=False)
    gains = {
        f"{role}_gain": samples[f"{role}_profit"] - first[f"{role}_profit"].transform("first")
        for role in ("retailer", "manufacturer")
    }
    samples, names = samples.assign(**gains), [*_MEASURES, *gains]
    keys = [samples["point"], samples["contract"]]
    groups = samples.groupby(keys, sort=False)
    finite = samples[names].where(np.isfinite(samples[names]), 0).groupby(keys, sort=False)
    summary, spread = groups[["rounds"]].sum(), stdtrit(groups.size() - 1, 0.975)
    for name in names:  # An infinite regret has a mean, and no interval.
        mean = (samples[name] * samples["rounds"]).groupby(keys, sort=False).sum() / summary[
            "rounds"
        ]
        ends = (0, 1) if name.endswith("_rate") else (-np.inf, np.inf)
        low, high = ((mean + side * spread * finite[name].sem()).clip(*ends) for side in (-1, 1))
        summary = summary.assign(**{name: mean, f"{name}_low": low, f"{name}_high": high})
    return summary.reset_index()
