"""Timing two pieces of work side by side, and printing their ratio."""

import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple


class Comparison(NamedTuple):
    work: str
    against: str
    cost: float
    other_cost: float
    goal: float | None
    """The highest ratio of the two costs that is aimed for."""


def fastest(*works: Callable[[], Any], repeats: int = 3) -> list[tuple[float, Any]]:
    """Each work's least time in seconds, and its answer. They take turns, from scratch."""
    found = [(float("inf"), None)] * len(works)
    for _ in range(repeats):
        for place, work in enumerate(works):
            start = time.perf_counter()
            answer = work()
            found[place] = min(found[place][0], time.perf_counter() - start), answer
    return found


def show(comparisons: Iterable[Comparison]) -> None:
    for row in comparisons:
        ratio = row.cost / row.other_cost
        said = f"{1 / ratio:.3g} times faster" if ratio < 1 else f"{ratio:.3g} times as much"
        if row.goal is not None:
            goal = f"{1 / row.goal:.3g} times faster" if row.goal < 1 else f"at most {row.goal:g}"
            said += f" (goal: {goal}; {'met' if ratio <= row.goal else 'MISSED'})"
        print(f"{row.work}, against {row.against}")
        print(f"    {row.cost:.4g} / {row.other_cost:.4g}: {said}", flush=True)
