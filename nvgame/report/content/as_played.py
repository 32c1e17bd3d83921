"""What happened in the rounds, where that is not what the equilibria say."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content.sentences import (
    chosen_besides_order,
    has_population,
    has_strategies,
    money,
    rates,
)
from nvgame.report.wording import acronyms, listed

_LEVEL = 1e-5
"""Profits that differ by less than this share of the chain's are level."""


def departs_from_equilibrium(results: Results) -> bool:
    """Whether rounds were played, and their deals need not be those of the equilibrium."""
    if results.summary.empty:
        return False
    if has_strategies(results) or has_population(results) or "played_by_hand" in results.benchmarks:
        return True
    outcomes = results.outcomes
    # Even rational rivals take some rounds to bid their way to the equilibrium.
    return bool(outcomes.groupby("retailer")["manufacturer"].nunique().max() > 1)


def played_rounds(results: Results) -> pd.DataFrame:
    """The log of rounds, without the offers that a rival outbid."""
    rounds = results.rounds
    return rounds[~rounds["outbid"]] if "outbid" in rounds else rounds


def earnings(results: Results, role: str) -> str:
    """A sentence or two on the contract under which a firm earned most in the rounds."""
    column = f"{role}_profit"
    ranked = results.summary.sort_values(column, ascending=False, kind="stable")
    profits = ranked[column]
    least_best = profits.iloc[0] - _LEVEL * results.benchmarks["typical_profit"]
    best = [str(label) for label in profits.index[profits >= least_best]]
    others = [f"{money(results, v)} under {k}" for k, v in profits.iloc[len(best) :].items()]
    in_network = "network" in results.scenario and role == "manufacturer"
    earned = f"{money(results, profits.iloc[0])} a round" + " from each retailer" * in_network
    many = "network" in results.scenario or has_population(results)
    firm = f"{role}s" if many else f"the {role}"
    if not others:
        return f"As played, {firm} earned {earned} under {listed(best)}."
    said = (
        f"As played, {firm} earned most under {listed(best)}: {earned}, against {listed(others)}."
    )
    if not ranked[f"{column}_low"].iloc[0] > ranked[f"{column}_high"].iloc[len(best)]:
        said += " That lead is within the 95% intervals, so it may be luck."
    return said + _by_own_preference(results, role, best)


def coordination(results: Results) -> str:
    """A sentence on the share of each contract's rounds that were coordinated."""
    unit = "meeting" if has_population(results) else "round"
    if not results.summary["coordination_rate"].any():
        return f"As played, no {unit} was coordinated."
    shares = rates(results, "coordination_rate")
    return f"As played, the share of {unit}s that were coordinated is {shares}."


def learning(results: Results) -> list[str]:
    """What any learning manufacturer came to believe of its first retailer, in one replication."""
    beliefs = results.beliefs
    if beliefs.empty:
        return []
    beliefs = beliefs[
        (beliefs["replication"] == 1) & (beliefs["retailer"] == beliefs["retailer"][0])
    ]
    times_by_candidate: dict[str, list[str]] = {}
    for label, candidate, when in _final_beliefs(beliefs):
        times_by_candidate.setdefault(candidate, []).append(f"{when} under {label}")
    sentences = [
        f"It comes to take the retailer for {acronyms(candidate)}, and is 95% sure {listed(times)}."
        for candidate, times in times_by_candidate.items()
    ]
    return [" ".join(["The manufacturer has to learn.", *sentences])]


def mean_order(results: Results, outcome: Mapping[Any, Any]) -> float | None:
    """The mean order of a contract's deals, or None unless all were on the outcome's terms, and
    at its price and effort."""
    rounds = results.rounds
    deals = rounds[rounds["accepted"] & (rounds["contract"] == outcome["contract"])]
    if "retailer_moved_by" in deals:
        deals = deals[deals["retailer_moved_by"] != "stand-in"]
    held = [*results.term_names, *(name for name in chosen_besides_order(results) if name in deals)]
    same_terms = all(np.allclose(deals[name], outcome[name], equal_nan=True) for name in held)
    return float(deals["order"].mean()) if len(deals) and same_terms else None


def _by_own_preference(results: Results, role: str, most_profitable: list[str]) -> str:
    """A sentence if the firm's own preference ranks another contract's rounds higher."""
    if has_population(results) or results.scenario[role]["preference"]["kind"] == "risk_neutral":
        return ""
    scores = played_rounds(results).groupby("contract", sort=False)[f"{role}_utility"].mean()
    top = scores.max()
    if np.isnan(top) or np.isclose(scores[most_profitable], top, rtol=_LEVEL).any():
        return ""
    return f" By its own preference, its deals scored best under {scores.idxmax()}."


def _final_beliefs(beliefs: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    """For each contract: its label, the likeliest candidate at the end, and since when."""
    for label, own in beliefs.groupby("contract", sort=False):
        rows = own.loc[own.groupby("round")["probability"].idxmax()].to_dict("records")
        last = rows[-1]
        rounds_in_doubt = (
            row["round"]
            for row in rows
            if row["candidate"] != last["candidate"] or row["probability"] < 0.95
        )
        since = max(rounds_in_doubt, default=0) + 1
        when = f"from round {since}" if since <= last["round"] else "in no round"
        yield str(label), last["candidate"], when


def sweep_earnings(results: Results) -> list[str]:
    """For each firm, the contract under which it earned most at the most points of a sweep."""
    summary = results.summary
    if summary["contract"].nunique() < 2:
        return []
    sentences = []
    for role in ROLES:
        profits = summary[f"{role}_profit"]
        wins = np.isclose(profits, profits.groupby(summary["point"]).transform("max"))
        counts = pd.Series(wins, summary.index).groupby(summary["contract"], sort=False).sum()
        names = listed([str(label) for label in counts.index[counts == counts.max()]])
        firm = f"{role}s" if has_population(results) else f"the {role}"
        sentences.append(
            f"As played, {firm} earned most under {names} at {counts.max():,} of "
            f"{summary['point'].nunique():,} points."
        )
    return sentences
