"""Two robots in the middle of a corridor, with all their nodes."""

from mgsp_interfaces.action import Search
from mgsp_interfaces.msg import RouteProgress, SearchStatus

from mgsp_base.ros.qos import LATCHED

ROBOTS = ["ant", "bee"]
DEPENDANTS_FIRST = ["planner", *ROBOTS, "graph_builder", "simulator"]


class Team:
    def __init__(self, probe, start, map_file):
        self.nodes = {}
        self.statuses = probe.listen(SearchStatus, "search_status", LATCHED)
        self.reports = [probe.listen(RouteProgress, f"{robot}/route_progress") for robot in ROBOTS]
        self.traits = {}
        self._probe, self._start, self._map_file = probe, start, map_file

    def start(self, order=DEPENDANTS_FIRST, **world):
        for name in order:
            self.start_node(name, **(world if name == "simulator" else {}))

    def start_node(self, name, **given):
        """The timeouts are long, since the clock runs fast and the computer may be busy."""
        if name == "planner":
            options = {"time_limit": 0.2, "timeout": 200, "muster": 200, "silence": 10}
            options |= self.traits | given
            node = self._start("mgsp_planner", name, robots=ROBOTS, use_sim_time=True, **options)
        elif name == "graph_builder":
            node = self._start(name, name, **{"map_file": self._map_file} | given)
        elif name == "simulator":
            world = {"map_file": self._map_file, "starts": "15,1", "time_scale": 3}
            world |= self.traits | given
            node = self._start("search_sim", name, robots=ROBOTS, **world)
        else:
            node = self._start(
                "robot_executor", "executor", name, use_sim_time=True, planner_timeout=5, **given
            )
        self.nodes[name] = node

    def set_off(self):
        """Return the goal of a search once its robots are moving."""
        goal = self._probe.send_goal(Search, "search")
        self.wait_until_moving()
        return goal

    def wait_until_moving(self):
        self._probe.until(
            lambda: all(each and abs(each[-1].pose.position.x - 15) > 0.5 for each in self.reports)
        )

    def wait_for(self, **fields):
        """Return the latest status once it has these `fields`."""
        self._probe.until(
            lambda: self.statuses
            and all(getattr(self.statuses[-1], name) == value for name, value in fields.items())
        )
        return self.statuses[-1]

    def resting_places(self):
        return [self._probe.resting_place(each).x for each in self.reports]
