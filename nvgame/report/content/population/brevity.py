"""How a report stays short, however many types there are."""

from collections.abc import Sequence

import pandas as pd

from nvgame.report.wording import listed

MOST_ROWS = 24
MOST_LINES = 6
MOST_FINDINGS = 4
_MOST_NAMED = 3


def extremes(table: pd.DataFrame, by: Sequence[str], column: str, most: int) -> pd.DataFrame:
    """About `most` rows in their own order: all, or each group's highest and lowest in a column."""
    if len(table) <= most:
        return table
    groups = table.groupby(list(by), sort=False)[column]
    each_end = max(most // (2 * groups.ngroups), 1)
    ranks = groups.rank(method="first")
    return table[(ranks <= each_end) | (ranks > groups.transform("size") - each_end)]


def left_out(shown: pd.DataFrame, whole: pd.DataFrame, ranked_by: str, name: str) -> str:
    """A sentence on which rows are shown, unless all are."""
    if len(shown) == len(whole):
        return ""
    return (
        f" Shown are the highest and lowest by {ranked_by}. The results hold all {len(whole):,} "
        f"rows, as {name}."
    )


def some_of(items: Sequence[str]) -> str:
    """The first few items, and the number of the rest."""
    rest = len(items) - _MOST_NAMED
    return listed([*items[:_MOST_NAMED], f"{rest:,} more"] if rest > 1 else list(items))
