"""The `console` node: the operator's page for a search with ROS, through public names alone."""

from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticStatus

from graph_builder.maps.parameters import MAP_PARAMETERS
from mgsp.console.backend import Download
from mgsp.console.display import Display, NoticeList
from mgsp.console.server import Server
from mgsp.ros.planner_calls import PlannerCalls
from mgsp.ros.search_listener import SearchListener
from mgsp_base.errors import InputError
from mgsp_base.files.values import parse_number
from mgsp_base.ros.runtime import AsyncNode, Finding, run_node

_PARAMETERS = {
    "host": "127.0.0.1",
    "port": 0,
    "allow_hosts": "",
    "map_file": "",
    **MAP_PARAMETERS,
}


class ConsoleNode(AsyncNode):
    """The back end of a page that shows the planner's search, and calls its services."""

    def __init__(self) -> None:
        super().__init__("console", _PARAMETERS)
        display = Display("ros", "Live search")
        self.board, self.commands = display.board, PlannerCalls(self).commands
        self.files: dict[str, Callable[[], Download]] = {}
        NoticeList().show_on(self.board)
        self._listener = SearchListener(self, display)
        self._server: Server | None = None
        self._trouble, self.is_ready = "", True
        try:
            self._serve()
        except InputError as error:
            self._trouble = self.report(error).message

    def diagnose(self) -> dict[str, Finding]:
        """Say whether there is a page. Its address stays off the network."""
        level = DiagnosticStatus.ERROR if self._trouble else DiagnosticStatus.OK
        return {"": Finding(level, self._trouble or "Ready")}

    def shut_down(self, deliberately: bool) -> None:
        """Close the page. The search goes on without it."""
        if self._server is not None:
            self._server.close()

    def _serve(self) -> None:
        if not (port := parse_number("port", self.parameter("port"))).is_integer():
            raise InputError(f"the console's port is {port:g}; give a whole number")
        names = str(self.parameter("allow_hosts")).replace(",", " ").split()
        self._server = Server(self, str(self.parameter("host")), int(port), names)
        if self._server.warning:
            self.get_logger().warning(self._server.warning)
        # The node's log goes out on /rosout, which would hand the token to the whole network.
        print(self._server.address, flush=True)


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(ConsoleNode)
