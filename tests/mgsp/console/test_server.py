"""The console's routes and each of their guards, on a server of the test's own."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from mgsp.console.guards import BURST, MOST_SOCKETS
from mgsp.console.routes import MOST_BYTES
from mgsp.console.server import Server
from mgsp_base.errors import InputError
from tests.support.pages import DOCS, listed

ROUTES = ["GET /", "GET /files/scenario", "POST /commands/undo", "GET /live", "PUT /nothing"]


def ask(address, route, body=None, query=None, **headers):
    """Return the status and the text of an answer. The request has the token unless told."""
    url, (method, path) = urlsplit(address), route.split()
    with closing(HTTPConnection(url.hostname, url.port)) as connection:
        connection.request(method, f"{path}?{url.query if query is None else query}", body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode(errors="replace")


def socket_of(address, **options):
    return connect(address.replace("http", "ws", 1).replace("/?", "/live?"), **options)


def test_the_command_prints_an_address_on_loopback_and_ends_at_ctrl_c(scenario_file):
    command = [sys.executable, "-m", "mgsp", "console", str(scenario_file)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            assert ask(address, "GET /")[0] == 200
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


def test_a_port_in_use_is_refused(server, scenario_file, command):
    status, said = command("console", scenario_file, "--port", urlsplit(server.address).port)
    assert (status, "cannot listen on 127.0.0.1" in said) == (2, True)


@pytest.mark.parametrize(
    ("library", "source", "cause"),
    [
        ("websockets", "__version__ = '10.4'", "websockets"),
        ("websockets", "raise ModuleNotFoundError('websockets')", "websockets is not installed"),
        ("starlette", "raise ModuleNotFoundError('no starlette')", "no starlette"),
    ],
    ids=["old websockets", "no websockets", "no starlette"],
)
def test_libraries_that_cannot_serve_end_the_command_before_it_prints_an_address(
    scenario_file, tmp_path, library, source, cause
):
    (tmp_path / f"{library}.py").write_text(source)
    (tmp_path / "wsproto.py").write_text("raise ModuleNotFoundError('wsproto')")
    ended = subprocess.run(
        [sys.executable, "-m", "mgsp", "console", str(scenario_file)],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert (ended.returncode, ended.stdout) == (2, "")
    assert re.search(f"error: the console's server does not start .*{cause}.*doctor", ended.stderr)


@pytest.mark.parametrize("failure", [OSError("no more files"), SystemExit(3)], ids=repr)
def test_a_server_that_fails_in_its_thread_is_an_error_and_frees_its_port(monkeypatch, failure):
    listeners = []

    async def fail(_, sockets):
        listeners.extend(sockets)
        raise failure

    monkeypatch.setattr("uvicorn.Server.startup", fail)
    with pytest.raises(InputError, match=re.escape(repr(failure))):
        Server(backend=None)
    assert [listener.fileno() for listener in listeners] == [-1]


def test_every_route_needs_the_token(server):
    token = urlsplit(server.address).query
    for query in ("", "token=", "token=%C3%A9", token[:-1], f"{token}a"):
        assert [ask(server.address, route, query=query)[0] for route in ROUTES] == [401] * len(
            ROUTES
        )
    with pytest.raises(InvalidStatus, match="403"):
        socket_of(server.address[:-1])
    bearer = token.replace("token=", "Bearer ")
    assert ask(server.address, "GET /", query="", Authorization=bearer)[0] == 200


def test_only_the_consoles_own_names_and_page_are_served(server):
    own = urlsplit(server.address).netloc
    cases = [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "proxy.test", "Origin": "https://proxy.test"}, 200),
        ({"Origin": "https://proxy.test"}, 200),
        ({"Origin": f"http://{own}"}, 200),
        ({"Host": "other.test"}, 403),
        ({"Host": "localhost.other.test"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "https://127.0.0.1:1"}, 403),
        ({"Origin": "https://other.test"}, 403),
    ]
    assert [(headers, ask(server.address, "GET /", **headers)[0]) for headers, _ in cases] == cases
    with pytest.raises(InvalidStatus, match="403"):
        socket_of(server.address, origin="http://other.test")


def test_the_size_of_requests_and_messages_is_limited(server):
    large = b" " * (MOST_BYTES + 1)
    for body in (large, iter([large])):
        assert ask(server.address, "POST /commands/undo", body)[0] == 413
    with socket_of(server.address) as socket:
        socket.recv()
        socket.send("x" * 2000)
        with pytest.raises(ConnectionClosed):
            socket.recv()


def test_a_flood_is_cut_off_but_never_a_pause(server, monkeypatch):
    monkeypatch.setattr("mgsp.console.guards.RATE", 0.0)
    assert {ask(server.address, "GET /x", query="")[0] for _ in range(2 * int(BURST))} == {401}
    statuses = [ask(server.address, "GET /x")[0] for _ in range(int(BURST) + 1)]
    assert statuses == [404] * int(BURST) + [429]
    assert "there has been no search" in ask(server.address, "POST /commands/pause")[1]


def test_no_request_names_a_file(server, scenario_file):
    for path in (scenario_file, f"files/{scenario_file}", "files/..%2Fhalls.yaml", "page.html"):
        assert ask(server.address, f"GET /{path}")[0] == 404
    assert ask(server.address, "POST /commands/close")[0] == 404


@pytest.mark.parametrize(
    ("name", "body", "cause"),
    [
        ("undo", "[", "no JSON object"),
        ("undo", "[" * 50_000, "no JSON object"),
        ("add_robot", '{"x": NaN, "y": 1}', "x is nan"),
        ("add_robot", '{"x": 1}', "needs y"),
        ("add_robot", '{"x": 90, "y": 1}', "no robot fits"),
        ("change_robot", '{"robot": "\\ud800"}', "no plain text"),
        ("change_robot", '{"robot": "nobody", "map": "x"}', "a robot has no 'map'"),
        ("paint_likely", '{"points": [[1, 1], [1, 2]], "factor": 2}', "no area"),
        ("paint_likely", '{"points": [[1, 1], [2, 2]], "factor": 0}', "nobody looks there"),
        ("paint_keep_out", '{"points": [[1, 1]], "radius": 1}', "stands there"),
        ("paint_keep_out", '{"points": [[1, {}]], "radius": 1}', "give a number"),
        ("drop_box", '{"x": 1, "y": 1}', "the obstacle at"),
        ("start", "", "plan first"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_command_is_refused_with_its_cause(server, name, body, cause):
    status, text = ask(server.address, f"POST /commands/{name}", body)
    assert (status, cause in json.loads(text)["message"]) == (400, True)


def test_browsers_that_stop_reading_hold_up_nobody_and_then_get_only_the_latest(server):
    with ExitStack() as stack:
        *idle, live = [stack.enter_context(socket_of(server.address)) for _ in range(MOST_SOCKETS)]
        with pytest.raises(InvalidStatus, match="403"):
            socket_of(server.address)
        idle[0].recv()
        live.recv()
        for count in (2, 3):
            ask(server.address, "POST /commands/add_robot", json.dumps({"x": count, "y": 4}))
            live.send("next")
            assert len(json.loads(live.recv())["parts"]["robots"]) == count
        idle[0].send("next")
        assert len(json.loads(idle[0].recv())["parts"]["robots"]) == 3


def test_the_reference_has_every_command(server):
    offered = json.loads(ask(server.address, "POST /commands/none")[1])["message"]
    documented = listed((DOCS / "reference" / "console.md").read_text(), "Command")
    assert documented == set(offered.partition("give ")[2].split(", "))
