"""The strategies of a sweep, ranked on the same seasons."""

from collections.abc import Sequence

import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment.summary import intervals

_RATES = ["efficiency", "deal_rate", "coordination_rate"]


def league_of(samples: pd.DataFrame, swept: Sequence[str]) -> pd.DataFrame:
    """For each role whose strategy is swept and each contract, the strategies from best to worst.

    Each sample is first averaged over the other swept keys, which share its seasons.
    """
    tables = []
    for role in (role for role in ROLES if f"{role}_attained" in samples):
        if not (keys := [key for key in swept if key.startswith(f"{role}.strategy")]):
            continue
        named = (
            samples[key].astype(str).radd(f"{key.split('.')[-1]} " * (key.count(".") > 1))
            for key in keys
        )
        own = samples.assign(
            strategy=pd.concat(list(named), axis=1).agg(", ".join, axis=1),
            attained=samples[f"{role}_attained"],
            profit=samples[f"{role}_profit"],
            illegal_moves=pd.Series(
                samples.get(f"{role}_illegal_moves", 0.0), samples.index
            ).fillna(0),
        )
        names = ["attained", "profit", *_RATES, "illegal_moves"]
        by = ["contract", "strategy"]
        means = own.groupby([*by, "sample"], sort=False)[["rounds", *names]].mean().reset_index()
        for _, table in intervals(means, by, names).reset_index().groupby("contract", sort=False):
            ranked = table.sort_values(["attained", "profit"], ascending=False, kind="stable")
            tables.append(ranked.assign(role=role, rank=range(1, len(ranked) + 1)))
    if not tables:
        return pd.DataFrame(columns=["role", "contract", "rank", "strategy"])
    league = pd.concat(tables, ignore_index=True)
    first = ["role", "contract", "rank", "strategy"]
    texts = dict.fromkeys(("role", "contract", "strategy"), "string")
    return league[[*first, *league.columns.difference(first, sort=False)]].astype(texts)
