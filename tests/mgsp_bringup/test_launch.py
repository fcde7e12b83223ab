import json
import re
import subprocess

import pytest
from mgsp_interfaces.action import Search
from mgsp_interfaces.msg import SearchStatus
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from mgsp_base.ros.qos import LATCHED
from search_sim.ros.processes import node_command, running
from tests.conftest import ROOT
from tests.support.browser import Operator, chromium

pytestmark = pytest.mark.launch
ARENA = str(ROOT / "maps" / "arena.yaml")
WORLD = {"map_file": ARENA, "starts": "1,1", "object": "2.2,3", "sensor_range": 1.5}


def ending(probe):
    statuses = probe.listen(SearchStatus, "search_status", LATCHED)
    probe.until(lambda: statuses and statuses[-1].outcome)
    return statuses[-1]


@pytest.mark.parametrize(
    "file", sorted(file.name for file in (ROOT / "launch").glob("*.launch.py"))
)
def test_every_argument_is_described(file):
    shown = subprocess.check_output(["ros2", "launch", "mgsp_bringup", file, "-s"], text=True)
    assert "(default: " in shown
    assert "no description given" not in shown


def test_embedded_simulation_finds_the_object_although_a_robot_dies(probe, launch):
    options = {"time_scale": 5, "time_limit": 1, "fail": "robot1@5", "starts": "1,1 3,1"}
    launched = launch("simulation.launch.py", object="20,12", **options)
    status = ending(probe)
    assert (status.outcome, list(status.conditions)) == ("found", ["silent", "working"])
    assert launched.interrupt() == 0


def test_a_simulation_has_one_console_which_shows_its_search(probe, launch, capfd):
    launch("simulation.launch.py", console="true", object="3,1", starts="1,1")
    assert ending(probe).outcome == "found"
    (address,) = re.findall(r"http://127\S+", capfd.readouterr().out)
    with chromium() as browser:
        Operator(browser, address).waits_for("Found")


def test_a_scenario_sets_up_a_mixed_team_and_an_argument_overrides_it(probe, launch):
    descriptions = probe.listen(String, "search_briefing", LATCHED)
    scenario = ROOT / "examples" / "mixed_team.yaml"
    launch(
        "simulation.launch.py",
        scenario=scenario,
        object="9,6",
        turn_rate=2,
        time_scale=4,
        time_limit=1,
    )
    assert ending(probe).outcome == "found"
    probe.until(lambda: descriptions)
    robots = json.loads(descriptions[-1].data)["robots"]
    assert [(robot["name"], robot["radius"], robot["turn_rate"]) for robot in robots] == [
        ("ant", 0.12, 2),
        ("bee", 0.22, 2),
        ("ox", 0.3, 2),
    ]


def test_one_robot_without_a_namespace(probe, launch):
    launch(
        "base_station.launch.py",
        map=ARENA,
        sensor_range=1.5,
        time_limit=1,
        timeout=200,
        use_sim_time=True,
    )
    launch("robot.launch.py", use_sim_time=True)
    with running(node_command("search_sim", "simulator", robots=["/"], **WORLD)):
        assert probe.finish(probe.send_goal(Search, "search"))[1].outcome == "found"


def test_prefixed_frames_on_the_shared_tf_topics(probe, launch):
    def relay(topic, quality):
        def prefix(message):
            for link in message.transforms:
                link.child_frame_id = f"ant/{link.child_frame_id}"
                link.header.frame_id = link.header.frame_id.replace("odom", "ant/odom")
            shared.publish(message)

        shared = probe.node.create_publisher(TFMessage, f"/{topic}", quality)
        probe.node.create_subscription(TFMessage, f"/ant/{topic}", prefix, quality)

    relay("tf", 100)
    relay("tf_static", QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL))
    base = {"map": ARENA, "sensor_range": 1.5, "time_limit": 1, "timeout": 200, "autostart": True}
    launch("base_station.launch.py", robots="[ant]", use_sim_time=True, **base)
    launch(
        "robot.launch.py",
        namespace="ant",
        tf_topic="/tf",
        base_frame="ant/base_link",
        use_sim_time=True,
    )
    with running(node_command("search_sim", "simulator", robots=["ant"], **WORLD)):
        assert ending(probe).outcome == "found"


def test_replayed_maps_are_followed_to_the_last(probe, launch, data):
    maps, grids = (
        probe.listen(OccupancyGrid, "map", LATCHED),
        probe.listen(OccupancyGrid, "seen", LATCHED),
    )
    statuses = probe.listen(SearchStatus, "search_status", LATCHED)
    small = {"radius": 0.1, "sensor_range": 0.5, "margin": 0.03, "coverage": 0.9, "time_limit": 1}
    launch("replay.launch.py", bag=data / "bags" / "map_data_open", rate=2, time_scale=2, **small)

    def area(grid):
        return (
            sum(cell >= 0 and (grid not in maps or cell == 0) for cell in grid.data)
            * grid.info.resolution**2
        )

    probe.until(lambda: maps and maps[-1].info.width == 147)
    probe.until(lambda: grids and area(grids[-1]) == pytest.approx(area(maps[-1]), rel=0.03))
    known = len(statuses)
    probe.until(lambda: len(statuses) > known and statuses[-1].outcome)
    assert area(grids[0]) < 0.8 * area(grids[-1])
    assert statuses[-1].outcome == "exhausted"


@pytest.mark.parametrize("explore", ["false", "true"])
def test_an_object_in_a_room_that_the_map_lacks_is_found(probe, launch, explore):
    files = {"map": ROOT / "maps" / "arena.yaml", "world": ROOT / "examples" / "arena_today.wkt"}
    options = {"starts": "1,1", "object": "4.8,9.8", "time_limit": 1, "time_scale": 2}
    launched = launch("simulation.launch.py", **files, **options, explore=explore)
    assert ending(probe).outcome == "found"
    assert launched.interrupt() == 0
