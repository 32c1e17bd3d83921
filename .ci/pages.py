"""The installed package must serve its pages, with every file that they load, from any folder."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from urllib.parse import urljoin
from urllib.request import ProxyHandler, Request, build_opener

get = build_opener(ProxyHandler({})).open


def load_with_all_its_files(address: str, seen: set[str]) -> None:
    seen.add(address)
    with get(address) as response:
        text = "" if response.headers["Content-Encoding"] else response.read().decode()
    for name in re.findall(r'"([\w./-]+\.(?:js|css))"', text):
        if (linked := urljoin(address, name)) not in seen:
            load_with_all_its_files(linked, seen)


@contextmanager
def first_line(*arguments: str) -> Iterator[str]:
    command = [sys.executable, "-m", "nvgame", *arguments, "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline()
        finally:
            server.terminate()


def post(address: str, body: object) -> dict:
    request = Request(address, json.dumps(body).encode(), {"Content-Type": "application/json"})
    return json.load(get(request))


with first_line("serve") as line:
    page = line.split()[-1]
    load_with_all_its_files(page, files := set())
    assert len(files) > 20, files
    scenario = json.load(get(f"{page}api/start"))["scenario"]
    assert "coordinates the chain" in post(f"{page}api/see", {"scenario": scenario})["html"]

with (
    TemporaryDirectory() as out,
    first_line("host", "class_buyback", "--out", out, "--json") as line,
):
    room = json.loads(line)
    for page in ("", "host", "projector"):
        load_with_all_its_files(f"{room['url']}/{page}", set())
    assert post(f"{room['url']}/api/join", {"code": room["code"], "name": "a"})["token"]
