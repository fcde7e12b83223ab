"""Turns away every request that is not the operator's, before any route sees it."""

import secrets
import time
from collections import defaultdict
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

# A client may make so many requests a second, and so many at once.
RATE, BURST = 20.0, 60.0
MOST_SOCKETS = 32
# It has an allowance of its own, so that no flood of other requests keeps the robots driving.
_PAUSE = "/commands/pause"
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def answer(message: str, status: int = 200) -> JSONResponse:
    """Return the response that says what was done, or why not."""
    return JSONResponse({"success": status == 200, "message": message}, status, HEADERS)


class _Allowance:
    """A token bucket."""

    def __init__(self) -> None:
        self._left, self._at = BURST, time.monotonic()

    def take(self) -> bool:
        now = time.monotonic()
        self._left, self._at = min(self._left + RATE * (now - self._at), BURST), now
        if is_allowed := self._left >= 1:
            self._left -= 1
        return is_allowed


class Guards:
    """Lets a request through to `app` if it has the `token`, and comes from the console's own page.

    That page is at localhost, at the address that the request came to, at `host` or at one of the
    `names`. Any other name may be an attacker's, made to point at this computer.
    """

    def __init__(self, app: ASGIApp, token: str, host: str, names: Collection[str]) -> None:
        self._app, self._token = app, token.encode()
        self._host = host.lower()
        self._names = {name.lower() for name in names}
        self._allowances: dict[tuple[str, bool], _Allowance] = defaultdict(_Allowance)
        self._sockets = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_socket = scope["type"] == "websocket"
        if refusal := self._refusal(HTTPConnection(scope), is_socket=is_socket):
            # A WebSocket that is closed before it is accepted gets the status 403.
            await (
                send({"type": "websocket.close"}) if is_socket else refusal(scope, receive, send)
            )
            return
        self._sockets += is_socket
        try:
            await self._app(scope, receive, send)
        finally:
            self._sockets -= is_socket

    def _refusal(self, request: HTTPConnection, *, is_socket: bool) -> JSONResponse | None:
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        offered = request.query_params.get("token", ""), bearer
        if not any(secrets.compare_digest(token.encode(), self._token) for token in offered):
            return answer("the token is missing or wrong; open the address that was printed", 401)
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        own_address = request.scope["server"][0].removeprefix("::ffff:")
        if _name_in(f"//{host}") not in {"localhost", own_address, self._host, *self._names}:
            return answer("the console does not go by this host name; allow that name", 403)
        # A proxy for TLS may pass a request on under another host name than the page's.
        if origin not in (None, f"http://{host}", f"https://{host}") and not (
            str(origin).startswith("https://") and _name_in(str(origin)) in self._names
        ):
            return answer("the request comes from another site's page", 403)
        client = request.client.host if request.client else ""
        if not self._allowances[client, request.scope["path"] == _PAUSE].take():
            return answer("there are too many requests; wait a moment", 429)
        if is_socket and self._sockets >= MOST_SOCKETS:
            return answer("too many browsers are connected; close one", 429)
        return None


def _name_in(address: str) -> str | None:
    try:
        return urlsplit(address).hostname
    except ValueError:
        return None
