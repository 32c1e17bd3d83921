"""A process that does the slow work, one job at a time, and can be told to drop one.

A solve would block the event loop, and a thread cannot be stopped. A job is interrupted as Ctrl-C
would do it, so the process stays, with its libraries and all that it has solved.
"""

import _thread
import asyncio
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from nvgame.core import InputError

_SECONDS_TO_STOP = 2.0
"""If a job goes on for longer after it was dropped, the process is ended and started anew."""


class JobError(Exception):
    """A job raised something other than an InputError, or its process died."""


class Worker:
    """Runs functions in another process, which first calls `prepare`."""

    def __init__(self, prepare: Callable[[], None]) -> None:
        self._prepare = prepare
        self._turn = asyncio.Lock()
        self._jobs = 0
        self._start()

    async def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """The function's result. Cancelling the task that waits for it drops the job."""
        async with self._turn:
            if not self._process.is_alive():
                self._start()
            self._jobs += 1
            job = self._jobs, function, arguments
            reply = asyncio.ensure_future(asyncio.to_thread(_exchange, self._pipe, job))
            try:
                result, error = await asyncio.shield(reply)
            except asyncio.CancelledError:
                await self._drop(reply)
                raise
        if error is not None:
            raise error
        return result

    def close(self) -> None:
        """End the process, whatever it is doing."""
        self._process.kill()
        self._process.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, jobs = context.Pipe()
        drops, self._drops = context.Pipe(duplex=False)
        self._process = context.Process(
            target=_work, args=(jobs, drops, self._prepare), daemon=True
        )
        with _ctrl_c_ignored():  # The process inherits that, until it has a handler of its own.
            self._process.start()
        jobs.close()
        drops.close()

    async def _drop(self, reply: "asyncio.Future[Any]") -> None:
        """Interrupt the present job, and wait until the process is free or has been ended."""
        with suppress(OSError):
            self._drops.send(self._jobs)
        try:
            await asyncio.wait([reply], timeout=_SECONDS_TO_STOP)
        finally:
            if not reply.done():
                self.close()


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _exchange(pipe: Any, job: object) -> tuple[Any, Exception | None]:
    """The result of a job and its error, once the process has sent them."""
    try:
        pipe.send(job)
        return pipe.recv()
    except (EOFError, OSError):
        return None, JobError("The solver's process ended, perhaps for lack of memory.")


class _Interrupter:
    """In the worker: raises KeyboardInterrupt in a job that has been dropped, and in no other."""

    def __init__(self, drops: Any) -> None:
        self.running = 0
        self._dropped = -1
        self._drops = drops
        signal.signal(signal.SIGINT, lambda *_: self.check())
        threading.Thread(target=self._listen, daemon=True).start()

    def check(self) -> None:
        if self.running == self._dropped:
            self.running = 0
            raise KeyboardInterrupt

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._dropped = self._drops.recv()
                _thread.interrupt_main()
        os._exit(0)  # The server has gone.


def _work(jobs: Any, drops: Any, prepare: Callable[[], None]) -> None:
    """The worker's loop."""
    sys.stdout = sys.stderr  # Standard output is the command's own.
    interrupter = _Interrupter(drops)
    prepare()
    gc.freeze()  # The libraries' objects would make every collection slow.
    with suppress(EOFError, OSError):
        while True:
            number, function, arguments = jobs.recv()
            reply: tuple[Any, Exception | None]
            try:
                try:
                    interrupter.running = number
                    interrupter.check()
                    reply = function(*arguments), None
                finally:
                    interrupter.running = 0
            except KeyboardInterrupt:
                reply = None, JobError("It was dropped.")
            except InputError as error:
                reply = None, InputError(error.problem, error.key, error.file)
            except Exception as error:
                reply = None, JobError(f"{type(error).__name__}: {error}")
            jobs.send(reply)
