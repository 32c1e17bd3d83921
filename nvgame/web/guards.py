"""What every request must pass, and what every response says to the browser."""

import ipaddress
import json
from collections.abc import Collection
from typing import Any
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


class OwnPagesOnly:
    """Refuses a request that another site's page has made, or that is meant for another host.

    A site can point its own name at this machine, so the Host is checked as well as the Origin.

    Args:
        hosts: The names that it answers under.
        public: The address at which others reach it. With one, any numeric address passes too.
    """

    def __init__(
        self, app: ASGIApp, hosts: Collection[str] = LOCAL_HOSTS, public: str | None = None
    ) -> None:
        self._app = app
        self._hosts = hosts
        self._public = urlsplit(public.lower()) if public else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        problem = self._fault(Headers(scope=scope)) if scope["type"] == "http" else None
        app = self._app if problem is None else refusal(problem, 403)
        await app(scope, receive, with_headers)

    def _fault(self, headers: Headers) -> str | None:
        """Why a request with these headers is refused, if it is."""
        host = headers.get("host", "")
        try:
            name = urlsplit(f"//{host}").hostname
            origin = urlsplit(headers.get("origin", f"//{host}")).netloc
        except ValueError:
            return "The request's Host or Origin cannot be read."
        if not self._answers_under(name):
            return "This server does not answer under that name. Use the address that it printed."
        if origin.lower() not in (host.lower(), self._public and self._public.netloc):
            return "This server answers only its own pages."
        return None

    def _answers_under(self, name: str | None) -> bool:
        if name in self._hosts:
            return True
        return self._public is not None and (name == self._public.hostname or _is_numeric(name))


def _is_numeric(host: str | None) -> bool:
    try:
        ipaddress.ip_address(host or "")
    except ValueError:
        return False
    return True


def refusal(problem: str, status: int) -> JSONResponse:
    """The response that says why a request was not served."""
    return JSONResponse({"error": problem}, status)


def refused(_: Request, error: Exception) -> JSONResponse:
    """The response to an HTTPException."""
    assert isinstance(error, HTTPException)
    return refusal(error.detail, error.status_code)


async def json_body(request: Request, most_bytes: int) -> dict[str, Any]:
    """The JSON object that a request holds. Any other body, or a longer one, is refused."""
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise HTTPException(415, "The request should be application/json.")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise HTTPException(413, f"The request is over its limit of {most_bytes:,} bytes.")
    try:
        found = json.loads(body)
    except (ValueError, RecursionError):
        raise HTTPException(400, "The request is not valid JSON.") from None
    if not isinstance(found, dict):
        raise HTTPException(400, "The request should be a JSON object.")
    return found
