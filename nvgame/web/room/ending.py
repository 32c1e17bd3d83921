"""The results of a finished room: written once, and then shown."""

import asyncio
import threading
import warnings
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from nvgame.experiment import Results
from nvgame.report import write_report
from nvgame.report.content.names import in_words
from nvgame.room.hosted import HostedRoom
from nvgame.room.room import OutOfTurnError
from nvgame.room.saving import results_of

_LONGEST_WAIT = 20.0
"""Seconds for which the request that ends the game waits for its results."""


class Ending:
    """Writes the results in a thread, since judging every round can take a while."""

    def __init__(self, hosted: HostedRoom) -> None:
        self._hosted = hosted
        self._writing: Future[Results] | None = None

    @property
    def results(self) -> Results:
        """The results, with contracts in words. Before they are written it raises an error."""
        if self._writing is None or not self._writing.done():
            raise OutOfTurnError("The results come when the game is over.")
        if self._writing.exception():
            raise OutOfTurnError("The results could not be written. The host's page says why.")
        return self._writing.result()

    @property
    def problem(self) -> str | None:
        """Why the results could not be written, if they could not."""
        error = self._writing and self._writing.done() and self._writing.exception()
        if not error:
            return None
        return f"The results could not be written: {error} No move is lost. Reopen the room."

    def told(self, view: dict[str, Any]) -> dict[str, Any]:
        """A view that says "finished" only once the folder holds the results."""
        is_over = self._hosted.room.status == "finished"
        if is_over and not (self._writing and self._writing.done()):
            return view | {"status": "waiting", "scoring": True}
        return view

    def begin(self) -> None:
        """Begin to write the results, if the game is over and that has not been done."""
        if self._hosted.room.status == "finished" and self._writing is None:
            self._writing = Future()
            threading.Thread(target=self._write, args=[self._writing], daemon=True).start()

    async def written(self) -> None:
        """If the game is over, wait a while for its results."""
        self.begin()
        if self._writing is not None and not self._writing.done():
            waiting = asyncio.wrap_future(self._writing)
            await asyncio.wait([waiting], timeout=_LONGEST_WAIT)
            with suppress(asyncio.InvalidStateError):
                waiting.exception()  # It is told through `problem`, so asyncio need not log it.

    def _write(self, writing: Future[Results]) -> None:
        try:
            results = results_of(self._hosted.room, self._hosted.folder)
            write_report(self._hosted.folder)
            writing.set_result(in_words(results))
        except Exception as error:
            warnings.warn(f"The results could not be written: {error!r}", stacklevel=1)
            writing.set_exception(error)
