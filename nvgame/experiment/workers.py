"""Working through points in batches: here, in local processes, or on a Dask cluster."""

import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import contextmanager
from typing import Any, TypeAlias

from nvgame.core import InputError
from nvgame.experiment.rows import Record
from nvgame.experiment.serialise import deserialise, serialise
from nvgame.scenario import Scenario

Job: TypeAlias = Callable[[Scenario, Sequence[int]], list[Record]]

_BATCH_SECONDS = 0.4
"""Long enough to hide the cost of sending a batch, and so short that a kill loses little."""
_MOST_DEATHS_IN_A_ROW = 20


class Workers:
    """By itself, one worker: this process."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def each(self, job: Job, points: Sequence[int]) -> Iterator[list[Record]]:
        """The records of each batch, as it is finished."""
        done, size = 0, 1
        while batch := points[done : done + size]:
            seconds, records = _timed(job, self._scenario, batch)
            done, size = done + len(batch), _next_size(len(batch), seconds)
            yield records


class _Pool(Workers):
    def __init__(
        self, scenario: Scenario, start: Callable[[], Executor], width: Callable[[], int]
    ) -> None:
        self.serialised, self._start, self._width = serialise(scenario), start, width
        self.executor = start()

    def each(self, job: Job, points: Sequence[int]) -> Iterator[list[Record]]:
        """When a worker dies, the points in hand are tried one by one, to find any culprit."""
        suspects, running = deque[int](), dict[Future[Any], tuple[Sequence[int], bool]]()
        done, size, deaths = 0, 1, 0
        while done < len(points) or suspects or running:
            if suspects and not running:
                suspect = [suspects.popleft()]
                running[self._submit(job, suspect)] = suspect, True
            alone = suspects or any(lone for _, lone in running.values())
            while not alone and done < len(points) and len(running) < 2 * (width := self._width()):
                portion = points[done : done + min(size, (len(points) - done) // (2 * width) + 1)]
                running[self._submit(job, portion)] = portion, False
                done += len(portion)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                held, lone = running.pop(future)
                try:
                    seconds, records = future.result()
                except CancelledError:
                    raise InputError("the cluster was lost. Run the same again to go on.") from None
                except Exception as error:
                    if (
                        not isinstance(error, BrokenExecutor)
                        and type(error).__name__ != "KilledWorker"
                    ):
                        raise
                    if not lone:
                        suspects.extend(held)
                    elif (deaths := deaths + 1) > _MOST_DEATHS_IN_A_ROW:
                        raise InputError(
                            "the workers keep dying. Try one worker, to see why."
                        ) from None
                    else:
                        yield [
                            Record(held[0], failure="its worker died, perhaps for lack of memory")
                        ]
                else:
                    size, deaths = _next_size(len(held), seconds), 0
                    yield records

    def _submit(self, job: Job, points: Sequence[int]) -> Future[Any]:
        try:
            return self.executor.submit(_remote, job, self.serialised, points)
        except BrokenExecutor:
            self.executor = self._start()
            return self.executor.submit(_remote, job, self.serialised, points)


@contextmanager
def workers_for(scenario: Scenario, count: int, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is not None:
        with _client(scheduler) as client:
            executor = client.get_executor(pure=False)
            yield _Pool(scenario, lambda: executor, lambda: max(sum(client.nthreads().values()), 1))
    elif (count := min(count, scenario.points.size)) > 1:
        import loky  # Unlike the standard pool, it needs no guard round a user's script.

        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        # Idle workers leave, so none outlives a run that is killed.
        pool = _Pool(
            scenario,
            lambda: loky.ProcessPoolExecutor(
                count, timeout=20, env=threads, initializer=_ignore_interrupts
            ),
            lambda: count,
        )
        try:
            yield pool
        finally:
            pool.executor.shutdown(kill_workers=True)  # type: ignore[call-arg]
    else:
        yield Workers(scenario)


def _client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a cluster needs Dask. Install it with: pip install ".[cluster]"'
        ) from None
    try:
        return Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at '{scheduler}': {error}") from None


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process to deal with.


def _remote(job: Job, serialised: bytes, points: Sequence[int]) -> tuple[float, list[Record]]:
    return _timed(job, deserialise(serialised), points)


def _timed(job: Job, scenario: Scenario, points: Sequence[int]) -> tuple[float, list[Record]]:
    start = time.perf_counter()
    records = job(scenario, points)
    return time.perf_counter() - start, records


def _next_size(size: int, seconds: float) -> int:
    return max(min(int(size * _BATCH_SECONDS / max(seconds, 1e-6)), 4 * size), 1)
