"""A room's application: its pages, its routes, and the clock that times moves out."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from nvgame.core import InputError
from nvgame.room.hosted import HostedRoom, WrongCodeError
from nvgame.room.log import StorageError
from nvgame.room.room import OutOfTurnError
from nvgame.web.assets import FOLDER, asset_routes
from nvgame.web.guards import OwnPagesOnly, json_body, refused
from nvgame.web.room.access import CodeLimit
from nvgame.web.room.ending import Ending
from nvgame.web.room.host import HostRoutes
from nvgame.web.room.players import PlayerRoutes

Handler = Callable[[Request, dict[str, Any]], Awaitable[dict[str, Any]]]

MOST_BYTES = 10_000
_COMMANDS = ("start", "pause", "resume", "advance", "end", "remove", "settings")
_PAGES = {"/": "player.html", "/host": "host.html", "/projector": "projector.html"}
_STATUSES = {WrongCodeError: 403, OutOfTurnError: 409, StorageError: 503}
_TICK = 0.1
"""Seconds between looks at the clock."""


def room_app(hosted: HostedRoom, url: str, is_local: bool) -> Starlette:
    """The application for a room that players reach at this address."""
    ending = Ending(hosted)
    limit = CodeLimit()
    players = PlayerRoutes(hosted, ending, limit)
    host = HostRoutes(hosted, ending, limit, url, is_local)
    reading: dict[str, Handler] = {
        "view": players.view,
        "instructions": players.instructions,
        "debrief": players.debrief,
        "host": host.view,
        "results": host.results,
        "earnings": host.file,
        "report": host.file,
    }
    posting: dict[str, Handler] = {
        "join": players.join,
        "move": players.move,
        "preview": players.preview,
        "seat_code": host.seat_code,
        "projector": host.projector,
        **{kind: host.command(kind) for kind in _COMMANDS},
    }

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        clock = asyncio.create_task(_keep_time(hosted, ending))
        yield
        clock.cancel()

    routes = [
        *(_page(address, name) for address, name in _PAGES.items()),
        *(_route(name, handler, "GET") for name, handler in reading.items()),
        *(_route(name, handler, "POST") for name, handler in posting.items()),
        *asset_routes(),
    ]
    return Starlette(
        routes=routes,
        middleware=[Middleware(OwnPagesOnly, public=url)],
        exception_handlers={HTTPException: refused, InputError: _explained},
        lifespan=lifespan,
    )


async def _keep_time(hosted: HostedRoom, ending: Ending) -> None:
    while True:
        with suppress(InputError):  # Nothing has changed then, and the next tick tries again.
            hosted.time_out()
        ending.begin()
        await asyncio.sleep(_TICK)


def _page(address: str, name: str) -> Route:
    async def page(_: Request) -> Response:
        return FileResponse(FOLDER / "templates" / name)

    return Route(address, page)


def _route(name: str, handler: Handler, method: str) -> Route:
    async def respond(request: Request) -> Response:
        is_chunked = "transfer-encoding" in request.headers
        has_body = is_chunked or request.headers.get("content-length", "0") != "0"
        body = await json_body(request, MOST_BYTES) if has_body else {}
        return JSONResponse(await handler(request, body), headers={"Cache-Control": "no-store"})

    return Route(f"/api/{name}", respond, methods=[method])


def _explained(_: Request, error: Exception) -> Response:
    """The refusal for an InputError, with the `field` that it is about."""
    assert isinstance(error, InputError)
    is_a_clause = error.problem[:1].islower() and error.key
    text = f"{error.key.replace('_', ' ').capitalize()} " * bool(is_a_clause) + error.problem
    refusal = {"error": text, "field": error.key}
    readable = {key: value.encode(errors="replace").decode() for key, value in refusal.items()}
    return JSONResponse(readable, _STATUSES.get(type(error), 400))
