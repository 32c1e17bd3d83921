"""The opening of a report: which contract serves each firm best."""

import math
import re
from collections.abc import Sequence

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content import as_played
from nvgame.report.content.fairness import social_roles
from nvgame.report.content.replay import replay_finding
from nvgame.report.content.sentences import (
    Row,
    headline,
    leader,
    money,
    outcome_terms,
    status,
)
from nvgame.report.wording import listed

_LEVEL = 1e-5
"""Gains that differ by less than this share of the chain's profit are level."""


def lead(results: Results) -> list[str]:
    """The opening paragraphs. Where the rounds depart from the equilibria, they come first."""
    deals = results.outcomes[results.outcomes["accepted"]].to_dict("records")
    if as_played.departs_from_equilibrium(results):
        found = _play_beside_theory(results, deals)
    else:
        found = [_best_for(results, role, deals) for role in ROLES if _comparable(results, deals)]
        found += [*_how_sure(results), *replay_finding(results), headline(results)]
    return [*unfinished(results), *found, *_squeezed(results, deals)]


def _comparable(results: Results, deals: Sequence[Row]) -> bool:
    """Whether there are deals, each with its cash value to the two firms."""
    return bool(deals) and "gains" in results.benchmarks


def _play_beside_theory(results: Results, deals: Sequence[Row]) -> list[str]:
    paragraphs = []
    for role in ROLES:
        paragraph = as_played.earnings(results, role)
        if _comparable(results, deals):
            best = _best_deals(results, role, deals)
            names = listed([row["contract"] for row, _ in best])
            expected = money(results, _nearest_to_pareto(results, best)[0][f"{role}_mean"])
            choice = f"do best under {names}, and " * (len(results.outcomes) > 1)
            paragraph += f" In theory, with rational firms, it would {choice}expect {expected}."
        paragraphs.append(paragraph)
    theory = headline(results).replace("Of the contracts tried, ", "", 1)
    theory = re.sub(r"^(No|The) ", lambda first: first[0].lower(), theory)
    paragraphs.append(f"{as_played.coordination(results)} In theory, with rational firms, {theory}")
    return [
        *paragraphs,
        *as_played.learning(results),
        *replay_finding(results),
        *_how_sure(results),
    ]


def unfinished(results: Results) -> list[str]:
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


def _best_deals(results: Results, role: str, deals: Sequence[Row]) -> list[tuple[Row, float]]:
    """The deals that serve a firm best, each with its gain over the baseline."""
    scale = results.benchmarks["typical_profit"]
    gains = [float(results.benchmarks["gains"][row["contract"]][role]) for row in deals]
    best = [
        (row, g) for row, g in zip(deals, gains, strict=True) if g >= max(gains) - _LEVEL * scale
    ]
    if math.isinf(max(gains)):  # Then only the scores can tell them apart.
        top = max(row[f"{role}_utility"] for row, _ in best)
        best = [
            pair for pair in best if math.isclose(pair[0][f"{role}_utility"], top, rel_tol=_LEVEL)
        ]
    return best


def _nearest_to_pareto(results: Results, best: list[tuple[Row, float]]) -> tuple[Row, float]:
    step = _LEVEL * results.benchmarks["typical_profit"]
    return min(best, key=lambda pair: pair[0]["pareto_gap"] // step)


def _best_for(results: Results, role: str, deals: Sequence[Row]) -> str:
    scale = results.benchmarks["typical_profit"]
    baseline = results.benchmarks["baseline"]
    best = _best_deals(results, role, deals)
    row, gain = _nearest_to_pareto(results, best)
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
    if baseline and all(each["contract"] != baseline for each in deals):
        return f"{sentence}. There is no deal under {baseline} to compare that with."
    if abs(gain) <= _LEVEL * scale:
        return f"{sentence}, and is as well off as under {against}."
    change = f"{money(results, abs(gain), 3)} " * math.isfinite(gain) + (
        "better off" if gain > 0 else "worse off"
    )
    return f"{sentence}. {_subject(results, role)} is {change} than under {against}."


def _subject(results: Results, role: str) -> str:
    """The start of a sentence on a firm's gain, with what that counts besides expected profit."""
    if role in social_roles(results):
        return "By its own preference, which weighs both firms' profits, it"
    neutral = results.benchmarks[role]["preference"]["kind"] == "risk_neutral"
    return "It" if neutral else "Allowing for risk, it"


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
