"""The routes for players, and for programs that take a seat."""

from functools import lru_cache
from typing import Any

from starlette.requests import Request

from nvgame.core import Role
from nvgame.report.content.room.debrief import debrief
from nvgame.report.content.room.instructions import instructions
from nvgame.report.output.page import render
from nvgame.room.aid import payoffs
from nvgame.room.entries import entry_of, move_of
from nvgame.room.hosted import HostedRoom
from nvgame.room.views import player_view
from nvgame.web.room.access import CodeLimit, person_of
from nvgame.web.room.ending import Ending

Json = dict[str, Any]


class PlayerRoutes:
    """Each method takes a request and any body, and gives the response's JSON."""

    def __init__(self, hosted: HostedRoom, ending: Ending, limit: CodeLimit) -> None:
        self._hosted = hosted
        self._ending = ending
        self._limit = limit
        self._rendered = lru_cache(maxsize=64)(self._render_instructions)

    async def join(self, request: Request, body: Json) -> Json:
        async with self._limit.trying(request):
            token = self._hosted.join(body.get("code"), body.get("name"), body.get("attempt"))
        return {"token": token}

    async def view(self, request: Request, _: Json) -> Json:
        person = person_of(request, self._hosted)
        return self._ending.told(player_view(self._hosted.room, person, self._hosted.now()))

    async def move(self, request: Request, body: Json) -> Json:
        self._hosted.move(person_of(request, self._hosted), body)
        await self._ending.written()
        return {"turn": body["turn"]}

    async def preview(self, request: Request, body: Json) -> Json:
        """What an entry would pay, if the host allows that aid. It changes nothing."""
        room = self._hosted.room
        question = room.question(person_of(request, self._hosted), str(body.pop("turn", "")))
        entry = entry_of(body)
        if room.table.aid:
            return {"payoffs": payoffs(question.request, entry, question.bargaining)}
        move_of(question.request, entry)
        return {"payoffs": None}

    async def instructions(self, request: Request, _: Json) -> Json:
        person = person_of(request, self._hosted)
        room = self._hosted.room
        return {"html": self._rendered(person.role, room.label_of(person), room.table, room.rounds)}

    async def debrief(self, request: Request, _: Json) -> Json:
        person = person_of(request, self._hosted)
        has_played = bool(self._hosted.room.histories[person])
        report = debrief(self._ending.results, person.name if has_played else "")
        return {"html": render("body.html", report)}

    def _render_instructions(self, role: Role, label: str, *settings: object) -> str:
        """The `settings` are only there so that a change to them is not met from the cache."""
        return render("body.html", instructions(self._hosted.room, role, label))
