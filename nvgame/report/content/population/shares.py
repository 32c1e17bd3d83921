"""Which types spread by imitation, and which died out."""

import math

import pandas as pd

from nvgame.experiment import Results
from nvgame.report.content.population.brevity import (
    MOST_FINDINGS,
    MOST_LINES,
    MOST_ROWS,
    extremes,
    left_out,
    some_of,
)
from nvgame.report.content.sentences import Row
from nvgame.report.section import Plot, Points, Section, Selection, Table
from nvgame.report.wording import percent

_MOST_POINTS = 200
_LUCK = 0.05
_UNCLEAR = "unclear"


def changes(results: Results) -> pd.DataFrame:
    """Each type's `first` and last `share`, and its `trend`, for the roles whose types changed."""
    shares = results.type_shares
    if shares.empty:
        return shares
    keys = [*["point"] * bool(results.swept), "contract", "role", "type"]
    by_type = shares.sort_values("round", kind="stable").groupby(keys, sort=False)["share"]
    shares = shares.assign(first=by_type.transform("first"))
    moved = shares.loc[(shares["share"] - shares["first"]).abs() > 1e-12, "role"]
    is_last = shares["round"] == shares.groupby(keys)["round"].transform("max")
    last = shares[is_last & shares["role"].isin(moved.unique())]
    return last.assign(
        change=last["share"] - last["first"], trend=[_trend(r) for r in last.to_dict("records")]
    )


def findings(results: Results) -> list[str]:
    """For each contract and role, a sentence or two on the shares that clearly changed."""
    last = changes(results)
    if last.empty:
        imitates = "imitation" in results.scenario["population"]
        drawn = " The table draws shows which drawn values spread." * (not results.draws.empty)
        return [f"Firms could imitate, but no type's mean share changed.{drawn}"] * imitates
    groups = list(last.groupby(["contract", "role"], sort=False))
    found = [_finding(str(label), str(role), rows) for (label, role), rows in groups]
    return found[:MOST_FINDINGS]


def sections(results: Results) -> list[Section]:
    last = changes(results)
    if last.empty:
        return []
    shares = results.type_shares.groupby(["contract", "role"], sort=False)
    plots: dict[tuple[str, ...], Plot] = {
        (str(label), f"{role}s"): _plot(shares.get_group((label, role)), rows)
        for (label, role), rows in last.groupby(["contract", "role"], sort=False)
    }
    figure = Selection(["Contract", "Among"], plots)
    return [Section("The shares of the types", [], [figure], tables(results))]


def tables(results: Results) -> list[Table]:
    last = changes(results)
    if last.empty:
        return []
    shown = extremes(last, ["contract", "role"], "change", MOST_ROWS // 2)
    rows = [
        [
            *(row[key] for key in ("contract", "role", "type")),
            percent(row["first"]),
            with_interval(row),
            row["trend"],
        ]
        for row in shown.to_dict("records")
    ]
    note = "In brackets is any 95% interval, over replications."
    note += left_out(shown, last, "change", "the last round of type_shares")
    headings = ["Contract", "Role", "Type", "First round", "Last round", "Trend"]
    return [Table("Each type's share of its role", headings, rows, (0, 1, 2, 5), note)]


def with_interval(row: Row) -> str:
    """A mean share, with its interval unless all replications agree."""
    ends = f" ({row['share_low']:.0%} to {row['share_high']:.0%})"
    return percent(row["share"]) + ends * (row["share_high"] - row["share_low"] > 1e-12)


def _trend(row: Row) -> str:
    """What became of a type, in a word or two, as far as the replications show it."""
    if not row["share_low"] > row["first"] and not row["share_high"] < row["first"]:
        return _UNCLEAR
    rose = row["share"] > row["first"]
    if math.isclose(row["share_low"], row["share_high"], abs_tol=1e-12):
        # Replications that all agree give no width. Under mere drift a share keeps its mean, so
        # Markov's inequality bounds the chance that each ends this far from its start.
        each = row["first"] / row["share"] if rose else (1 - row["first"]) / (1 - row["share"])
        if each ** row["replications"] > _LUCK:
            return _UNCLEAR
    if rose:
        return "took over" if row["share"] == 1 else "spread"
    return "died out" if row["share"] == 0 else "declined"


def _finding(label: str, role: str, types: pd.DataFrame) -> str:
    rows = types.sort_values("change", key=abs, ascending=False, kind="stable").to_dict("records")
    opening = f"Under {label}, among {role}s"
    count = rows[0]["replications"]
    clear = [row for row in rows if row["trend"] != _UNCLEAR]
    if not clear:
        row = rows[0]
        return (
            f"{opening}, no type clearly spread or declined. The largest change was that of "
            f"'{row['type']}', from {percent(row['first'])} to {with_interval(row)}, and with "
            f"{count:,} replication{'s' * (count > 1)} that may be drift."
        )
    said = [
        f"'{row['type']}' {row['trend']} (from {percent(row['first'])} to {percent(row['share'])})"
        for row in sorted(clear, key=lambda row: row["change"] < 0)
    ]
    found = f"{opening}, {some_of(said)} by round {rows[0]['round']:,}, in {count:,} replications."
    if unclear := len(rows) - len(clear):
        found += f" For {unclear:,} of the {len(rows):,} types, any change may be drift."
    if len(rows) * _LUCK > 0.5:
        found += " Among so many types, some will seem clear by luck."
    return found


def _plot(shares: pd.DataFrame, last: pd.DataFrame) -> Plot:
    """One role's shares by round, for the types whose share changed most."""
    drawn = last.loc[last["change"].abs().nlargest(MOST_LINES).index.sort_values(), "type"]
    final = shares["round"].max()
    step = -(-final // _MOST_POINTS)
    shares = shares[((shares["round"] - 1) % step == 0) | (shares["round"] == final)]
    lines: dict[str, Points] = {}
    bands: dict[str, Points] = {}
    for name in drawn:
        own = shares[shares["type"] == name].sort_values("round")
        mean, low, high = (
            own[["round", f"share{end}"]].to_numpy().tolist() for end in ("", "_low", "_high")
        )
        lines[name] = mean
        bands[name] = low + high[::-1]
    caption = "Each line is a mean over replications, and its band the 95% interval."
    caption *= bool(last["replications"].max() > 1)
    if len(drawn) < len(last):
        caption += f" Of {len(last):,} types, the {len(drawn)} that changed most are drawn."
    return Plot("Round", "Share of the role", caption.strip(), lines, bands=bands, y_range=(0, 1))
