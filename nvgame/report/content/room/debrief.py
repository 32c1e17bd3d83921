"""One person's moves against the best ones, and what the difference cost."""

import math
from collections.abc import Iterator

import pandas as pd

from nvgame.core import other
from nvgame.experiment import Results
from nvgame.report.content.room.class_results import decisions, is_bargaining, round_by_round
from nvgame.report.content.sentences import Row
from nvgame.report.section import Report, Section, Table
from nvgame.report.wording import amount, number, words


def debrief(results: Results, player: str) -> Report:
    players = results.players
    found = players[players["player"] == player] if len(players) else players
    if found.empty:
        return Report("", ["You finished no round that counts."], [], [])
    (standing,) = found.to_dict("records")
    rows = results.debriefs[results.debriefs["player"] == player].to_dict("records")
    scale = results.benchmarks["typical_profit"]
    figures = [round_by_round(each, "yours") for each in decisions(results, player)]
    tables = [
        Table(
            f"Under {label}",
            ["Round", "As played", "The best", "Cost", "Earned"],
            [_cells(results, row) for row in rows if row["contract"] == label],
            (1, 2),
        )
        for label in dict.fromkeys(row["contract"] for row in rows)
    ]
    luck = amount(abs(standing["luck"]), scale)
    lead = [
        f"You earned {amount(standing['earnings'], scale)} in all. The luck of the seasons "
        f"{'added' if standing['luck'] >= 0 else 'took away'} {luck}.",
        " ".join(_skill(results, standing)),
    ]
    section = Section("Your moves against the best", [_method(results, standing)], figures, tables)
    return Report("", [each for each in lead if each], [section], [])


def _skill(results: Results, standing: Row) -> Iterator[str]:
    """Sentences on any breaches, on the cost of a person's moves, and on its rank."""
    if breaches := standing["breaches"]:
        yield f"You broke your firm's limits in {breaches:,} of {standing['own_rounds']:,} rounds."
    if pd.notna(standing["cost"]):
        cost = standing["cost"] * (standing["own_rounds"] - breaches)
        total = amount(abs(cost), 100 * results.benchmarks["typical_profit"])
        verb = "cost" if cost >= 0 or total == "0" else "gained"
        whose = "your others" if breaches else "yours"
        yield f"Against the best moves, {whose} {verb} you {total}."
    players = results.players
    league = players[(players["role"] == standing["role"]) & players["rank"].notna()]
    league = league[league["contract"] == standing["contract"]]
    if pd.notna(standing["rank"]) and len(league) > 1:
        yield f"That ranks you {number(standing['rank'])} of {len(league):,} {standing['role']}s."


def _method(results: Results, standing: Row) -> str:
    play = results.scenario["play"]
    said = "A cost is by your firm's aim, and before demand is known, so luck has no part in it."
    if is_bargaining(results):
        return f"{said} The best is the deal that rational firms would make at once."
    if standing["role"] == play["leader"]:
        partner = other(standing["role"])
        return f"{said} An offer is judged by how a rational {partner} would have responded."
    return said


def _cells(results: Results, row: Row) -> list[str]:
    scale = results.benchmarks["typical_profit"]
    played = _deal(results, row, "") if row["moved_by"] == "person" else "a stand-in moved"
    best = _deal(results, row, "best_") if row["best_accepted"] else "no deal"
    cost = ""
    if row["counts"]:
        cost = "broke a limit" if math.isinf(row["cost"]) else amount(row["cost"], 100 * scale, 3)
    return [str(row["round"]), played, best, cost, amount(row["earnings"], scale)]


def _deal(results: Results, row: Row, prefix: str) -> str:
    """The terms and decisions as played or, with a prefix, the best. Only the first of those two
    repeats terms that both have."""
    if not prefix and not row["offered"]:
        return "no offer"
    names = [
        name
        for name in results.term_names
        if pd.notna(row.get(prefix + name))
        and (name != "side_payment" or row[prefix + name])
        and not (prefix and row.get(name) == row[prefix + name])
    ]
    is_deal = row[f"{prefix}accepted"]
    if prefix and not names and pd.isna(row.get("best_order_on_these_terms")):
        return "a deal on these terms"
    names += [name for name in ("order", "price", "effort") if is_deal and prefix + name in row]
    parts = [f"{words(name)} {number(row[prefix + name])}" for name in names]
    if pd.notna(chosen := row.get(f"{prefix}chosen_contract")):
        parts.insert(0, words(chosen))
    failure = "accepted and then withdrawn" if row["withdrawn"] else "refused"
    return ", ".join(parts if is_deal else [*parts, failure])
