import signal

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import Point
from mgsp_interfaces.msg import Route, RouteProgress
from std_msgs.msg import Header

from graph_builder.ros.runtime import LATCHED


def route(revision, *xs):
    waypoints = [Point(x=float(x), y=1.0) for x in xs]
    return Route(header=Header(frame_id="map"), revision=revision, waypoints=waypoints)


@pytest.fixture
def routes(probe):
    return probe.node.create_publisher(Route, "robot1/route", LATCHED)


def test_route_sent_before_anything_runs_is_driven_past_a_bad_waypoint(
    probe, start, routes, corridor
):
    reports = probe.listen(RouteProgress, "robot1/route_progress")
    routes.publish(route(5, 3, 99, 6))
    start("robot_executor", "executor", "robot1", use_sim_time=True, patience=300)
    start("search_sim", "simulator", map_file=corridor, starts="1,1", time_scale=10)
    probe.until(lambda: reports and reports[-1].revision == 5 and reports[-1].remaining == 0)
    assert list(reports[-1].skipped) == [1]

    routes.publish(route(4, 20))
    assert probe.resting_place(reports).x == pytest.approx(6)
    assert reports[-1].revision == 5


def test_interrupted_executor_cancels_its_goal(probe, start, routes, corridor):
    updates = probe.listen(GoalStatusArray, "robot1/navigate_to_pose/_action/status")
    reports = probe.listen(RouteProgress, "robot1/route_progress")
    start("search_sim", "simulator", map_file=corridor, starts="1,1")
    executor = start("robot_executor", "executor", "robot1", use_sim_time=True)
    routes.publish(route(1, 29))
    probe.until(lambda: reports and reports[-1].pose.position.x > 1.5)
    executor.send_signal(signal.SIGINT)
    probe.until(
        lambda: updates and updates[-1].status_list[-1].status >= GoalStatus.STATUS_SUCCEEDED
    )
    assert updates[-1].status_list[-1].status == GoalStatus.STATUS_CANCELED
    probe.until(lambda: executor.poll() is not None)
