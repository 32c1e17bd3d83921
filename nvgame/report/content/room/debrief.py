"""One person's moves against the best ones, and what the difference cost."""

import pandas as pd

from nvgame.core import other
from nvgame.experiment import Results
from nvgame.report.content.room.class_results import decisions, round_by_round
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
        *_skill(results, standing),
    ]
    section = Section("Your moves against the best", [_method(results, standing)], figures, tables)
    return Report("", lead, [section], [])


def _skill(results: Results, standing: Row) -> list[str]:
    """A sentence on the cost of a person's moves, and its rank."""
    if pd.isna(standing["cost"]):
        return []
    cost = standing["cost"] * standing["own_rounds"]
    total = amount(abs(cost), 100 * results.benchmarks["typical_profit"])
    verb = "cost" if cost >= 0 or total == "0" else "gained"
    said = f"Against the best moves, yours {verb} you {total}."
    players = results.players
    league = players[(players["role"] == standing["role"]) & players["rank"].notna()]
    league = league[league["contract"] == standing["contract"]]
    if pd.notna(standing["rank"]) and len(league) > 1:
        said += (
            f" That ranks you {number(standing['rank'])} of {len(league):,} {standing['role']}s."
        )
    return [said]


def _method(results: Results, standing: Row) -> str:
    play = results.scenario["play"]
    said = "A cost is by your firm's aim, and before demand is known, so luck has no part in it."
    if play["protocol"]["kind"] == "alternating_offers":
        return f"{said} The best is the deal that rational firms would make at once."
    if standing["role"] == play["leader"]:
        partner = other(standing["role"])
        return f"{said} An offer is judged by how a rational {partner} would have responded."
    return said


def _cells(results: Results, row: Row) -> list[str]:
    scale = results.benchmarks["typical_profit"]
    played = _deal(results, row, "") if row["moved_by"] == "person" else "a stand-in moved"
    best = _deal(results, row, "best_") if row["best_accepted"] else "no deal"
    cost = amount(row["cost"], 100 * scale, 3) if row["counts"] else ""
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
    names += [name for name in ("order", "price", "effort") if is_deal and prefix + name in row]
    parts = [f"{words(name)} {number(row[prefix + name])}" for name in names]
    return ", ".join(parts if is_deal else [*parts, "refused"])
