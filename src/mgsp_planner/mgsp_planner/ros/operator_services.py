"""The services through which an operator leads the planner node's search."""

from collections.abc import Callable
from functools import partial
from typing import Any

from mgsp_interfaces.srv import Decide, Hint, NameRobot
from std_srvs.srv import Trigger

from mgsp_base.errors import InputError
from mgsp_base.ros.runtime import AsyncNode
from mgsp_planner.mission import operator
from mgsp_planner.model.find import Verdict
from mgsp_planner.ros.mission_server import MissionServer


def offer_services(node: AsyncNode, server: MissionServer) -> None:
    """Offer them all. Each answers whether the search has taken its command, or why not."""

    def offer(kind: Any, name: str, command: Callable[[Any], None]) -> None:
        def obey(request: Any, response: Any) -> Any:
            try:
                command(request)
                response.success = True
            except InputError as error:
                response.message = str(error)
            server.tick(show=True)
            return response

        node.create_service(kind, name, obey)

    def trigger(name: str, _: Trigger.Request) -> None:
        getattr(server, name)()

    def decide(verdict: Verdict, request: Decide.Request) -> None:
        operator.decide(server.latest(), request.candidate, verdict)

    def hint(request: Hint.Request) -> None:
        corners = [(it.x, it.y) for it in request.corners]
        operator.hint(server.latest(), corners, request.probability, is_cleared=request.is_cleared)

    for name in ("start", "pause", "resume", "cancel", "go_home"):
        offer(Trigger, name, partial(trigger, name))
    offer(Decide, "confirm", partial(decide, Verdict.CONFIRMED))
    offer(Decide, "reject", partial(decide, Verdict.REJECTED))
    offer(Hint, "hint", hint)
    offer(NameRobot, "take_out", lambda it: operator.take_out(server.latest(), it.robot))
    offer(NameRobot, "put_back", lambda it: operator.put_back(server.latest(), it.robot))
