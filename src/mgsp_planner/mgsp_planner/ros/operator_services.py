"""The services through which an operator leads the planner node's search."""

from collections.abc import Callable
from functools import partial
from typing import Any

from mgsp_interfaces.srv import Decide, Hint, NameRobot
from std_srvs.srv import Trigger

from mgsp_base.errors import InputError
from mgsp_base.ros.runtime import AsyncNode
from mgsp_planner.mission import inputs
from mgsp_planner.mission.inputs import GiveHint, Order, PutBack, TakeOut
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

    def hint(request: Hint.Request) -> None:
        corners = [(corner.x, corner.y) for corner in request.corners]
        server.tell(GiveHint(corners, request.probability, request.is_cleared))

    offer(Trigger, "start", lambda _: server.start())
    offer(Trigger, "cancel", lambda _: server.cancel())
    offer(Trigger, "pause", lambda _: server.tell(Order.PAUSE))
    offer(Trigger, "resume", lambda _: server.tell(Order.RESUME))
    offer(Trigger, "go_home", lambda _: server.tell(Order.GO_HOME))
    for name, verdict in (("confirm", Verdict.CONFIRMED), ("reject", Verdict.REJECTED)):
        offer(Decide, name, partial(_decide, server, verdict))
    offer(Hint, "hint", hint)
    offer(NameRobot, "take_out", lambda request: server.tell(TakeOut(request.robot)))
    offer(NameRobot, "put_back", lambda request: server.tell(PutBack(request.robot)))


def _decide(server: MissionServer, verdict: Verdict, request: Decide.Request) -> None:
    server.tell(inputs.Decide(request.candidate, verdict))
