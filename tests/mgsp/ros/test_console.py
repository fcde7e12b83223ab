"""An operator leads a search on real nodes from Chromium."""

import signal
import subprocess

import pytest
from rcl_interfaces.msg import Log

from mgsp_base.ros.qos import LATCHED
from search_sim.ros.processes import node_command
from tests.support.browser import Operator, chromium
from tests.support.ros.team import ROBOTS

# No look is close enough to settle a candidate, so that is left to the operator.
PLANNER = {"confirm": True, "confirm_distance": 0.01}


@pytest.fixture
def console(domain, corridor):
    command = node_command("mgsp", "console", map_file=corridor)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        process.address = process.stdout.readline().strip()
        yield process
        process.send_signal(signal.SIGCONT)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 0


def test_an_operator_leads_a_search_through_a_dead_planner_and_a_lost_link(console, team, probe):
    log = probe.listen(Log, "/rosout", LATCHED)
    with chromium() as browser:
        she = Operator(browser, console.address)
        she.presses("Start")
        she.sees("#answer.refused", "No planner is running")
        team.start_node("planner", **PLANNER)
        team.start([*ROBOTS, "graph_builder", "simulator"], object="11,1 19,1", time_scale=2)
        she.waits_for("Ready")
        she.presses("Start")
        she.sees("#candidates", "△ 2, open")
        she.presses("Pause")
        she.sees("#answer.taken", "has paused")
        team.wait_for(phase="standing")
        shown = {name: x for name, x, *_ in she.part("poses")}
        assert [shown[robot] for robot in ROBOTS] == pytest.approx(team.resting_places(), abs=1)

        she.presses("Reject candidate 1")
        she.presses("Take out bee")
        she.presses("Look here")
        she.drags((0, 0), (3, 2))
        she.sees("#events", "hold the object with a chance of 50%")
        she.sees("#robots", "bee taken out")
        she.drags((0, 5), (3, 7))
        she.sees("#answer.refused", "The planner refuses")

        # The planner saves its state once in a while, and must have done so before it dies.
        she.page.wait_for_timeout(2500)
        team.nodes["planner"].kill()
        she.waits_for("Planner silent")
        team.start_node("planner", **PLANNER)
        she.waits_for("Paused")
        she.sees("#robots", "ant working")
        she.sees("#candidates", "△ 1, rejected")
        she.presses("Put back bee")
        she.sees("#answer", "put the robot back")
        she.sees("#robots", "bee working")

        console.send_signal(signal.SIGSTOP)
        she.waits_for("No connection")
        assert probe.command("resume").success
        console.send_signal(signal.SIGCONT)
        she.waits_for("Searching")
        she.page.evaluate("link.socket.close()")
        she.waits_for("No connection")
        she.waits_for("Searching")
        she.page.reload()
        she.presses("Confirm candidate 2")
        she.waits_for("Found")
        she.presses("Go home")
        she.sees("#events", "All are home")
        assert she.incidents == []
    assert [candidate.verdict for candidate in team.wait_for(outcome="found").candidates][:2] == [
        "rejected",
        "confirmed",
    ]
    assert not any("token" in entry.msg for entry in log)
