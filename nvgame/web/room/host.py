"""The routes for the host, and for the projector."""

from collections.abc import Awaitable, Callable
from functools import cached_property
from typing import Any

import segno
from starlette.requests import Request

from nvgame.experiment.folder import EARNINGS_FILE, REPORT_FILE
from nvgame.report.content.room.class_results import class_lead, class_sections
from nvgame.report.output.page import render, short_name
from nvgame.report.section import Report
from nvgame.room.hosted import HostedRoom
from nvgame.room.views import host_view, public_view
from nvgame.web.room.access import CodeLimit, require_host
from nvgame.web.room.ending import Ending

Json = dict[str, Any]


class HostRoutes:
    """Each method takes a request and any body, and gives the response's JSON."""

    def __init__(
        self, hosted: HostedRoom, ending: Ending, limit: CodeLimit, url: str, is_local: bool
    ) -> None:
        self._hosted = hosted
        self._ending = ending
        self._limit = limit
        self._is_local = is_local
        picture = segno.make(f"{url}/#{hosted.code}", micro=False).svg_data_uri(light="#fff")
        self._invitation = {"url": url, "code": hosted.code, "qr": picture}

    async def view(self, request: Request, _: Json) -> Json:
        require_host(request, self._hosted)
        view = self._ending.told(host_view(self._hosted.room, self._hosted.now()))
        place = {"folder": short_name(self._hosted.folder), "is_local": self._is_local}
        return view | self._invitation | place | {"problem": self._ending.problem}

    def command(self, kind: str) -> Callable[[Request, Json], Awaitable[Json]]:
        """The route that makes an event of this kind happen, and then gives the host's view."""

        async def route(request: Request, body: Json) -> Json:
            require_host(request, self._hosted)
            details: dict[str, Json] = {
                "settings": {"changes": body},
                "remove": {"player": body.get("player")},
                "advance": {"place": body.get("place")},
            }
            self._hosted.do(kind, **details.get(kind, {}))
            await self._ending.written()
            return await self.view(request, {})

        return route

    async def seat_code(self, request: Request, body: Json) -> Json:
        require_host(request, self._hosted)
        return {"code": self._hosted.seat_code(body.get("player"))}

    async def results(self, request: Request, _: Json) -> Json:
        require_host(request, self._hosted)
        return {"html": self._class_results}

    async def file(self, request: Request, _: Json) -> Json:
        """The text of the earnings or of the report."""
        require_host(request, self._hosted)
        self._ending.results  # noqa: B018 (it raises until they are written)
        name = EARNINGS_FILE if request.url.path.endswith("earnings") else REPORT_FILE
        return {"name": name, "text": (self._hosted.folder / name).read_bytes().decode()}

    async def projector(self, request: Request, body: Json) -> Json:
        """What the whole class may see. It takes the room's code, and no token."""
        async with self._limit.trying(request):
            self._hosted.check_code(body.get("code"))
        view = self._ending.told(public_view(self._hosted.room)) | self._invitation
        has_results = view["status"] == "finished" and not self._ending.problem
        return view | {"html": self._class_results} if has_results else view

    @cached_property
    def _class_results(self) -> str:
        results = self._ending.results
        contracts = list(results.outcomes["contract"].unique())
        report = Report("", class_lead(results), class_sections(results), contracts)
        return render("body.html", report)
