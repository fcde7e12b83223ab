"""Serves the console from a thread of its own."""

import ipaddress
import secrets
import socket
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mgsp.console.backend import Backend
from mgsp_base.errors import InputError
from mgsp_base.notices import WARNING

if TYPE_CHECKING:
    import uvicorn

# A browser sends nothing over its WebSocket but a word for each frame.
_LONGEST_MESSAGE = 1024
_CLOSING_TIME = 1
_START_CHECK_PERIOD = 0.005


class Server:
    """Listens on `host` and `port`, where 0 is any free one, from now until it is closed.

    Its `address` has the token. Browsers may also reach it under further host `names`. A server
    that cannot start raises `InputError`.
    """

    def __init__(
        self, backend: Backend, host: str = "127.0.0.1", port: int = 0, names: Sequence[str] = ()
    ) -> None:
        listener, token = _listen(host, port), secrets.token_urlsafe(24)
        bound, port = listener.getsockname()[:2]
        self.is_public = not ipaddress.ip_address(bound).is_loopback
        shown = socket.gethostname() if ipaddress.ip_address(bound).is_unspecified else host
        self.address = f"http://{f'[{shown}]' if ':' in shown else shown}:{port}/?token={token}"
        try:
            self._server = _web_server(backend, token, shown, names)
            self._thread = _start(self._server, listener)
        except Exception as error:  # Libraries that do not suit each other can fail in any way.
            listener.close()
            raise InputError(
                f"the console's server does not start ({type(error).__name__}: {error}); run "
                "`mgsp doctor --no-robots`, and install what it names"
            ) from error

    @property
    def warning(self) -> str:
        """What the user must know of where it listens, if anything."""
        if not self.is_public:
            return ""
        return (
            f"{WARNING}the console is open to the network without TLS, so whoever can read that "
            "traffic can drive the robots."
        )

    def close(self) -> None:
        """Drop the browsers, and stop listening."""
        self._server.should_exit = True
        self._thread.join(2 * _CLOSING_TIME)


def _web_server(backend: Backend, token: str, host: str, names: Sequence[str]) -> "uvicorn.Server":
    # Only the console needs these libraries, so a computer may well lack them.
    import uvicorn

    from mgsp.console.guards import Guards
    from mgsp.console.routes import application

    config = uvicorn.Config(
        Guards(application(backend), token, host, names),
        lifespan="off",
        # A log of requests would hold the token.
        log_config=None,
        log_level="error",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        ws_max_size=_LONGEST_MESSAGE,
        timeout_graceful_shutdown=_CLOSING_TIME,
    )
    config.load()
    if config.ws_protocol_class is None:
        # Uvicorn would serve a page that never shows anything.
        raise ModuleNotFoundError("websockets is not installed")
    return uvicorn.Server(config)


def _start(server: "uvicorn.Server", listener: socket.socket) -> threading.Thread:
    """Return the thread in which `server` runs, once it answers."""
    failures: list[BaseException] = []

    def run() -> None:
        try:
            server.run([listener])
        except (Exception, SystemExit) as error:
            if server.started:
                raise
            failures.append(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive() and not server.started:
        thread.join(_START_CHECK_PERIOD)
    if not server.started:
        raise RuntimeError(f"uvicorn ended with {failures[0]!r}" if failures else "uvicorn ended")
    return thread


def _listen(host: str, port: int) -> socket.socket:
    if not host:
        raise InputError("the console's host is empty; give an address, such as 127.0.0.1")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        raise InputError(
            f"the console cannot listen on {host}, port {port} ({error}); give an address of this "
            "computer and a free port"
        ) from None
    # Connections inherit this. Without it, the body of an answer waits 40 ms behind its head.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
