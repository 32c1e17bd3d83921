"""What a room's people did, against the theory, and their ranking."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import amount, listed, number, percent, words

_BEST = "the best"


class Decision(NamedTuple):
    """One thing that people chose under one contract."""

    contract: str
    name: str
    rows: pd.DataFrame
    """With the `round`, what was `chosen`, and the `best` in its place."""


def class_lead(results: Results) -> list[str]:
    """The opening paragraphs: who played, and how their choices differed from the best."""
    debriefs = results.debriefs
    if debriefs.empty:
        return ["The room was ended before any round was finished."]
    people = len(results.players)
    opening = f"{people:,} {'person' if people == 1 else 'people'} played."
    if stood_in := int((debriefs["moved_by"] == "stand-in").sum()):
        opening += (
            f" Stand-ins finished {stood_in:,} of their {len(debriefs):,} rounds, which are left "
            "out of their means and of the ranking."
        )
    phrases: dict[str, list[str]] = {}
    for each in decisions(results):
        chosen, best = (number(each.rows[column].mean()) for column in ("chosen", "best"))
        phrase = f"the mean {words(each.name)} was {chosen} where the best was {best}"
        phrases.setdefault(each.contract, []).append(phrase)
    return [opening, *(f"Under {label}, {listed(own)}." for label, own in phrases.items())]


def class_sections(results: Results) -> list[Section]:
    if results.debriefs.empty:
        return []
    note = (
        "Each point is a mean over the people who chose. The best order is that for the terms in "
        "front of each person, and the best terms are those of rational firms."
    )
    figures = [round_by_round(each) for each in decisions(results)]
    return [
        Section("The class against the theory", [note] * bool(figures), figures),
        Section("Each treatment", [], tables=[treatment_table(results)]),
        ranking_section(results),
    ]


def decisions(results: Results, player: str | None = None) -> Iterator[Decision]:
    """Each term, order, price and effort that was open to the people, or to one `player`."""
    rows = results.debriefs
    rows = rows[rows["counts"] & ((rows["player"] == player) if player is not None else True)]
    play = results.scenario["play"]
    bargains = is_bargaining(results)
    labels = results.outcomes["contract"].unique()
    given = dict(zip(labels, results.scenario["contracts"], strict=False))
    for label in labels:
        own = rows[rows["contract"] == label]
        offers = own[own["accepted"] if bargains else own["role"] == play["leader"]]
        for name in results.term_names:
            if label in given and not isinstance(given[label].get(name), int | float):
                yield from _decision(label, name, offers, f"best_{name}")
        deals = own[own["accepted"]]
        if "order" not in results.scenario["retailer"]:
            yield from _decision(label, "order", deals, "best_order_on_these_terms")
        for name in ("price", "effort"):
            retailers = deals[deals["role"] == "retailer"]
            yield from _decision(label, name, retailers, f"best_{name}_on_these_terms")


def is_bargaining(results: Results) -> bool:
    return bool(results.scenario["play"]["protocol"]["kind"] == "alternating_offers")


def _decision(label: str, name: str, rows: pd.DataFrame, best: str) -> Iterator[Decision]:
    """The decision in a column, unless no row has both it and the best."""
    table = rows.reindex(columns=["round", name, best]).astype(float).dropna()
    if len(table):
        yield Decision(label, name, table.set_axis(["round", "chosen", "best"], axis=1))


def round_by_round(decision: Decision, who: str = "the class") -> Plot:
    means = decision.rows.groupby("round").mean().reset_index()
    lines = {
        name: means[["round", column]].to_numpy().tolist()
        for name, column in ((who, "chosen"), (_BEST, "best"))
    }
    title = words(decision.name).capitalize()
    values = means[["chosen", "best"]].to_numpy()
    ends = min(values.min(), 0), max(values.max(), 0)
    span = ends if ends[0] < ends[1] else None
    return Plot(f"Round, under {decision.contract}", title, "", lines, small=True, y_range=span)


def treatment_table(results: Results) -> Table:
    """What came of each treatment's meetings, beside its equilibrium."""
    rounds = results.rounds
    rounds = rounds[(rounds[[f"{role}_moved_by" for role in ROLES]] != "stand-in").all(axis=1)]
    scale = results.benchmarks["typical_profit"]
    rows = []
    for theory in results.outcomes.to_dict("records"):
        own = rounds[rounds["contract"] == theory["contract"]]
        if own.empty:
            continue
        played = [amount(own[f"{role}_expected"].mean(), scale) for role in ROLES]
        rates = [percent(own[column].mean()) for column in ("accepted", "efficiency")]
        rows.append([theory["contract"], "as played", *rates, *played])
        expected = [amount(theory[f"{role}_mean"], scale) for role in ROLES]
        rates = [percent(theory[column]) for column in ("accepted", "efficiency")]
        rows.append(["", "in theory", *rates, *expected])
    headings = ["Contract", "", "Deals", "Efficiency", "Retailer expects", "Manufacturer expects"]
    note = (
        "Profits are those to be expected from each deal, so the luck of the seasons has no part "
        "in them. Efficiency is the chain's expected gain as a share of the best possible."
    )
    if is_bargaining(results):
        note += " Both are before any cost of delay."
    return Table("", headings, rows, (0, 1), note)


def ranking_section(results: Results) -> Section:
    """A table for each role and, where people met only one, for each treatment.

    Whoever was removed is left out, since the nickname may have been the reason.
    """
    players = results.players[~results.players["removed"].astype(bool)]
    breaches = ["breaches"] if players["breaches"].any() else []
    scale = results.benchmarks["typical_profit"]
    tables = []
    for (role, label), league in players.groupby(["role", "contract"], sort=False):
        rows = [
            [
                number(row["rank"]) if pd.notna(row["rank"]) else "none",
                row["player"],
                *(number(row[column]) for column in breaches),
                amount(row["cost"], 100 * scale, 3) if pd.notna(row["cost"]) else "",
                number(row["own_rounds"]),
                *(amount(row[column], scale) for column in ("earnings", "luck")),
            ]
            for row in league.to_dict("records")
        ]
        title = f"{str(role).capitalize()}s" + (f" under {label}" if label else "")
        headings = ["Rank", "Player", *map(str.capitalize, breaches)]
        headings += ["Cost a round", "Rounds", "Earned", "Of which luck"]
        tables.append(Table(title, headings, rows, (0, 1)))
    finding = (
        "Players are ranked by what their own moves cost them against the best ones, before demand "
        "was known. Luck is what the seasons added to the profit that their deals would expect."
    )
    if breaches:
        finding += (
            " A breach is a round in which a player broke its firm's limits. Fewer breaches rank "
            "first, and the cost is that of the other rounds."
        )
    return Section("The ranking", [finding], tables=tables)
