"""Searches a map with every node in a process of its own, against the simulator node."""

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from subprocess import Popen

import click
import rclpy
from mgsp_interfaces.action import Search
from rclpy.action import ActionClient

from mgsp_planner.model.headline import headline
from search_sim.ros.processes import node_command, private_domain, running


@click.command(context_settings={"show_default": True})
@click.argument("map_file", metavar="MAP")
@click.option("--robots", type=click.IntRange(min=1), default=3, help="How many robots search.")
@click.option("--starts", required=True, help='"X,Y[,YAW] ...": one for all, or one each.')
@click.option("--object", "place", required=True, metavar="X,Y", help="Where the object is.")
@click.option("--time-scale", default=5.0, help="Simulated seconds in one real second.")
@click.option("--timeout", default=600.0, help="Real seconds after which to give up.")
def main(
    map_file: str, robots: int, starts: str, place: str, time_scale: float, timeout: float
) -> None:
    """Search MAP over ROS, and exit with status 0 once the object is found."""
    names = [f"robot{number}" for number in range(1, robots + 1)]
    world = {"map_file": map_file, "starts": starts, "object": place, "time_scale": time_scale}
    # Timeouts are on the simulated clock, and a busy computer's hiccups on the real one.
    speed_up = max(time_scale, 1.0)
    planner = {"robots": names, "time_limit": 3, "state_file": "none", "silence": 3 * speed_up}
    executor = {"use_sim_time": True, "planner_timeout": 2 * speed_up}
    nodes = [
        node_command("search_sim", "simulator", "", robots=names, **world),
        node_command("graph_builder", "graph_builder", map_file=map_file, allow_origin_yaw=True),
        node_command("mgsp_planner", "planner", "", use_sim_time=True, **planner),
        *(node_command("robot_executor", "executor", name, **executor) for name in names),
    ]
    with private_domain(), ExitStack() as stack:
        processes = [stack.enter_context(running(node)) for node in nodes]
        result = _search(processes, time.monotonic() + timeout)
    if result.error.code:
        raise click.ClickException(result.error.message)
    click.echo(f"Detection: {headline(result.probability_of_detection)}")
    click.echo(f"Outcome: {result.outcome} after {result.time:.1f} s")
    sys.exit(0 if result.outcome == Search.Result.FOUND else 1)


def _search(processes: list[Popen[bytes]], deadline: float) -> Search.Result:
    node = rclpy.create_node("demo")

    def spin_until(condition: Callable[[], bool]) -> None:
        while not condition():
            if any(process.poll() is not None for process in processes):
                raise click.ClickException("a node has exited; its last words are above")
            if time.monotonic() > deadline:
                raise click.ClickException("the search is not over; give a longer --timeout")
            rclpy.spin_once(node, timeout_sec=0.1)

    def show(message: Search.Impl.FeedbackMessage) -> None:
        feedback = message.feedback
        chance = headline(feedback.probability_of_detection)
        line = f"{feedback.stage}: {chance} by {feedback.time:.0f} s"
        node.get_logger().info(line, throttle_duration_sec=2.0)

    client = ActionClient(node, Search, "search")
    spin_until(client.server_is_ready)
    answer = client.send_goal_async(Search.Goal(), show)
    spin_until(answer.done)
    ending = answer.result().get_result_async()
    spin_until(ending.done)
    return ending.result().result
