"""Listening on a port until Ctrl-C."""

import errno
import os
import socket
from contextlib import suppress

import uvicorn
from starlette.types import ASGIApp

from nvgame.core import InputError

USUAL_PORT = 8765
_PORTS_TRIED = 20


def listening(port: int | None, address: str = "127.0.0.1") -> socket.socket:
    """A socket that listens on this port or, without one, on the first free one from the usual."""
    ports = range(USUAL_PORT, USUAL_PORT + _PORTS_TRIED) if port is None else [port]
    for each in ports:
        try:
            found = socket.create_server((address, each), backlog=1024)
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, getattr(errno, "WSAEADDRINUSE", None)):
                cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
                raise InputError(f"cannot listen on {address}, port {each}: {cause}.") from None
        else:
            # Without this, a small response waits 40 ms for the acknowledgement of its headers.
            found.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return found
    problem = f"port {ports[0]} is in use, perhaps by another nvgame."
    raise InputError(f"{problem} Stop that program, or choose another port with --port.")


def serve(app: ASGIApp, listener: socket.socket) -> None:
    """Answer requests until Ctrl-C, which waits for none of them."""
    config = uvicorn.Config(
        app,
        log_level="critical",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=0,
    )
    with suppress(KeyboardInterrupt), listener:
        uvicorn.Server(config).run([listener])
