"""From a sales file to one observation for each period."""

from nvgame.data.columns import further_columns
from nvgame.data.edges import note_edges
from nvgame.data.keys import SalesKeys
from nvgame.data.ledger import Ledger, read_ledger
from nvgame.data.periods import Sales
from nvgame.data.sold_out import sold_out
from nvgame.data.summing import Groups, by_period, each_row

__all__ = ["SalesKeys", "read_sales"]


def read_sales(keys: SalesKeys) -> Sales:
    ledger = read_ledger(keys)
    groups = by_period(ledger, keys.period) if keys.period else each_row(ledger)
    observations = _observations(ledger, groups)
    note_edges(ledger, groups, observations)
    flags = None if keys.sold_out is None else sold_out(ledger, groups, keys.sold_out)
    columns, upcoming = further_columns(ledger, groups, observations)
    return Sales(
        observations,
        _source(keys, ledger),
        ledger.notes,
        dates=groups.starts,
        period=groups.period,
        closed=ledger.closed,
        sold_out=flags,
        columns=columns,
        upcoming=upcoming,
    )


def _observations(ledger: Ledger, groups: Groups) -> list[float]:
    """Returns count against their own period alone, and demand is never below zero."""
    amounts = groups.span.amounts
    if ledger.keys.returns == "ignore":
        amounts = {number: amount for number, amount in amounts.items() if amount > 0}
    totals = [float(sum(amounts.get(row.number, 0) for row in rows)) for rows in groups.rows]
    if below := [total for total in totals if total < -1e-9]:
        ledger.notes.append(
            f"Periods with more returns than sales, each counted as zero: {len(below):,}. The "
            f"{-sum(below):,g} units over are taken off no other period, so if they undo an "
            "earlier sale, remove both rows or choose a longer period."
        )
    return [max(0.0, total) for total in totals]


def _source(keys: SalesKeys, ledger: Ledger) -> str:
    what = f"row '{keys.row}'" if keys.row else f"column '{keys.column}'"
    if not keys.row and not keys.column:
        what = "the rows" if keys.count_rows else "the values"
    parts = [f"{what} of {ledger.sheet.name}"]
    parts += [f"where {heading} {each}" for heading, each in (keys.where or {}).items()]
    bounds = {"by": keys.period, "since": keys.since, "until": keys.until}
    parts += [f"{word} {value}".replace("_", " ") for word, value in bounds.items() if value]
    return ", ".join(parts)
