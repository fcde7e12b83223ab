"""Fits Nav2's parameters to a robot's size and speed."""

import math
from collections.abc import Iterator

from mgsp_base.parameters.parameter_file import Values
from mgsp_planner.model.robot import Robot

# What the controllers that come with Nav2 call their top speed, by a word in the plugin's name.
_TOP_SPEEDS = {
    "MPPI": ("vx_max",),
    "RegulatedPurePursuit": ("desired_linear_vel",),
    "DWB": ("max_vel_x", "max_speed_xy"),
    "Graceful": ("v_linear_max",),
}
# Radians a second that MPPI makes with its stock parameters, over the corners of a whole search.
_MPPI_TURN_RATE = 0.5


def turn_rate_with(controller_server: Values) -> float:
    """Return the turn rate that plans should count on, if the user has given none."""
    plugins = (value for name, value in controller_server.items() if name.endswith(".plugin"))
    return _MPPI_TURN_RATE if any("MPPI" in str(name) for name in plugins) else Robot.turn_rate


def with_radius(costmap: Values, radius: float) -> Values:
    """Return a costmap's parameters for a disc. A footprint would win over the radius."""
    kept = {name: value for name, value in costmap.items() if name != "footprint"}
    return kept | {"robot_radius": float(radius)}


def with_top_speed(controller_server: Values, speed: float) -> Values:
    """Return the server's parameters with that top `speed` for each controller that is known."""
    return controller_server | dict.fromkeys(top_speed_names(controller_server), float(speed))


def top_speed_names(controller_server: Values) -> Iterator[str]:
    """Yield the names of the parameters that limit the controllers' forward speed."""
    for name, plugin in controller_server.items():
        controller, _, kind = name.rpartition(".")
        # The rotation shim names the controller that it wraps as its primary one.
        if kind in ("plugin", "primary_controller"):
            for word, limits in _TOP_SPEEDS.items():
                if word in str(plugin):
                    yield from (f"{controller}.{limit}" for limit in limits)


def smoother_with_top_speed(smoother: Values, speed: float) -> Values:
    """Return the velocity smoother's parameters with that top `speed` ahead."""
    # Without the parameter, the smoother has these limits sideways and for turning.
    _, *others = smoother.get("max_velocity", (speed, 0.0, 2.5))
    return smoother | {"max_velocity": [float(value) for value in (speed, *others)]}


def fitted_costmap(shipped: Values, robot: Robot, extra_margin: float) -> Values:
    """Return a shipped costmap whose inflation grows with the radius and the margin."""
    beyond = shipped["inflation.inflation_radius"] - shipped["robot_radius"] + extra_margin
    inflation = robot.radius + max(beyond, 2 * shipped["resolution"])
    return with_radius(shipped, robot.radius) | {"inflation.inflation_radius": round(inflation, 6)}


def fitted_controller(shipped: Values, robot: Robot) -> Values:
    """Return the shipped controller server, scaled to the robot's speed and turn rate."""
    faster = robot.speed / shipped["FollowPath.desired_linear_vel"]
    nimbler = robot.turn_rate / shipped["FollowPath.rotate_to_heading_angular_vel"]
    factors = {
        "FollowPath.desired_linear_vel": faster,
        "FollowPath.lookahead_dist": faster,
        "FollowPath.min_approach_linear_velocity": faster,
        "FollowPath.regulated_linear_scaling_min_speed": faster,
        "FollowPath.regulated_linear_scaling_min_radius": faster / nimbler,
        "FollowPath.rotate_to_heading_angular_vel": nimbler,
    }
    fitted = shipped | {name: shipped[name] * factor for name, factor in factors.items()}
    fitted["FollowPath.lookahead_dist"] = max(
        fitted["FollowPath.lookahead_dist"], shipped["FollowPath.min_lookahead_dist"]
    )
    if robot.sensor.is_all_round:
        fitted["general_goal_checker.yaw_goal_tolerance"] = math.tau
    return fitted
