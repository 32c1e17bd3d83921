"""Means over the rounds, with confidence intervals.

Each replication is one sample. A lone replication is cut into up to ten batches of rounds, which
are as good as independent unless the firms learn. Samples can miss a rare loss altogether, so a
profit's interval is never narrower than the known variance of the deals makes it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from nvgame.core import ROLES
from nvgame.numerics import Array

_STRETCHES = 10
MEASURES = {
    "deal_rate": "accepted",
    "coordination_rate": "coordinated",
    "retailer_profit": "retailer_profit",
    "manufacturer_profit": "manufacturer_profit",
    "pareto_gap": "pareto_gap",
    "regret": "regret",
    "retailer_regret": "retailer_regret",
    "efficiency": "efficiency",
}
_SPREADS = {f"{role}_variance": f"{role}_sd" for role in ROLES}
_FAULTS = [f"{role}_{what}" for role in ROLES for what in ("illegal_moves", "forfeits")]
_SHARES = {"retailer_attained": "retailer_regret", "manufacturer_attained": "regret"}


class Tally:
    """Each sample's means, for one contract. Edges that a rival outbid do not count.

    Args:
        rounds: Those of a lone replication, and None if there are several.
        attainable: Each firm's informed gain, against which its regret is set.
        further: Other columns of the log to take means of.
    """

    def __init__(
        self,
        contract: str,
        rounds: int | None,
        attainable: Mapping[str, float],
        further: Sequence[str] = (),
    ) -> None:
        self._contract = contract
        self._rounds = rounds
        self._attainable = attainable
        self._further = list(further)
        self._sums: dict[int, Counter[str]] = defaultdict(Counter)

    def add(self, rounds: Sequence[Mapping[str, Any]]) -> None:
        """Take in some rows of the log."""
        rounds = [row for row in rounds if not row.get("outbid")]
        if not rounds:
            return
        first = "round" if self._rounds else "replication"
        read = itemgetter(first, *MEASURES.values(), *_SPREADS.values(), *self._further)
        table = np.array([read(row) for row in rounds], float)
        # A firm may begin to reply in words in any round, and only then are faults counted.
        faults = [name for name in _FAULTS if name in rounds[-1]]
        table = np.column_stack([table, *([row.get(name, 0) for row in rounds] for name in faults)])
        samples = table[:, 0].astype(int) - 1
        if self._rounds:
            samples = samples * min(_STRETCHES, self._rounds) // self._rounds
        table[:, 0] = 1
        table[:, 1 + len(MEASURES) :][:, : len(_SPREADS)] **= 2
        names = ["rounds", *MEASURES, *_SPREADS, *self._further, *faults]
        for sample in np.unique(samples).tolist():
            sums = table[samples == sample].sum(axis=0).tolist()
            self._sums[sample + 1].update(dict(zip(names, sums, strict=True)))

    def rows(self) -> Iterator[dict[str, Any]]:
        """A row of means for each sample."""
        for sample, sums in self._sums.items():
            count = sums["rounds"]
            means = {name: total / count for name, total in sums.items() if name != "rounds"}
            for role, (name, regret) in zip(ROLES, _SHARES.items(), strict=True):
                if role in self._attainable:
                    means[name] = 1 - means[regret] / self._attainable[role]
            yield {"contract": self._contract, "sample": sample, "rounds": int(count), **means}

    def tables(self) -> dict[str, Iterator[dict[str, Any]]]:
        """The rows to store, by the name of their table."""
        return {"samples": self.rows()}


def summarise(samples: pd.DataFrame) -> pd.DataFrame:
    """For each point and contract, each measure's mean and the ends of its 95% interval.

    A gain is a firm's profit less that under the first contract, in the same seasons.
    """
    first = samples.groupby(["point", "sample"], sort=False)
    variances = dict[str, Any]()
    gains = {
        f"{role}_gain": samples[f"{role}_profit"] - first[f"{role}_profit"].transform("first")
        for role in ROLES
    }
    for role in (role for role in ROLES if f"{role}_variance" in samples):
        own = samples[f"{role}_variance"]
        usual = first[f"{role}_variance"].transform("first")
        # A difference varies at least as much as the two SDs differ.
        variances |= {f"{role}_profit": own, f"{role}_gain": (own**0.5 - usual**0.5) ** 2}
    names = [name for name in MEASURES if name in samples]
    found = intervals(samples.assign(**gains), ["point", "contract"], [*names, *gains], variances)
    return found.reset_index()


def intervals(
    samples: pd.DataFrame,
    by: Sequence[str],
    names: Sequence[str],
    variances: "Mapping[str, pd.Series[float]] | None" = None,
) -> pd.DataFrame:
    """Means weighted by the `rounds`, with t intervals. `variances` are known ones, per round."""
    groups = samples.groupby(list(by), sort=False)
    summary = groups[["rounds"]].sum()
    codes = groups.ngroup().to_numpy()
    rounds = samples["rounds"].to_numpy()
    counts = np.bincount(codes)
    totals = np.bincount(codes, rounds)
    columns = dict[str, Any]()

    def mean(values: "pd.Series[float]") -> Array:
        return np.bincount(codes, values.to_numpy(float) * rounds) / totals

    with np.errstate(all="ignore"):  # One sample has no interval, and nor has an infinite regret.
        for name in names:
            values = np.nan_to_num(samples[name].to_numpy(float), posinf=0, neginf=0)
            # The variance of a ratio of sums, since samples may differ in their rounds.
            deviations = values - (np.bincount(codes, values * rounds) / totals)[codes]
            squares = np.bincount(codes, (deviations * rounds / totals[codes]) ** 2)
            centre = mean(samples[name])
            half = stdtrit(counts - 1, 0.975) * np.sqrt(squares * counts / (counts - 1))
            if variances and name in variances:
                half = np.fmax(half, ndtri(0.975) * np.sqrt(mean(variances[name]) / totals))
            least, most = (0, 1) if name.endswith("_rate") else (-np.inf, np.inf)
            low, high = np.clip([centre - half, centre + half], least, most)
            columns |= {name: centre, f"{name}_low": low, f"{name}_high": high}
    return pd.DataFrame({"rounds": summary["rounds"].to_numpy(), **columns}, summary.index)
