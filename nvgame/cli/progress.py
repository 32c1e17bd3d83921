"""A sign of life on standard error, for a command that takes a while."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rich import progress
from rich.console import Console

_QUIET_ON_A_TERMINAL = 1.0
_QUIET_IN_A_LOG = 2.0
"""Seconds before anything is shown. On a terminal the line goes again, and so may come early."""
_LONGEST_SILENCE = 60.0


class Progress:
    """The time taken and, once it has been told, how many of a run's parts are done."""

    def __init__(self) -> None:
        self.done = 0
        self.total = 0
        self._started = time.monotonic()
        self._first_count: tuple[float, int] | None = None

    def count(self, done: int, total: int) -> None:
        self._first_count = self._first_count or (time.monotonic(), done)
        self.done = done
        self.total = total

    def __str__(self) -> str:
        now = time.monotonic()
        said = f"Working: {_duration(now - self._started)}"
        if self._first_count is None or self.total < 2:
            return said
        said += f", {self.done:,}/{self.total:,} parts"
        since, done_then = self._first_count
        if done_then < self.done < self.total:
            left = (now - since) / (self.done - done_then) * (self.total - self.done)
            said += f", about {_duration(left)} left"
        return said


@contextmanager
def working() -> Iterator[Progress]:
    """Show the progress of the work inside, unless it is quick. Print nothing meanwhile.

    A terminal gets one line that is kept up to date. A log gets a line now and then.
    """
    state = Progress()
    ended = threading.Event()
    console = Console(file=sys.__stderr__)
    show = _on_one_line if console.is_interactive else _line_by_line
    quiet = _QUIET_ON_A_TERMINAL if console.is_interactive else _QUIET_IN_A_LOG

    def watch() -> None:
        with suppress(OSError, ValueError):  # Standard error may have been closed.
            if not ended.wait(quiet):
                show(state, console, ended)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield state
    finally:
        ended.set()
        watcher.join()
    if state.total > 1:
        print(f"{state.done:,}/{state.total:,} parts are done.", file=sys.stderr)


def _on_one_line(state: Progress, console: Console, ended: threading.Event) -> None:
    columns = progress.SpinnerColumn("line"), progress.TextColumn("{task.fields[state]}")
    with progress.Progress(
        *columns, console=console, transient=True, refresh_per_second=4, redirect_stdout=False
    ) as line:
        line.add_task("", total=None, state=state)
        ended.wait()


def _line_by_line(state: Progress, console: Console, ended: threading.Event) -> None:
    silence = _QUIET_IN_A_LOG
    console.out(str(state), highlight=False)
    while not ended.wait(silence):
        console.out(str(state), highlight=False)
        silence = min(2 * silence, _LONGEST_SILENCE)


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:,.0f} min"
