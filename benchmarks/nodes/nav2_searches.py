"""Whole searches on real Nav2, with its stock tree and parameters.

In a sourced ROS with Nav2 and Gazebo:
`python -m benchmarks.nodes.nav2_searches DATA_FOLDER [RUNS]...`
"""

import math
import time
from itertools import combinations
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import click
import numpy as np
import shapely
from mgsp_interfaces.msg import SearchStatus
from std_msgs.msg import String

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.nodes.nav2_team import Team, launched, stock_parameters
from mgsp_base.ros.qos import LATCHED
from mgsp_planner.model.search_description import DESCRIPTION_TOPIC, SearchDescription
from search_sim.ros.processes import private_domain

_ROOT = Path(__file__).parents[2]
_LONGEST_RUN = 1500
_AMCL, _CAMERAS = {"localization": "amcl"}, {"field_of_view": "70deg"}


class Setup(NamedTuple):
    """A `simulator`, the `robots`' names, further launch arguments, and the `controller`."""

    simulator: str
    robots: list[str]
    arguments: dict[str, Any]
    controller: str = "RPP"


def setups(data: Path) -> dict[str, Setup]:
    """Return the runs by name."""
    two, three = ["robot1", "robot2"], ["robot1", "robot2", "robot3"]
    office = {"map": _ROOT / "maps" / "office.yaml", "starts": "1,1"}
    warehouse = {"map": _ROOT / "maps" / "warehouse.yaml", "starts": "1,1", "sensor_range": 4}
    bookstore = {"map": data.resolve() / "maps" / "aws_bookstore" / "map.yaml"}
    mixed = {"scenario": _ROOT / "examples" / "mixed_team.yaml"}
    return {
        "office": Setup("loopback", three, office),
        "office-mppi": Setup("loopback", two, office, "MPPI"),
        "office-mppi-cameras": Setup("loopback", two, office | _CAMERAS, "MPPI"),
        "warehouse": Setup("loopback", two, warehouse, "MPPI"),
        "bookstore": Setup("loopback", two, bookstore),
        "warehouse-cameras": Setup("loopback", three, warehouse | _CAMERAS),
        "mixed": Setup("loopback", ["ant", "bee", "ox"], mixed),
        "gazebo-office-amcl": Setup("gazebo", three, office | _AMCL),
        "gazebo-warehouse": Setup("gazebo", two, warehouse, "MPPI"),
        "gazebo-warehouse-amcl": Setup("gazebo", three, warehouse | _AMCL),
        "gazebo-bookstore": Setup("gazebo", two, bookstore),
        "gazebo-bookstore-amcl": Setup("gazebo", two, bookstore | _AMCL),
        "gazebo-object": Setup("gazebo", three, office | _AMCL | {"object": "20,12"}),
    }


class Result(NamedTuple):
    """How a search ended, its expected times, and the least room between robots and to walls."""

    status: SearchStatus
    planned: float
    driven: mgsp.Score
    between: float
    to_walls: float
    real_time_factor: float


def search(setup: Setup, log: Path) -> tuple[Result, Team]:
    """Run one search to its end, and score where the robots truly went."""
    arguments = {"params_file": stock_parameters(setup.controller, log.parent)} | setup.arguments
    if setup.simulator == "gazebo":
        arguments["headless"] = "true"
    statuses, descriptions = list[SearchStatus](), list[String]()
    with launched(f"{setup.simulator}.launch.py", setup.robots, log, **arguments) as team:
        team.node.create_subscription(SearchStatus, "search_status", statuses.append, LATCHED)
        team.node.create_subscription(String, DESCRIPTION_TOPIC, descriptions.append, LATCHED)
        if not team.wait(lambda: statuses and descriptions, _LONGEST_RUN):
            raise click.ClickException(f"the search did not begin; see {log}")
        began = time.monotonic()
        team.wait(lambda: statuses[-1].outcome, _LONGEST_RUN)
        factor = statuses[-1].time / (time.monotonic() - began)
        # The robots are still braking.
        team.wait(lambda: False, 2)
    description = SearchDescription.from_text(descriptions[-1].data, log)
    paths = [team.true(robot.name) - (0, 0, description.began, 0) for robot in description.robots]
    paths = [path[path[:, 2] >= 0] for path in paths]
    bodies = list(zip(description.robots, paths, strict=True))
    walls = description.map.free.boundary
    return Result(
        statuses[-1],
        description.expected_time,
        mgsp.evaluate(description.map, description.robots, paths),
        min(
            _apart(a, b) - one.radius - other.radius
            for (one, a), (other, b) in combinations(bodies, 2)
        ),
        min(walls.distance(shapely.LineString(path[:, :2])) - body.radius for body, path in bodies),
        factor,
    ), team


def _apart(one: np.ndarray, other: np.ndarray) -> float:
    there = np.interp(one[:, 2], other[:, 2], other[:, 0] + 1j * other[:, 1])
    return float(np.abs(one[:, 0] + 1j * one[:, 1] - there).min())


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(setups(Path()))))
@click.option("--logs", type=click.Path(file_okay=False, path_type=Path), default="out")
def main(data: Path, names: tuple[str, ...], logs: Path) -> None:
    """Run the named searches, or all of them, one after another in real time."""
    logs.mkdir(parents=True, exist_ok=True)
    print_header(
        "Run", "Robots", "Controller", "Outcome", "After (s)", "Planned (s)", "Driven (s)",
        "Difference", "True coverage", "Room between robots (m)", "Room to walls (m)",
        "Robots lost", "Real-time factor",
    )  # fmt: skip
    differences, least, flawed = [], math.inf, 0
    for name in names or setups(data):
        setup, log = setups(data)[name], logs / f"{name}.log"
        with private_domain():
            result = search(setup, log)[0]
        status, difference = result.status, result.driven.expected_time / result.planned - 1
        text, is_whole = log.read_text(), "object" not in setup.arguments
        lost = sum(
            any(
                f"{robot} {words}" in text for words in ("cannot move", "is boxed in", "has fallen")
            )
            for robot in setup.robots
        )
        print_row(
            name,
            len(setup.robots),
            setup.controller,
            status.outcome or "none",
            f"{status.time:.0f}",
            f"{result.planned:.1f}",
            f"{result.driven.expected_time:.1f}" * is_whole,
            f"{difference:+.1%}" * is_whole,
            f"{result.driven.coverage:.4f}",
            f"{result.between:.2f}",
            f"{result.to_walls:.2f}",
            lost,
            f"{result.real_time_factor:.2f}",
        )
        differences += [difference] * is_whole
        least = min(least, result.between)
        flawed += bool(lost) or status.outcome != ("exhausted" if is_whole else "found")
    late = mean(differences or [0])
    print_summary(
        f"{flawed} runs lost a robot or did not finish. Robots kept {least:.2f} m clear of each "
        f"other, and drove {late:+.1%} against their plans on average.",
    )


if __name__ == "__main__":
    main()
