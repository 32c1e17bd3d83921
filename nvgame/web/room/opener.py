"""Opens rooms from the live page. Each is an `nvgame host` of its own, with its own port."""

import asyncio
import ipaddress
import json
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from nvgame.core import InputError
from nvgame.experiment.folder import folder_names

_PARENT = Path("nvgame-results")
_SCENARIO_FILE = "scenario.toml"
_MOST_ROOMS = 10


class RoomOpener:
    """Starts the rooms, and ends them when it is closed."""

    def __init__(self, bind: str, plugins: Sequence[Path]) -> None:
        self._options = [f"--bind={bind}", *(f"--plugin={path}" for path in plugins)]
        self._is_local = bind == "localhost"
        with suppress(ValueError):
            self._is_local = ipaddress.ip_address(bind).is_loopback
        self._servers: list[subprocess.Popen[str]] = []

    async def open(self, scenario: str) -> dict[str, Any]:
        """The `host_page` and the `folder` of a new room for a scenario in TOML."""
        if sum(each.poll() is None for each in self._servers) >= _MOST_ROOMS:
            raise InputError(f"{_MOST_ROOMS} rooms are open. Start 'nvgame serve' again for more.")
        folder = _new_folder(tomllib.loads(scenario)["name"])
        file = folder / _SCENARIO_FILE
        file.write_text(scenario, "utf-8")
        command = [sys.executable, "-m", "nvgame", "host", str(file), f"--out={folder}"]
        command += ["--json", "--no-browser", *self._options]
        with tempfile.TemporaryFile("w+", errors="replace") as messages:
            server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=messages, text=True)
            self._servers.append(server)
            assert server.stdout is not None
            if not (line := await asyncio.to_thread(server.stdout.readline)):
                messages.seek(0)
                with suppress(OSError):
                    file.unlink()
                    folder.rmdir()
                raise InputError(messages.read().rpartition("Error: ")[2].removeprefix(f"{file}: "))
        print(f"A room is open. To reopen it later: nvgame host {file} --out {folder}", flush=True)
        room = json.loads(line)
        page = f"{room['url']}/host#{room['host_token']}"
        return {"host_page": page, "folder": str(folder), "is_local": self._is_local}

    def close(self) -> None:
        """End every room. All that they have acknowledged is on disk already."""
        for server in self._servers:
            server.kill()
            server.wait()


def _new_folder(title: str) -> Path:
    folders = (_PARENT / name for name in folder_names(f"room {title}"))
    folder = next(each for each in folders if not each.exists())
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"cannot make the folder '{folder}': {error.strerror}.") from None
    return folder
