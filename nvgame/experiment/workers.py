"""Working through parts in batches: here, in local processes, or on a Dask cluster."""

import gc
import logging
import os
import pickle
import signal
import threading
import time
import warnings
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
from functools import partial
from importlib import import_module
from typing import Any, TypeAlias

import cloudpickle

from nvgame.core import InputError
from nvgame.experiment.point import Part
from nvgame.experiment.rows import Record
from nvgame.experiment.serialise import Experiment, deserialise, serialise

Job: TypeAlias = Callable[[Experiment, Sequence[Part]], list[Record]]

_BATCH_SECONDS = 0.4
"""Long enough to hide the cost of sending a batch, and so short that a kill loses little."""
_MOST_DEATHS_IN_A_ROW = 20
_LOST = "the cluster was lost. What was stored is safe, and the same command goes on."


class Workers:
    """By itself, one worker: this process."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment

    def each(self, job: Job, parts: Sequence[Part]) -> Iterator[list[Record]]:
        """The records of each batch, as it is finished."""
        done = 0
        size = 1
        while batch := parts[done : done + size]:
            seconds, records = _timed(job, self._experiment, batch)
            done = done + len(batch)
            size = _next_size(len(batch), seconds)
            yield records


class _Pool(Workers):
    def __init__(
        self, serialised: bytes, start: Callable[[], Executor], width: Callable[[], int]
    ) -> None:
        self.serialised = serialised
        self._start = start
        self._width = width
        self.executor = start()

    def each(self, job: Job, parts: Sequence[Part]) -> Iterator[list[Record]]:
        """When a worker dies, the parts in hand are tried one by one, to find any culprit."""
        suspects = deque[Part]()
        running = dict[Future[Any], tuple[Sequence[Part], bool]]()
        done = 0
        size = 1
        deaths = 0
        while done < len(parts) or suspects or running:
            if suspects and not running:
                suspect = [suspects.popleft()]
                running[self._submit(job, suspect)] = suspect, True
            alone = suspects or any(lone for _, lone in running.values())
            while not alone and done < len(parts) and len(running) < 2 * (width := self._width()):
                portion = parts[done : done + min(size, (len(parts) - done) // (2 * width) + 1)]
                running[self._submit(job, portion)] = portion, False
                done += len(portion)
            while not (finished := wait(running, 5, FIRST_COMPLETED).done):
                self._width()  # It notices a cluster that is empty or gone.
            for future in finished:
                held, lone = running.pop(future)
                try:
                    seconds, records = future.result()
                except CancelledError:
                    raise InputError(_LOST) from None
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
                            Record(*held[0], failure="its worker died, perhaps for lack of memory")
                        ]
                else:
                    size = _next_size(len(held), seconds)
                    deaths = 0
                    yield records

    def _submit(self, job: Job, parts: Sequence[Part]) -> Future[Any]:
        try:
            return self.executor.submit(_remote, job, self.serialised, parts)
        except BrokenExecutor:
            self.executor = self._start()
            return self.executor.submit(_remote, job, self.serialised, parts)


@contextmanager
def workers_for(experiment: Experiment, count: int, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is not None:
        client = _client(scheduler)
        with _quiet("distributed", "tornado", "asyncio"), client:
            executor = client.get_executor(pure=False)
            try:
                serialised = serialise(experiment, remote=True)
                yield _Pool(serialised, lambda: executor, partial(_threads, client, scheduler))
            except Exception as error:
                if client.status == "running" and not isinstance(error, OSError):
                    raise
                raise InputError(_LOST) from None
    elif count > 1:
        import loky  # Unlike the standard pool, it needs no guard round a user's script.

        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        pool = _Pool(
            serialise(experiment),
            lambda: loky.ProcessPoolExecutor(
                count, timeout=20, env=threads, initializer=_serve, initargs=(os.getpid(),)
            ),
            lambda: count,
        )
        try:
            yield pool
        finally:
            pool.executor.shutdown(kill_workers=True)  # type: ignore[call-arg]
    else:
        yield Workers(experiment)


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


def _threads(client: Any, scheduler: str) -> int:
    if not (count := sum(client.nthreads().values())):
        warnings.warn(
            f"The cluster at '{scheduler}' has no workers. Waiting for some.", stacklevel=1
        )
    return max(count, 1)


@contextmanager
def _quiet(*libraries: str) -> Iterator[None]:
    """They log a traceback for each lost connection, of which one message says enough."""
    names = [name for name in logging.root.manager.loggerDict if name.startswith(libraries)]
    levels = {logger: logger.level for logger in map(logging.getLogger, [*libraries, *names])}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _serve(parent: int) -> None:
    """Set a local worker up to leave Ctrl-C to the main process, and to end when that does."""

    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # Elsewhere a parent's number outlives it, and only idle workers leave.
        threading.Thread(target=follow, daemon=True).start()
    import_module("nvgame.simulation")
    gc.freeze()  # Loky may collect garbage every second, and the libraries' objects take 0.1 s.


def _remote(job: Job, serialised: bytes, parts: Sequence[Part]) -> tuple[float, list[Record]]:
    seconds, records = _timed(job, deserialise(serialised), parts)
    for record in (record for record in records if record.error):
        try:
            pickle.loads(cloudpickle.dumps(record.error))
        except Exception:  # The rounds must get back, even if the error cannot.
            record.error = RuntimeError(record.failure)
    return seconds, records


def _timed(job: Job, experiment: Experiment, parts: Sequence[Part]) -> tuple[float, list[Record]]:
    start = time.perf_counter()
    records = job(experiment, parts)
    return time.perf_counter() - start, records


def _next_size(size: int, seconds: float) -> int:
    return max(min(int(size * _BATCH_SECONDS / max(seconds, 1e-6)), 4 * size), 1)
