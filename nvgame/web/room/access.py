"""Who a request is from, and how fast codes can be guessed."""

import asyncio
import time
from collections import defaultdict, deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.exceptions import HTTPException
from starlette.requests import Request

from nvgame.room.hosted import HostedRoom, WrongCodeError
from nvgame.room.keys import HOST
from nvgame.room.roster import Person

WRONG_CODES_A_MINUTE = 60
_SECONDS_FOR_A_TRY = 0.25


def person_of(request: Request, hosted: HostedRoom) -> Person:
    """The player whose token a request bears. Any other request is refused."""
    holder = _holder(request, hosted)
    if holder == HOST:
        raise HTTPException(403, "This is for players, and that is the host's token.")
    return hosted.room.roster.numbered(holder)


def require_host(request: Request, hosted: HostedRoom) -> None:
    if _holder(request, hosted) != HOST:
        raise HTTPException(403, "Only the host may do this.")


def _holder(request: Request, hosted: HostedRoom) -> int:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    holder = hosted.holder_of(token.strip()) if scheme.lower() == "bearer" else None
    if holder is None:
        raise HTTPException(401, "This needs a token of this room.")
    return holder


class CodeLimit:
    """Slows down an address that has sent many wrong codes.

    A whole class may share one address, so it is never shut out: a right code only waits its turn.
    """

    def __init__(self) -> None:
        self._wrong = defaultdict[str, deque[float]](lambda: deque(maxlen=WRONG_CODES_A_MINUTE))
        self._turns = defaultdict[str, asyncio.Lock](asyncio.Lock)

    @asynccontextmanager
    async def trying(self, request: Request) -> AsyncIterator[None]:
        """Wait until this request may try a code, and count any WrongCodeError."""
        address = request.client.host if request.client else ""
        wrong = self._wrong[address]
        is_over = len(wrong) == WRONG_CODES_A_MINUTE and time.monotonic() - wrong[0] < 60
        if is_over:
            async with self._turns[address]:
                await asyncio.sleep(_SECONDS_FOR_A_TRY)
        try:
            yield
        except WrongCodeError:
            wrong.append(time.monotonic())
            if is_over:
                raise HTTPException(429, "That code is wrong too. Ask the host for it.") from None
            raise
