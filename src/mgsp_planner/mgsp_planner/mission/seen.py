"""What has been in sight from where the robots really were."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.atlas import Atlas
from graph_builder.grid import Grid
from graph_builder.kernels import Flags, Floats
from graph_builder.sight import Sensor, cross_off, set_scene
from mgsp_planner.places import Place, likeliest_places
from mgsp_planner.scoring import already_seen
from mgsp_planner.tracks import Sweep
from robot_executor.protocol import Pose

NOT_FREE, SEEN, UNSEEN = -1, 0, 100
_FEWEST_SAMPLES = 60_000
# Keeps the samples apart from those that a plan was optimised or scored on.
_SEED_OFFSET = 2**41
_FINEST_CELL, _MOST_CELLS = 0.1, 250_000
# Metres and radians. One look from each cell of this size is enough, which bounds the memory.
_LOOK_CELL, _LOOK_ANGLE = 0.025, 0.04
# A place is given up once robots have missed it this often on a course that should have shown it.
_MOST_MISSES = 2


class Memory(NamedTuple):
    """What a search has seen, in a form that outlasts its map: the `looks`, and a `grid` of it.

    A look is x, y, yaw, and the sensor's range and field of view.
    """

    looks: Floats
    grid: Grid | None = None


class SeenArea:
    """Follows three sets of points: samples of its own, the `atlas`'s, and a grid's cells.

    Its own samples measure the coverage. An earlier `memory` counts as far as it holds on this map.
    """

    def __init__(self, atlas: Atlas, seed: int = 0, memory: Memory | None = None) -> None:
        territory, reach = atlas.territory, min(it.sensor_range for it in atlas.roadmaps)
        count = max(_FEWEST_SAMPLES, 2 * len(atlas.samples))
        self.samples = territory.sample_searchable(count, _SEED_OFFSET + seed)
        self._free, centres = _free_cells(territory.map.free)
        points = np.vstack([self.samples, atlas.samples, centres])
        self._scene = set_scene(territory.map.walls, points, reach)
        self._ends = len(self.samples), len(points) - len(centres)
        self._misses = np.zeros(self._ends[1], dtype=np.int32)
        self._look_cell = min(_LOOK_CELL, reach / 40)
        self._looks: dict[tuple[float, ...], tuple[float, ...]] = {}
        self._pending: defaultdict[Sensor, list[Pose]] = defaultdict(list)
        if memory is not None:
            self._recall(memory, centres)

    def look_from(self, poses: Iterable[Pose], sensor: Sensor) -> None:
        """Count as seen whatever this `sensor` sees from the `poses`."""
        for x, y, heading in poses:
            yaw = 0.0 if sensor.is_all_round else math.remainder(heading, math.tau)
            cell = round(x / self._look_cell), round(y / self._look_cell), round(yaw / _LOOK_ANGLE)
            # Looks are worked out together when they are asked for, which is much faster.
            if self._looks.get((*cell, *sensor)) != (x, y, yaw, *sensor):
                self._looks[(*cell, *sensor)] = x, y, yaw, *sensor
                self._pending[sensor].append((x, y, yaw))

    def look_again(self, looks: Floats) -> None:
        """Count as seen whatever the `looks` of a memory see."""
        for x, y, yaw, reach, view in looks.tolist():
            self.look_from([(x, y, yaw)], Sensor(reach, view))

    def note_misses(self, sweep: Sweep) -> None:
        """Note what is still unseen although a robot has done its best to make this `sweep`."""
        scene, unseen = self._scene, np.flatnonzero(np.concatenate(self._unseen()[:2]))
        self._misses[unseen[already_seen(scene.walls, scene.targets[unseen], [sweep])]] += 1

    def coverage_after(self, sweeps: Sequence[Sweep]) -> float:
        """Return the coverage that there will be once these `sweeps` are made."""
        unseen = self.samples[self._unseen()[0]]
        seen = already_seen(self._scene.walls, unseen, sweeps)
        return 1 - np.count_nonzero(~seen) / len(self.samples)

    @property
    def coverage(self) -> float:
        """The probability that the object would have been seen by now."""
        return 1 - np.count_nonzero(self._unseen()[0]) / len(self.samples)

    @property
    def given_up(self) -> float:
        """The probability of the unseen places that robots have missed too often."""
        return float((self._unseen()[0] & self._given_up()[0]).mean())

    def wanted(self) -> Floats:
        """Return the samples that are unseen and worth another try."""
        return self.samples[self._unseen()[0] & ~self._given_up()[0]]

    def of_atlas(self) -> Flags:
        """Tell for each of the atlas's samples whether it has been seen, or given up."""
        return ~self._unseen()[1] | self._given_up()[1]

    def grid(self) -> Grid:
        """Return cells that are `SEEN`, `UNSEEN` or `NOT_FREE`."""
        cells = np.full(self._free.cells.shape, NOT_FREE, dtype=np.int8)
        cells[self._free.cells] = np.where(self._unseen()[2], UNSEEN, SEEN)
        return Grid(cells, self._free.resolution, self._free.origin)

    def memory(self) -> Memory:
        """Return what has been seen, to be stored or carried over to another map."""
        return Memory(np.reshape(list(self._looks.values()), (-1, 5)), self.grid())

    def unseen_places(self) -> list[Place]:
        """Return the likeliest patches that are unseen, the likeliest first."""
        points = self.samples[self._unseen()[0]]
        return likeliest_places(points, len(self.samples), 4 * self._free.resolution)

    def _given_up(self) -> list[Flags]:
        return np.split(self._misses >= _MOST_MISSES, self._ends[:1])

    def _unseen(self) -> list[Flags]:
        while self._pending:
            sensor, poses = self._pending.popitem()
            cross_off(self._scene, poses, sensor)
        return np.split(self._scene.wanted, self._ends)

    def _recall(self, memory: Memory, centres: Floats) -> None:
        """Take the old looks, but not where a wall that has gone since hid something from them."""
        self.look_again(memory.looks)
        old, now_seen = memory.grid, ~self._unseen()[2]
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
        self._scene.wanted[cells.values_at(self._scene.targets)] = True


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
