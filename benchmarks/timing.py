"""Timing two pieces of work side by side, and printing their ratio."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

Answer = TypeVar("Answer")


class Comparison(NamedTuple):
    work: str
    against: str
    cost: float
    other_cost: float
    goal: float | None
    """The highest ratio of the two costs that is aimed for."""


def fastest(work: Callable[[], Answer], repeats: int = 3) -> tuple[float, Answer]:
    """The least of several times, in seconds, and the answer. Each repeat starts from scratch."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def show(comparisons: Iterable[Comparison]) -> None:
    for row in comparisons:
        ratio = row.cost / row.other_cost
        verdict = ""
        if row.goal is not None:
            verdict = f"; goal {row.goal:.3g}, {'met' if ratio <= row.goal else 'MISSED'}"
        print(f"{row.work}, against {row.against}")
        print(f"    {row.cost:.4g} / {row.other_cost:.4g} = {ratio:.3g}{verdict}", flush=True)
