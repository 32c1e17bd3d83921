"""What the contracts would have earned over the last periods of a history."""

import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content.sentences import money
from nvgame.report.section import Plot, Points, Section, Selection, Table
from nvgame.report.wording import amount, listed, number, percent

_MOST_DRAWN = 120


def is_replay(results: Results) -> bool:
    return "retailer_expected" in results.rounds


def replay_finding(results: Results) -> list[str]:
    if not is_replay(results):
        return []
    means = _means(results)
    best = str(means["retailer_profit"].idxmax())
    earned, promised = (
        money(results, means[f"retailer_{key}"][best]) for key in ("profit", "expected")
    )
    others = [
        f"{money(results, v)} under {k}" for k, v in means["retailer_profit"].items() if k != best
    ]
    found = (
        f"Replayed over {_span(results)}, the retailer would have earned {earned} a period under "
        f"{best}, where {promised} was promised"
        + f", against {listed(others)}" * bool(others)
        + "."
    )
    if "plain" in means:
        gain = means["retailer_profit"][best] - means["plain"][best]
        plain = means["plain"][best]
        share = f" ({percent(abs(gain) / plain)})" if plain > 0 else ""
        size = f"{money(results, abs(gain), 3)}{share} {'more' if gain >= 0 else 'less'}"
        found += f" Under {best} that is {size} than by ignoring the pattern."
    return [found]


def replay_section(results: Results) -> Section:
    means = _means(results)
    scale = results.benchmarks["typical_profit"]
    columns = {
        f"{role}_{key}": f"{role.capitalize()} {word}"
        for role in ROLES
        for key, word in (("expected", "promised"), ("profit", "earned"))
    }
    columns |= {"plain": "Retailer, ignoring the pattern"} if "plain" in means else {}
    rows = [
        [str(label), percent(row["accepted"]), *(amount(row[name], scale) for name in columns)]
        for label, row in means.iterrows()
    ]
    findings = [
        f"The rounds are {_span(results)}, with their real demand. In each, the firms knew only "
        "the periods before it. Fixed terms stayed, and free ones were negotiated anew."
    ]
    first = results.rounds.query("replication == 1")
    if censored := int(first.drop_duplicates("round")["censored"].sum()):
        findings.append(
            f"In {number(censored)} of them the shop sold out. Its sales stand for demand there, "
            "so a larger order may have earned more than is shown."
        )
    plots: dict[tuple[str, ...], Plot] = {
        (str(label),): _orders(own) for label, own in first.groupby("contract", sort=False)
    }
    table = Table("Profit in a period, on average", ["Contract", "Deals", *columns.values()], rows)
    return Section(
        "The replay", findings, [Selection(["Contract"], plots), _earnings(first)], [table]
    )


def _means(results: Results) -> pd.DataFrame:
    columns = [f"{role}_{key}" for role in ROLES for key in ("profit", "expected")]
    means = results.rounds.groupby("contract", sort=False)[["accepted", *columns]].mean()
    if results.without_pattern.empty:
        return means
    return means.assign(plain=results.without_pattern.groupby("contract")["retailer_profit"].mean())


def _span(results: Results) -> str:
    rounds = results.rounds
    span = f"the history's last {number(rounds['round'].max())} periods"
    if "date" not in rounds:
        return span
    return f"{span} ({rounds['date'].min():%Y-%m-%d} to {rounds['date'].max():%Y-%m-%d})"


def _orders(rounds: pd.DataFrame) -> Plot:
    shown = rounds.tail(_MOST_DRAWN)
    caption = "Orders against demand"
    caption += f", in the last {_MOST_DRAWN} periods." if len(rounds) > len(shown) else "."
    lines = {"order": _points(shown, shown["order"])}
    marks = {"demand": _points(shown, shown["demand"])}
    return Plot(_axis(rounds), "Units", caption, lines=lines, marks=marks, x_dates="date" in rounds)


def _earnings(rounds: pd.DataFrame) -> Plot:
    lines = {}
    for label, own in rounds.groupby("contract", sort=False):
        ahead = (own["retailer_profit"] - own["retailer_expected"]).cumsum()
        lines[str(label)] = _points(own, ahead)[:: len(own) // 400 + 1]
    caption = (
        "The retailer's profit so far, less what was promised. Below 0, the promise was too high."
    )
    return Plot(
        _axis(rounds), "Earned less promised", caption, lines=lines, x_dates="date" in rounds
    )


def _axis(rounds: pd.DataFrame) -> str:
    return "Date" if "date" in rounds else "Round"


def _points(rounds: pd.DataFrame, values: "pd.Series[float]") -> Points:
    when = 1000 * rounds["date"].astype("int64") if "date" in rounds else rounds["round"]
    return list(zip(when, values, strict=True))
