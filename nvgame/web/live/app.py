"""The live page's routes. Each posts JSON, and all but the page itself are jobs for the worker."""

import asyncio
from collections.abc import Awaitable
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from nvgame.core import InputError
from nvgame.scenario import Scenario, example_names
from nvgame.scenario.changes import path_of
from nvgame.web.assets import FOLDER, asset_routes
from nvgame.web.guards import OwnPagesOnly, json_body, refused
from nvgame.web.live import jobs
from nvgame.web.live.schema import form_schema
from nvgame.web.live.uploads import MOST_UPLOADED
from nvgame.web.room.opener import RoomOpener
from nvgame.web.worker import JobError, Worker

_MOST_BYTES = MOST_UPLOADED * 4 // 3 + 1_000_000
"""An upload comes as base64, which takes a third more room."""


def live_app(scenario: Scenario, worker: Worker, rooms: RoomOpener) -> Starlette:
    """The application, which opens with this scenario."""
    opening = {
        "schema": form_schema(),
        "examples": example_names(),
        "mostUploaded": MOST_UPLOADED,
        **jobs.opened(scenario),
    }

    async def page(_: Request) -> Response:
        return FileResponse(FOLDER / "templates" / "live.html")

    async def start(_: Request) -> Response:
        return JSONResponse(opening)

    async def job(request: Request) -> Response:
        if (name := request.path_params["name"]) not in jobs.JOBS:
            raise HTTPException(404, "There is no such job.")
        body = await json_body(request, _MOST_BYTES)
        try:
            return JSONResponse(await _while_wanted(request, worker.run(jobs.run_job, name, body)))
        except InputError as error:
            # Bad values are part of exploring, and a browser would log an error status as a fault.
            return JSONResponse(_explained(error))
        except JobError as error:
            return JSONResponse({"error": f"This could not be worked out. {error}"})

    async def open_room(request: Request) -> Response:
        body = await json_body(request, _MOST_BYTES)
        try:
            text = (await worker.run(jobs.run_job, "toml", body))["text"]
            return JSONResponse(await rooms.open(text))
        except (InputError, JobError) as error:
            return JSONResponse({"error": str(error)})

    routes = [
        Route("/", page),
        Route("/api/start", start),
        Route("/api/room", open_room, methods=["POST"]),
        Route("/api/{name}", job, methods=["POST"]),
        *asset_routes(),
    ]
    return Starlette(
        routes=routes,
        middleware=[Middleware(OwnPagesOnly)],
        exception_handlers={HTTPException: refused},
    )


async def _while_wanted(request: Request, work: Awaitable[Any]) -> Any:
    """The result of some work, which is cancelled if the page hangs up, as a newer change does."""
    working = asyncio.ensure_future(work)
    hanging_up = asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([working, hanging_up], return_when=asyncio.FIRST_COMPLETED)
        return working.result() if working.done() else None
    finally:
        working.cancel()
        hanging_up.cancel()


def _explained(error: InputError) -> dict[str, Any]:
    """An error for the page: its text, and the path to the key that it is about."""
    try:
        path = list(path_of(error.key)) if error.key else []
    except InputError:
        path = []
    return {"error": error.problem, "path": path, "whole": str(error)}
