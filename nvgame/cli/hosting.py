"""The command that hosts a room."""

import ipaddress
import json
import sys
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import typer

from nvgame.cli.progress import working
from nvgame.cli.serving import open_in_browser
from nvgame.core import InputError
from nvgame.room.hosted import HostedRoom, hosted
from nvgame.scenario import Scenario
from nvgame.web.room.app import room_app
from nvgame.web.server import USUAL_PORT, address_of, listening, serve


class Listening(NamedTuple):
    """Where a room is to be found."""

    port: int | None
    bind: str
    url: str | None
    """The address that players open, if it is not that of the server itself."""


def host_room(
    scenario: Scenario, folder: Path, where: Listening, as_json: bool, opens_browser: bool
) -> None:
    """Open or reopen the room in a folder, and serve it until Ctrl-C."""
    if where.url is not None and not _is_a_web_address(where.url):
        raise InputError("--url should be such as https://class.example.org")
    output = sys.stdout
    with redirect_stdout(sys.stderr), ExitStack() as stack:
        with working():
            room = stack.enter_context(hosted(scenario, folder))
        # Phones keep their tokens under the address, so a room that is reopened keeps its port.
        listener = listening(where.port, where.bind, room.log.notes().get("port", USUAL_PORT))
        room.log.note({"port": listener.getsockname()[1]})
        url = (where.url or address_of(listener, for_others=True)).rstrip("/")
        is_local = ipaddress.ip_address(listener.getsockname()[0]).is_loopback and not where.url
        token = room.new_host_token()
        host_page = f"{address_of(listener)}/host#{token}"
        app = room_app(room, url, is_local)
        if as_json:
            typer.echo(json.dumps({"url": url, "code": room.code, "host_token": token}), output)
        else:
            typer.echo(_opening_words(room, url, host_page, is_local), output)
        if opens_browser:
            open_in_browser(host_page)
        serve(app, listener)


def _is_a_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname)


def _opening_words(room: HostedRoom, url: str, host_page: str, is_local: bool) -> str:
    states = {
        "paused": "The room has been reopened, and is paused. Resume it on the host's page.",
        "finished": f"This game is over, and its results are in '{room.folder}'.",
    }
    lines = [
        states.get(room.room.status),
        f"Players open {url} and type the code {room.code}",
        is_local and "Only this machine can join. To let phones in, add --bind 0.0.0.0",
        f"The host's page, which is for you alone: {host_page}",
        "Press Ctrl-C to stop. The same command reopens the room.",
    ]
    return "\n".join(line for line in lines if isinstance(line, str))
