"""The least that an executor needs of a planner."""

from geometry_msgs.msg import Point
from mgsp_interfaces.msg import Clearance, Route, RouteProgress
from std_msgs.msg import Header

from mgsp_base.ros.qos import BEST_EFFORT, LATCHED


class Dispatcher:
    """Answers each report with a clearance up to `mark`, unless that is None."""

    def __init__(self, probe):
        self.mark, self.reports, self._revision = None, [], 0
        self._routes = probe.node.create_publisher(Route, "robot1/route", LATCHED)
        self._clearances = probe.node.create_publisher(Clearance, "robot1/clearance", BEST_EFFORT)
        probe.node.create_subscription(RouteProgress, "robot1/route_progress", self._answer, 1)

    def send(self, revision, *xs):
        self._revision, waypoints = revision, [Point(x=float(x), y=1.0) for x in xs]
        header = Header(frame_id="map")
        self._routes.publish(Route(header=header, revision=revision, waypoints=waypoints))

    def _answer(self, report):
        self.reports.append(report)
        if self.mark is not None:
            self._clearances.publish(
                Clearance(revision=self._revision, mark=self.mark, serial=report.serial)
            )
