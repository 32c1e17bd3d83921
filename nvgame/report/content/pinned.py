"""One scenario's equilibria, set against those of another."""

from collections.abc import Iterator, Mapping
from typing import Any

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content.sentences import Row, short_status
from nvgame.report.section import Section, Table
from nvgame.report.wording import amount, listed, number, part, percent, words

_MOST_CHANGES = 8
_MOST_DEALS = 12


def pinned_section(results: Results, pinned: Results) -> Section:
    """What differs between the two scenarios, and what that does to each deal that both have."""
    changes = list(_changes(pinned.scenario, results.scenario, ""))
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES:] = [f"{len(changes) - _MOST_CHANGES} more"]
    finding = f"Changed: {listed(changes)}." if changes else "Nothing has changed yet."
    before = _by_deal(pinned)
    now = _by_deal(results)
    shared = [deal for deal in now if deal in before]
    several = len({deal[1:] for deal in now}) > 1
    scale = results.benchmarks["typical_profit"]
    rows = []
    for deal in shared[:_MOST_DEALS]:
        old, new = before[deal], now[deal]
        rows.append(
            [
                f"{deal[0]}: {deal[1]} to {deal[2]}" if several else deal[0],
                _from_to(number(old["order"]), number(new["order"])),
                *(
                    _from_to(amount(old[f"{role}_mean"], scale), amount(new[f"{role}_mean"], scale))
                    for role in ROLES
                ),
                _from_to(percent(old["efficiency"]), percent(new["efficiency"])),
                _from_to(short_status(old), short_status(new)),
            ]
        )
    profits = [f"{role.capitalize()} expects" for role in ROLES]
    headings = ["Contract", "Order", *profits, "Efficiency", "Coordinated"]
    note = "Each cell goes from the pinned state to the present one."
    if len(rows) < len(now):
        note += f" It shows {len(rows):,} of the {len(now):,} deals."
    tables = [Table("", headings, rows, (0, 5), note)] if changes and rows else []
    return Section("Against the pinned state", [finding], tables=tables)


def _by_deal(results: Results) -> dict[tuple[str, str, str], Row]:
    rows = results.outcomes.to_dict("records")
    return {(row["contract"], row["manufacturer"], row["retailer"]): row for row in rows}


def _from_to(before: str, after: str) -> str:
    return after if before == after else f"{before} → {after}"


def _changes(before: Any, after: Any, name: str) -> Iterator[str]:
    """A phrase for each key whose value differs between two scenarios."""
    if before == after:
        return
    if _are_alike(before, after):
        for key in {**before, **after}:
            yield from _changes(before.get(key), after.get(key), f"{name} {words(key)}".strip())
    elif _are_alike_lists(before, after):
        for old, new in zip(before, after, strict=True):
            yield from _changes(old, new, words(str(new.get("name") or new.get("kind") or name)))
    else:
        yield f"{name} from {_shown(before)} to {_shown(after)}"


def _are_alike(before: Any, after: Any) -> bool:
    """Whether both are tables of one kind, and so can be compared key by key."""
    if not (isinstance(before, Mapping) and isinstance(after, Mapping)):
        return False
    return before.get("kind") == after.get("kind") and before.get("source") == after.get("source")


def _are_alike_lists(before: Any, after: Any) -> bool:
    if not (isinstance(before, list) and isinstance(after, list) and len(before) == len(after)):
        return False
    return all(map(_are_alike, before, after))


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return value.get("source") or (part(value) if "kind" in value else "a table")
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]" if len(value) < 3 else f"{len(value):,} entries"
    if value is None:
        return "unset"
    return number(value, 6) if isinstance(value, float) else str(value)
