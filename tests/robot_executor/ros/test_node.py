import signal

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from diagnostic_msgs.msg import DiagnosticArray
from mgsp_interfaces.msg import RouteProgress
from rcl_interfaces.msg import Log

from mgsp_base.ros.qos import LATCHED
from tests.support.ros.dispatcher import Dispatcher


@pytest.fixture
def dispatcher(probe):
    return Dispatcher(probe)


def test_latched_route_is_driven_only_as_far_as_it_is_reserved(probe, start, dispatcher, corridor):
    reports = dispatcher.reports
    dispatcher.send(5, 1, 3, 6)
    start("robot_executor", "executor", "robot1", use_sim_time=True, planner_timeout=10)
    start("search_sim", "simulator", map_file=corridor, starts="1,1", time_scale=3)
    assert probe.resting_place(reports).x == 1
    dispatcher.mark = 3.0
    probe.until(lambda: reports[-1].mark > 2.5)
    assert probe.resting_place(reports).x == pytest.approx(4)
    dispatcher.mark = 99.0
    probe.until(lambda: reports[-1].activity == RouteProgress.DONE)

    dispatcher.send(4, 6, 20)
    assert probe.resting_place(reports).x == pytest.approx(6)
    assert reports[-1].revision == 5


def test_losing_and_regaining_the_planner_is_logged(probe, start, dispatcher, corridor):
    log = probe.listen(Log, "/rosout", LATCHED)
    start("search_sim", "simulator", map_file=corridor, starts="1,1")
    start("robot_executor", "executor", "robot1", use_sim_time=True)
    dispatcher.send(1, 1, 29)
    dispatcher.mark = 99.0
    probe.until(lambda: dispatcher.reports and dispatcher.reports[-1].pose.position.x > 1.2)
    for mark, words in ((None, "The planner is lost"), (99.0, "The planner is back")):
        log.clear()
        dispatcher.mark = mark
        probe.until(lambda words=words: any(words in entry.msg for entry in log))


def test_interrupted_executor_cancels_its_goal(probe, start, dispatcher, corridor):
    updates = probe.listen(GoalStatusArray, "robot1/navigate_to_pose/_action/status", LATCHED)
    start("search_sim", "simulator", map_file=corridor, starts="1,1")
    executor = start("robot_executor", "executor", "robot1", use_sim_time=True, planner_timeout=60)
    dispatcher.send(1, 1, 29)
    dispatcher.mark = 99.0
    probe.until(lambda: dispatcher.reports and dispatcher.reports[-1].pose.position.x > 1.5)
    executor.send_signal(signal.SIGINT)
    assert probe.last_goal_ending(updates) == GoalStatus.STATUS_CANCELED
    probe.until(lambda: executor.poll() is not None)


def test_diagnostics_say_what_is_missing(probe, start, corridor):
    arrays = probe.listen(DiagnosticArray, "/diagnostics")

    def says(node, words):
        probe.until(
            lambda: any(
                status.name == node and words in status.message
                for a in arrays
                for status in a.status
            )
        )

    start("robot_executor", "executor", "robot1", use_sim_time=True, base_frame="chassis")
    start("robot_executor", "executor", "robot2")
    start("graph_builder", "graph_builder")
    start("mgsp_planner", "planner", robots=["robot1", "robot2"], use_sim_time=True)
    says("/robot1/executor", "no time has come on /clock")
    says("/graph_builder", "no map has come on /map")
    start("search_sim", "simulator", map_file=corridor, robots=["robot1", "robot2"], starts="1,1")
    says("/robot1/executor", "transform from map to chassis on /robot1/tf")
    says("/robot2/executor", "check use_sim_time")
    says("/planner: robot1", "no pose comes")
    says("/planner: robot2", "its clock is")
