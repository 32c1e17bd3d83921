"""The sections on who played: the league of strategies, and what outside players were asked."""

import math
from typing import Any

from nvgame.experiment import Results
from nvgame.report.section import Bars, Section, Table
from nvgame.report.wording import number, percent

_MOST_ROWS = 40
_MOST_EXCHANGES = 12
_LONGEST = 300


def league_lead(results: Results) -> list[str]:
    found: list[str] = []
    for (role, label), rows in results.league.groupby(["role", "contract"], sort=False):
        if len(rows) > 1 and len(found) < 4:
            first, second = rows.head(2).to_dict("records")
            key = "profit" if math.isnan(first["attained"]) else "attained"
            clear = first[f"{key}_low"] > second[f"{key}_high"]
            margin = "clearly ahead of" if clear else "but its interval overlaps that of"
            found.append(
                f"Under {label}, the best {role} is {first['strategy']}, {margin} "
                f"{second['strategy']}."
            )
    return found


def league_tables(results: Results) -> list[Table]:
    headings = ["Strategy", "Share of the attainable gain", "Deal rate", "Coordination rate"]
    note = (
        "All meet the same seasons. The attainable gain is the firm's own in the deal of informed, "
        "rational firms. In brackets are 95% intervals, and illegal moves are per round."
    )
    return [
        Table(
            f"League of {role}s under {label}",
            [*headings, "Illegal moves"],
            [
                [
                    f"{row['rank']}. {row['strategy']}",
                    *(_share(row, key) for key in ("attained", "deal_rate", "coordination_rate")),
                    number(row["illegal_moves"], 2),
                ]
                for row in rows.head(_MOST_ROWS).to_dict("records")
            ],
            note=note,
        )
        for (role, label), rows in results.league.groupby(["role", "contract"], sort=False)
    ]


def league_sections(results: Results) -> list[Section]:
    figures = []
    for role, rows in results.league.groupby("role", sort=False):
        shares = rows.pivot(index="strategy", columns="contract", values="attained")
        shares = shares.loc[rows["strategy"].unique()[:_MOST_ROWS]]
        values = {str(label): {str(k): v for k, v in shares[label].items()} for label in shares}
        if shares.notna().any(axis=None):
            figures.append(Bars(f"{str(role).capitalize()}'s share of the gain", "", values))
    tables = league_tables(results)
    return [Section("The league", [], figures, tables)] if tables else []


def transcript_sections(results: Results) -> list[Section]:
    if (table := results.transcript).empty:
        return []
    finding = (
        f"Of {len(table):,} replies, {int((~table['legal']).sum()):,} could not be played. The "
        "results hold every prompt and reply in full, as the transcript."
    )
    rows = [
        [str(row["round"]), row["firm"], _cut(row["reply"]), row["fault"] or "played"]
        for row in table.head(_MOST_EXCHANGES).to_dict("records")
    ]
    first = Table("The first replies", ["Round", "Firm", "Reply", "Result"], rows, (1, 2, 3))
    return [Section("The replies", [finding], tables=[first])]


def _share(row: Any, key: str) -> str:
    value, low, high = (row[key + end] for end in ("", "_low", "_high"))
    if not math.isfinite(value):
        return "nothing to gain" if math.isnan(value) else "breaks a bound"
    return percent(value) + (f" ({low:.0%} to {high:.0%})" if high - low > 0.005 else "")


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
