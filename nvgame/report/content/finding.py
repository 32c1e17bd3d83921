"""The opening of a report: which contract serves each firm best."""

import math
from collections.abc import Iterator, Sequence

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content.replay import replay_finding
from nvgame.report.content.sentences import (
    Row,
    has_strategies,
    headline,
    leader,
    money,
    outcome_terms,
    status,
)
from nvgame.report.wording import acronyms, listed, percent

_LEVEL = 1e-5
"""Gains that differ by less than this share of the chain's profit are level."""


def lead(results: Results) -> list[str]:
    deals = results.outcomes[results.outcomes["accepted"]].to_dict("records")
    found = []
    if deals and "gains" in results.benchmarks:
        found = [_best_for(results, role, deals) for role in ROLES]
    found += [*_how_sure(results), *replay_finding(results), headline(results)]
    return [*_unfinished(results), *found, *_squeezed(results, deals), *_in_play(results)]


def _unfinished(results: Results) -> list[str]:
    causes = [f" It failed with: {cause}" for cause in results.failures["cause"]]
    missing = f" Replications missing: {results.missing_replications:,}." * bool(
        results.missing_replications
    )
    said = f"This run is not finished, so its rounds are only those played so far.{missing}"
    return [said + "".join(causes)] * bool(results.unfinished)


def _how_sure(results: Results) -> list[str]:
    if not (ranking := results.benchmarks.get("ranking")):
        return []
    shares = sorted(ranking["shares"].items(), key=lambda pair: -pair[1])
    if not shares[0][1]:
        return []
    wins = listed([f"{label} in {share:.0%}" for label, share in shares if share])
    verdict = "clear" if shares[0][1] >= 0.95 else "likely" if shares[0][1] >= 0.8 else "in doubt"
    return [
        f"The retailer's ranking of the fixed offers is {verdict}: over {ranking['resamples']} "
        f"resamples of the history, the best is {wins}."
    ]


def _best_for(results: Results, role: str, deals: Sequence[Row]) -> str:
    scale, baseline = results.benchmarks["typical_profit"], results.benchmarks["baseline"]
    gains = [float(results.benchmarks["gains"][row["contract"]][role]) for row in deals]
    best = [
        (row, g) for row, g in zip(deals, gains, strict=True) if g >= max(gains) - _LEVEL * scale
    ]
    if math.isinf(max(gains)):  # Then only the scores can tell them apart.
        top = max(row[f"{role}_utility"] for row, _ in best)
        best = [
            pair for pair in best if math.isclose(pair[0][f"{role}_utility"], top, rel_tol=_LEVEL)
        ]
    row, gain = min(best, key=lambda pair: pair[0]["pareto_gap"] // (_LEVEL * scale))
    names = listed([each["contract"] for each, _ in best])
    deal = f"{listed(outcome_terms(results, row)) or 'its terms'} ({status(row)})"
    if len(deals) == 1:
        opening = f"The only deal is {names}, at {deal}. " * (role == "retailer") + f"The {role}"
    elif len(best) == 1:
        opening = f"The {role} does best under {names}, at {deal}. It"
    else:
        opening = (
            f"The {role} does equally well under {names}. With {row['contract']} at {deal}, it"
        )
    sentence = f"{opening} expects {money(results, row[f'{role}_mean'])} a season"
    against = baseline or "a plain wholesale price"
    if row["contract"] == baseline:
        return f"{sentence}."
    if abs(gain) <= _LEVEL * scale:
        return f"{sentence}, and is as well off as under {against}."
    change = f"{money(results, abs(gain), 3)} " * math.isfinite(gain) + (
        "better off" if gain > 0 else "worse off"
    )
    neutral = results.scenario[role]["preference"]["kind"] == "risk_neutral"
    subject = "It" if neutral else "Allowing for risk, it"
    return f"{sentence}. {subject} is {change} than under {against}."


def _squeezed(results: Results, deals: Sequence[Row]) -> list[str]:
    """Why a retailer may get nothing, which surprises anyone who came to compare offers."""
    nothing = _LEVEL * results.benchmarks["typical_profit"]
    squeezed = any(abs(row["retailer_mean"]) < nothing for row in deals)
    if "gains" not in results.benchmarks or not squeezed or leader(results) == "retailer":
        return []
    return [
        "The manufacturer sets any term that the scenario leaves open, so the retailer may be left "
        "with nothing. To judge the offers that you have, fix their terms, or give the retailer a "
        "reservation."
    ]


def _in_play(results: Results) -> list[str]:
    """Where the firms are not rational, the rounds tell another story than the equilibria."""
    rational = not has_strategies(results)
    if (rational and "played_by_hand" not in results.benchmarks) or results.summary.empty:
        return []
    if not results.beliefs.empty:
        return list(_learnt(results))
    rates = results.summary["coordination_rate"].items()
    shares = listed([f"{percent(rate)} under {label}" for label, rate in rates])
    return [
        "That is for rational firms. As these firms played, the share of rounds that are "
        f"coordinated is {shares}."
    ]


def _learnt(results: Results) -> Iterator[str]:
    """What a learning manufacturer came to believe of its first retailer, in one replication."""
    beliefs, ends = results.beliefs, dict[str, list[str]]()
    beliefs = beliefs[
        (beliefs["replication"] == 1) & (beliefs["retailer"] == beliefs["retailer"][0])
    ]
    for label, own in beliefs.groupby("contract", sort=False):
        rows = own.loc[own.groupby("round")["probability"].idxmax()].to_dict("records")
        last = rows[-1]
        doubts = (
            r["round"]
            for r in rows
            if r["candidate"] != last["candidate"] or r["probability"] < 0.95
        )
        since = max(doubts, default=0) + 1
        when = f"from round {since}" if since <= last["round"] else "in no round"
        ends.setdefault(last["candidate"], []).append(f"{when} under {label}")
    yield "That is for informed firms. In the rounds, the manufacturer has to learn." + "".join(
        f" It comes to take the retailer for {acronyms(candidate)}, "
        f"and is 95% sure {listed(times)}."
        for candidate, times in ends.items()
    )
