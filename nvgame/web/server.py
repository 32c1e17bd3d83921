"""Listening on a port until Ctrl-C."""

import errno
import ipaddress
import os
import signal
import socket
from contextlib import suppress

import uvicorn
from starlette.types import ASGIApp

from nvgame.core import InputError

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8765
_PORTS_TRIED = 20
_DOCUMENTATION_ADDRESS = "192.0.2.1"


def listening(port: int | None, address: str = LOOPBACK, first: int = USUAL_PORT) -> socket.socket:
    """A socket that listens on this port or, without one, on the first free one from `first`."""
    ports = range(first, min(first + _PORTS_TRIED, 2**16)) if port is None else [port]
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for each in ports:
        try:
            found = socket.create_server((address, each), family=family, backlog=1024)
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


def address_of(listener: socket.socket, for_others: bool = False) -> str:
    """The address to open in a browser: on this machine or, `for_others`, from its network."""
    host, port, *_ = listener.getsockname()
    if ipaddress.ip_address(host).is_unspecified:
        host = _own_address() if for_others else "::1" if ":" in host else LOOPBACK
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _own_address() -> str:
    """This machine's address on its network, or else its name."""
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        # This only asks the system which address it would send from. Nothing is sent.
        probe.connect((_DOCUMENTATION_ADDRESS, 9))
        return probe.getsockname()[0]
    return socket.gethostname()


def serve(app: ASGIApp, listener: socket.socket) -> None:
    """Answer requests until Ctrl-C, which waits for none of them."""
    config = uvicorn.Config(
        app,
        log_level="critical",
        lifespan="on",
        timeout_keep_alive=30,
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=0,
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So the caller tidies up then too.
    with suppress(KeyboardInterrupt), listener:
        uvicorn.Server(config).run([listener])
