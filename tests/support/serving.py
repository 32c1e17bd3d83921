"""Servers on this machine, requests to them, and pages that fail a test on any fault."""

import http.client
import json
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

NASTY = '<img src=x onerror="alert(1)"></script>{{7*7}}'


@contextmanager
def started(*arguments, cwd=None):
    """A command that serves pages on a free port, and the first line that it printed."""
    command = [sys.executable, "-m", "nvgame", *map(str, arguments), "--no-browser"]
    command += [] if "--port" in arguments else ["--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=cwd) as process:
        try:
            yield process, process.stdout.readline()
        finally:
            process.kill()


def call(url, route, body=None, token=None, **headers):
    """The status and the body of a response. A request with a body is a POST."""
    sent = {"Content-Type": "application/json"} | headers
    if token:
        sent["Authorization"] = f"Bearer {token}"
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)
    try:
        connection.request("GET" if body is None else "POST", route, data, sent)
        response = connection.getresponse()
        is_json = response.headers["Content-Type"] == "application/json"
        return response.status, json.load(response) if is_json else response.read()
    finally:
        connection.close()


@contextmanager
def watched_page(browser, url, width=1300, expected=()):
    """A page with a storage of its own. Afterwards it must have had no error, but for those that
    hold some `expected` text, and must have asked no other host for anything."""
    context = browser.new_context(viewport={"width": width, "height": 800})
    context.set_default_timeout(60_000)
    page = context.new_page()
    own = (f"http://{urlsplit(url).netloc}/", "blob:", "data:")
    faults = []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.goto(url)
    yield page
    context.close()
    assert [fault for fault in faults if not any(text in fault for text in expected)] == []


def unlabelled(page):
    """The controls that a screen reader could not name."""
    return page.evaluate("""() => [...document.querySelectorAll("input, select, textarea, button")]
        .filter((each) => !each.getAttribute("aria-label") && !each.labels.length)
        .filter((each) => each.tagName !== "BUTTON" || !each.textContent.trim())
        .map((each) => each.outerHTML)""")
