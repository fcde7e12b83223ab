"""Draws the faults of a mission. One robot is spared those that put a robot out of action."""

import cmath
import math
import random
from typing import Any

import shapely

import mgsp
from search_sim.embedded.faults import HABITS, SENSOR_FAULTS, PoseFault

_OF_THE_LIDAR = [kind for kind in SENSOR_FAULTS if kind.startswith("lidar")]
_OF_ANY_ROBOT = [
    "fail", "fail", "silent", "stuck", "slow", "jumps", "drifts",
    "blind", "late", "pixels", "wrong_class", None,
]  # fmt: skip


def draw(plan: mgsp.Plan, kind: str, rng: random.Random) -> mgsp.Faults:
    """Return the faults for a `plan`, with those that its `kind` of mission adds."""
    robots, has_lidars = (
        [route.robot for route in plan.routes],
        kind in ("lidars", "furnished", "no map"),
    )
    faults: dict[str, Any] = {name: {} for name in ("fail", "blind", "silent", "stuck", "slow")}
    faults |= {name: [] for name in ("jumps", "drifts", "sensors")}
    for robot in rng.sample(robots, len(robots) - 1):
        start = rng.choice([0, *[rng.uniform(0, 2 * plan.expected_time)] * 7])
        span = start, start + rng.choice([rng.uniform(1, 60)] * 3 + [math.inf])
        fault = rng.choice(_OF_ANY_ROBOT + _OF_THE_LIDAR * 2 * has_lidars)
        if fault in ("jumps", "drifts"):
            faults[fault].append(_wrong_pose(robot.name, fault, plan, rng))
        elif fault in SENSOR_FAULTS:
            span = (0, math.inf) if fault in ("wrong_class", "pixels", "lidar_masked") else span
            faults["sensors"].append((robot.name, *span, fault))
        elif fault is not None:
            values = {"fail": start, "blind": start, "slow": rng.uniform(0.15, 0.6)}
            faults[fault][robot.name] = values.get(fault, span)
    paths = [route.path[:, :2] for route in plan.routes if route.length]
    obstacles = [_disc_on(shapely.MultiLineString(paths), rng) for _ in range(rng.randint(0, 3))]
    if kind == "misses":
        faults |= {"false_alarms": rng.choice([0, rng.uniform(0, 1)]), "decoys": rng.randint(0, 2)}
    if kind == "cameras" or has_lidars:
        faults["heading_noise"] = rng.choice([0, rng.uniform(0, 0.15)])
    if has_lidars:
        faults["people"] = rng.randint(0, 3)
        for name in ("dark", "mirrors"):
            faults[name] = [_disc_on(plan.map.free.boundary, rng)] * (rng.random() < 0.3)
    return mgsp.Faults(
        **faults,
        pose_noise=rng.choice([0, 0, 0, *[rng.uniform(0.02, 0.08)] * 2, rng.uniform(0.08, 0.3)]),
        obstacles=[
            disc
            for disc in obstacles
            if all(math.dist(disc[:2], robot.start[:2]) > disc[2] + 0.5 for robot in robots)
        ],
        habits=[habit for habit in HABITS if rng.random() < 0.35],
    )


def _disc_on(lines: shapely.Geometry, rng: random.Random) -> tuple[float, float, float]:
    centre = lines.interpolate(rng.random(), normalized=True)
    return centre.x, centre.y, rng.uniform(0.15, 0.7)


def _wrong_pose(name: str, kind: str, plan: mgsp.Plan, rng: random.Random) -> PoseFault:
    """Return a fault that is over before the search can be, or no planner could know of it."""
    until = rng.uniform(0.2, 1) * (plan.time_to_90 or plan.makespan)
    if kind == "drifts":
        start, metres = rng.uniform(0, 0.8) * until, rng.uniform(0.2, 1.5)
    else:
        seconds = rng.choice([rng.uniform(0.1, 3), rng.uniform(3, 40)])
        start, metres = max(until - seconds, 0), rng.uniform(0.5, 10)
    shift = cmath.rect(metres, rng.uniform(-math.pi, math.pi))
    return name, start, until, shift.real, shift.imag
