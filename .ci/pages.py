"""The installed package must serve its pages, with every file that they load, from any folder."""

import json
import re
import subprocess
import sys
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


command = [sys.executable, "-m", "nvgame", "serve", "--no-browser", "--port", "0"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        page = server.stdout.readline().split()[-1]
        load_with_all_its_files(page, files := set())
        assert len(files) > 20, files
        body = json.dumps({"scenario": json.load(get(f"{page}api/start"))["scenario"]}).encode()
        request = Request(f"{page}api/see", body, {"Content-Type": "application/json"})
        assert "coordinates the chain" in json.load(get(request))["html"]
    finally:
        server.terminate()
