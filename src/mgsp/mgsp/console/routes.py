"""The console's HTTP routes. docs/reference/console.md describes them."""

import asyncio
import time
from contextlib import suppress
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket

from mgsp.console.arguments import Arguments
from mgsp.console.backend import Backend
from mgsp.console.board import Board
from mgsp.console.guards import HEADERS, answer
from mgsp.web.templates import render
from mgsp_base.errors import InputError

MOST_BYTES = 100_000
# Seconds between two frames: at least, and at most.
_FRAME_PERIOD, _HEARTBEAT = 0.1, 0.2
# Seconds after which a browser that has not answered a frame is dropped.
_PATIENCE = 30.0
_SCRIPTS = ("link.js", "viewport.js", "map.js", "tools.js", "panels.js", "main.js")


def application(backend: Backend) -> Starlette:
    """Return the routes to a `backend`, as yet without guards."""
    page = render(Path(__file__).parent / "page", _SCRIPTS)

    async def show(_: Request) -> Response:
        return HTMLResponse(page, headers=HEADERS)

    async def command(request: Request) -> Response:
        if (obey := backend.commands.get(request.path_params["name"])) is None:
            return answer(f"there is no such command; give {', '.join(backend.commands)}", 404)
        if (body := await _body_of(request)) is None:
            return answer(f"the request is cut short, or has over {MOST_BYTES} bytes", 413)
        try:
            return answer(await run_in_threadpool(obey, Arguments(body)))
        except InputError as error:
            return answer(str(error), 400)

    async def download(request: Request) -> Response:
        if (make := backend.files.get(request.path_params["name"])) is None:
            return answer("there is no such file", 404)
        try:
            name, content = await run_in_threadpool(make)
        except InputError as error:
            return answer(str(error), 400)
        headers = HEADERS | {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(content, headers=headers, media_type="application/octet-stream")

    async def live(socket: WebSocket) -> None:
        await socket.accept()
        # Each version of the libraries has its own exception for a browser that has gone.
        with suppress(Exception):
            await _send_frames(socket, backend.board)

    return Starlette(
        routes=[
            Route("/", show),
            Route("/commands/{name}", command, methods=["POST"]),
            Route("/files/{name}", download),
            WebSocketRoute("/live", live),
        ]
    )


async def _body_of(request: Request) -> bytes | None:
    body = b""
    try:
        async for chunk in request.stream():
            if len(body := body + chunk) > MOST_BYTES:
                return None
    except ClientDisconnect:
        return None
    return body


async def _send_frames(socket: WebSocket, board: Board) -> None:
    """Send a frame only when the last is answered, so that no old ones wait in a buffer."""
    sent: dict[str, str] = {}
    sent_at = 0.0
    while True:
        began, frame = time.monotonic(), board.news(sent)
        if frame or began - sent_at >= _HEARTBEAT:
            sent_at = began
            await asyncio.wait_for(socket.send_text(frame or board.heartbeat()), _PATIENCE)
            if (await asyncio.wait_for(socket.receive(), _PATIENCE))["type"] != "websocket.receive":
                return
        await asyncio.sleep(began + _FRAME_PERIOD - time.monotonic())
