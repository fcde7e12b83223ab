"""What a mission believes: where space is free, and where the object may still be.

The robots' reports update the belief. The planner takes a snapshot of it, and the status, the
outcome and RViz state it. Nothing else keeps what has been seen.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, compress, repeat
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.geometry.visibility import Sensor, index_targets, mark_seen
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.grid import Grid
from mgsp_base.pose import Pose
from mgsp_planner.mission.blockages import Blockages
from mgsp_planner.model.score import already_seen
from mgsp_planner.model.trajectory import SensorTrajectory
from mgsp_planner.model.unseen_places import UnseenPatch, likeliest_places

NOT_FREE, SEEN, UNSEEN = -1, 0, 100
_FEWEST_SAMPLES = 60_000
# Keeps the samples apart from those that a plan was optimised or scored on.
_SEED_OFFSET = 2**41
_FINEST_CELL, _MOST_CELLS = 0.1, 250_000
# Metres and radians. One look from each cell of this size is enough, which bounds the memory.
_LOOK_CELL, _LOOK_ANGLE = 0.025, 0.04
# A place is given up once robots have missed it this often on a path that should have shown it.
_MOST_MISSES = 2

_Look = tuple[float, ...]


class LookHistory(NamedTuple):
    """What a search has seen, in a form that outlasts its map: the `looks`, and a `grid` of it.

    A look is x, y, yaw, and the sensor's range and field of view. `robots` says in order how
    many of them each robot made. Any further ones are nobody's.
    """

    looks: Floats
    grid: Grid | None = None
    robots: Sequence[tuple[str, int]] = ()


class BeliefSnapshot(NamedTuple):
    """The belief at one moment, which another thread may plan on."""

    coverage: float
    # For each of the roadmap's samples, whether there is no need to look for it any more.
    seen: Flags
    # The belief's own samples that are still to be seen, and the probability of each.
    wanted: Floats
    sample_probability: float


class Belief:
    """Space is free where the map says so, less the `blockages` that robots have met.

    The object is equally likely to be at each of the `samples` that no look has covered. Looks are
    also applied to the roadmap's samples for planning, and to a grid's cells for display. An
    earlier `history` counts as far as it holds on this map.
    """

    def __init__(
        self, team_roadmap: TeamRoadmap, seed: int = 0, history: LookHistory | None = None
    ) -> None:
        self.blockages = Blockages()
        team_space, reach = (
            team_roadmap.team_space,
            min(it.sensor_range for it in team_roadmap.roadmaps),
        )
        count = max(_FEWEST_SAMPLES, 2 * len(team_roadmap.samples))
        self.samples = team_space.sample_searchable(count, _SEED_OFFSET + seed)
        self._free_space = team_space.map.free
        self._free, centres = _free_cells(team_space.map.free)
        points = np.vstack([self.samples, team_roadmap.samples, centres])
        self._index = index_targets(team_space.map.walls, points, reach)
        self._ends = len(self.samples), len(points) - len(centres)
        self._misses = np.zeros(self._ends[1], dtype=np.int32)
        self._look_cell = min(_LOOK_CELL, reach / 40)
        # By robot, and then by cell.
        self._looks: defaultdict[str, dict[_Look, _Look]] = defaultdict(dict)
        self._pending: defaultdict[Sensor, list[Pose]] = defaultdict(list)
        if history is not None:
            self._recall(history, centres)

    def add_looks(self, poses: Iterable[Sequence[float]], sensor: Sensor, robot: str = "") -> None:
        """Count as seen whatever this `sensor` of a `robot` sees from the `poses`."""
        looks = self._looks[robot]
        for x, y, heading in poses:
            yaw = 0.0 if sensor.is_all_round else math.remainder(heading, math.tau)
            cell = round(x / self._look_cell), round(y / self._look_cell), round(yaw / _LOOK_ANGLE)
            # Looks are worked out together when they are asked for, which is much faster.
            if looks.get((*cell, *sensor)) != (x, y, yaw, *sensor):
                looks[(*cell, *sensor)] = x, y, yaw, *sensor
                self._pending[sensor].append(Pose(x, y, yaw))

    def take_back(self, robot: str) -> LookHistory:
        """Count as unseen what only this `robot` has seen, and return its looks."""
        own = list(self._looks.pop(robot, {}).values())
        was_unseen = np.concatenate(self._unseen())
        self._index.wanted[:] = True
        for looks in self._looks.values():
            for x, y, yaw, reach, view in looks.values():
                self._pending[Sensor(reach, view)].append(Pose(x, y, yaw))
        self._unseen()
        # Looks on an earlier map may see more on this one than they did.
        self._index.wanted[was_unseen] = True
        self._misses[:] = 0
        return LookHistory(np.reshape(own, (-1, 5)), robots=[(robot, len(own))])

    def add_history(self, history: LookHistory) -> None:
        """Count as seen whatever the looks of a `history` see."""
        robots = chain(*(repeat(*it) for it in history.robots), repeat(""))
        for (x, y, yaw, reach, view), robot in zip(history.looks.tolist(), robots, strict=False):
            self.add_looks([(x, y, yaw)], Sensor(reach, view), robot)

    def continue_from(self, old: "Belief") -> None:
        """Take over from the belief on another map: its blockages, and its latest looks."""
        self.blockages = old.blockages
        self.add_history(old.history())

    def note_misses(self, sensor_trajectory: SensorTrajectory) -> None:
        """Note what is still unseen although a robot has done its best to drive this trajectory."""
        index, unseen = self._index, np.flatnonzero(np.concatenate(self._unseen()[:2]))
        self._misses[
            unseen[already_seen(index.walls, index.targets[unseen], [sensor_trajectory])]
        ] += 1

    def coverage_after(self, trajectories: Sequence[SensorTrajectory]) -> float:
        """Return the coverage that there will be once these `trajectories` are made."""
        unseen = self.samples[self._unseen()[0]]
        seen = already_seen(self._index.walls, unseen, trajectories)
        return 1 - np.count_nonzero(~seen) / len(self.samples)

    @property
    def coverage(self) -> float:
        """The probability that the object would have been seen by now."""
        return 1 - np.count_nonzero(self._unseen()[0]) / len(self.samples)

    @property
    def given_up(self) -> float:
        """The probability of the unseen places that robots have missed too often."""
        return float((self._unseen()[0] & self._given_up()[0]).mean())

    def snapshot(self) -> BeliefSnapshot:
        """Return what a planner needs. Places that have been given up are not to be looked for."""
        unseen, given_up = self._unseen(), self._given_up()
        wanted = self.samples[unseen[0] & ~given_up[0]]
        seen = ~unseen[1] | given_up[1]
        return BeliefSnapshot(self.coverage, seen, wanted, 1 / len(self.samples))

    def grid(self) -> Grid:
        """Return cells that are `SEEN`, `UNSEEN` or `NOT_FREE`."""
        cells = np.full(self._free.cells.shape, NOT_FREE, dtype=np.int8)
        cells[self._free.cells] = np.where(self._unseen()[2], UNSEEN, SEEN)
        return Grid(cells, self._free.resolution, self._free.origin)

    def history(self) -> LookHistory:
        """Return what has been seen, to be stored or carried over to another map."""
        looks = [look for own in self._looks.values() for look in own.values()]
        robots = [(robot, len(own)) for robot, own in self._looks.items()]
        return LookHistory(np.reshape(looks, (-1, 5)), self.grid(), robots)

    def unseen_places(self) -> list[UnseenPatch]:
        """Return the likeliest patches that are unseen, the likeliest first."""
        points = self.samples[self._unseen()[0]]
        return likeliest_places(points, len(self.samples), 4 * self._free.resolution)

    def _given_up(self) -> list[Flags]:
        return np.split(self._misses >= _MOST_MISSES, self._ends[:1])

    def _unseen(self) -> list[Flags]:
        while self._pending:
            sensor, poses = self._pending.popitem()
            # A pose inside a wall would see the rooms on both its sides.
            is_free = shapely.intersects_xy(self._free_space, *np.array(poses).T[:2])
            if is_free.any():
                mark_seen(self._index, list(compress(poses, is_free)), sensor)
        return np.split(self._index.wanted, self._ends)

    def _recall(self, history: LookHistory, centres: Floats) -> None:
        """Take the old looks, but not where a wall that has gone since hid something from them."""
        self.add_history(history)
        old, now_seen = history.grid, ~self._unseen()[2]
        if old is None:
            return
        was_seen = old.cells == SEEN
        if old.resolution != self._free.resolution:
            was_seen = ndimage.binary_dilation(was_seen)
        doubted = np.zeros_like(self._free.cells)
        doubted[self._free.cells] = now_seen & ~Grid(
            was_seen, old.resolution, old.origin
        ).values_at(centres)
        cells = Grid(doubted, self._free.resolution, self._free.origin)
        self._index.wanted[cells.values_at(self._index.targets)] = True


def _free_cells(free: shapely.Geometry) -> tuple[Grid, Floats]:
    """Return which cells have their centre in `free`, and those centres.

    Cells lie on multiples of their size, so those of two maps coincide.
    """
    low, high = np.reshape(free.bounds, (2, 2))
    excess = np.prod(high - low) / _FINEST_CELL**2 / _MOST_CELLS
    size = _FINEST_CELL * 2 ** max(math.ceil(math.log(excess, 4)), 0)
    first, last = np.floor(low / size), np.ceil(high / size)
    x, y = np.meshgrid(*((np.arange(a, b) + 0.5) * size for a, b in zip(first, last, strict=True)))
    inside = shapely.contains_xy(free, x, y)
    origin = (*(first * size).tolist(), 0.0)
    return Grid(inside, size, origin), np.column_stack([x[inside], y[inside]])
