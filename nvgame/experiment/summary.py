"""Means over the rounds, with their confidence intervals over replications."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

_MEASURES = {
    "deal_rate": "accepted",
    "coordination_rate": "coordinated",
    "retailer_profit": "retailer_profit",
    "manufacturer_profit": "manufacturer_profit",
    "pareto_gap": "pareto_gap",
    "regret": "regret",
}


def replication_means(rounds: pd.DataFrame) -> pd.DataFrame:
    """A row for each contract and replication. Edges that a rival outbid do not count."""
    rounds = rounds[~rounds["outbid"]] if "outbid" in rounds else rounds
    means = {name: (column, "mean") for name, column in _MEASURES.items()}
    groups = rounds.groupby(["contract", "replication"], sort=False, observed=True)
    return groups.agg(rounds=("round", "size"), **means).reset_index()


def summarise(replications: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Each measure's mean, and the ends of its 95% t interval, which one replication lacks."""
    groups = replications.groupby(by, sort=False, observed=True)
    summary, count = groups[["rounds"]].sum(), groups.size()
    for name in _MEASURES:
        mean, margin = groups[name].mean(), stdtrit(count - 1, 0.975) * groups[name].sem()
        ends = (0, 1) if name.endswith("_rate") else (-np.inf, np.inf)
        summary[name] = mean
        summary[f"{name}_low"], summary[f"{name}_high"] = (
            (mean + side * margin).clip(*ends) for side in (-1, 1)
        )
    return summary
