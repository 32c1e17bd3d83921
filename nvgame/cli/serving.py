"""The command that serves the live page."""

import threading
import webbrowser
from functools import partial
from pathlib import Path

import typer

from nvgame.cli.plugin_files import load_plugins
from nvgame.scenario import Scenario
from nvgame.web.live.app import live_app
from nvgame.web.live.jobs import warm_up
from nvgame.web.room.opener import RoomOpener
from nvgame.web.server import address_of, listening, serve
from nvgame.web.worker import Worker


def serve_live_page(
    scenario: Scenario, port: int | None, bind: str, plugins: list[Path], opens_browser: bool
) -> None:
    """Serve the page on this machine until Ctrl-C."""
    listener = listening(port)
    worker = Worker(partial(_prepare_worker, plugins))
    rooms = RoomOpener(bind, plugins)
    try:
        app = live_app(scenario, worker, rooms)
        address = f"{address_of(listener)}/"
        typer.echo(f"The live page is at {address}\nPress Ctrl-C to stop.")
        if opens_browser:
            open_in_browser(address)
        serve(app, listener)
    finally:
        worker.close()
        rooms.close()


def open_in_browser(address: str) -> None:
    """A text browser may keep its caller waiting, so this is done on the side."""
    threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def _prepare_worker(plugins: list[Path]) -> None:
    load_plugins(plugins)
    warm_up()
