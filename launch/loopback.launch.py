"""A search with a real Nav2 for each robot, on Nav2's own simulator, which has no physics."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, IncludeLaunchDescription, OpaqueFunction

from mgsp_planner.team import Robot
from search_sim.ros.launching import detector, navigation, quiet_node, scratch_folder
from search_sim.staging.nav2 import ARRIVAL_DISTANCE, BASE_FRAME
from search_sim.staging.stage import Stage

SIMULATOR = {
    "base_frame_id": BASE_FRAME,
    "scan_frame_id": BASE_FRAME,
    "update_duration": 0.04,
    "scan_publish_dur": 0.5,
    "scan_range_max": 4.0,
    "scan_angle_increment": 0.05,
    # Each robot has a simulator of its own, and their clocks would disagree.
    "publish_clock": False,
}


def body(robot: Robot) -> list[Action]:
    own_map = [("/map_server/map", "map_server/map")]
    simulator = [
        quiet_node("nav2_loopback_sim", "loopback_simulator", robot.name, [SIMULATOR], own_map),
        quiet_node("search_sim", "placer", robot.name, [{"start": list(robot.start)}]),
    ]
    # The simulator asks for the map just once, and crashes if the server is not yet active.
    latched = ["--qos-durability", "transient_local", "--qos-reliability", "reliable"]
    wait = ["ros2", "topic", "echo", "--once", "--no-daemon", "--field", "info.width", *latched]
    wait += [f"/{robot.name}/map", "nav_msgs/msg/OccupancyGrid"]
    return [
        ExecuteProcess(
            cmd=wait,
            name="wait_for_map",
            on_exit=lambda _, context: None if context.is_shutdown else simulator,
        )
    ]


def simulation(context: LaunchContext) -> list[Action]:
    stage = Stage.from_arguments(context.launch_configurations)
    folder, removal = scratch_folder()
    return [
        removal,
        *(action for robot in stage.robots for action in body(robot)),
        *navigation(stage, folder, amcl=False, sim_time=False),
        *detector(stage, context.launch_configurations, ground_truth=False),
    ]


def generate_launch_description() -> LaunchDescription:
    team = str(Path(__file__).parent / "parts" / "team.launch.py")
    fixed = {"use_sim_time": "false", "arrival_distance": str(ARRIVAL_DISTANCE)}
    return LaunchDescription(
        [
            IncludeLaunchDescription(team, launch_arguments=list(fixed.items())),
            OpaqueFunction(function=simulation),
        ]
    )
