"""What a mission believes: where space is free, and where the object may still be.

The robots' reports update the belief. The planner takes a snapshot of it, and the status, the
outcome and RViz state it. Nothing else keeps what has been seen.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.geometry.visibility import Sensor, as_points, mark_seen, mark_seen_within
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.grid import Grid
from mgsp_base.pose import Point, Pose
from mgsp_planner.mission.blockages import Blockages
from mgsp_planner.mission.looks import LimitedLook, LookHistory, LookLog
from mgsp_planner.mission.mapping.live_map import LiveMap
from mgsp_planner.mission.mapping.map_update import MapUpdate, UpdatedMap
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.tally import BeliefSnapshot, Tally
from mgsp_planner.mission.targets import Targets
from mgsp_planner.model.score import already_seen
from mgsp_planner.model.trajectory import SensorTrajectory
from mgsp_planner.model.unseen_places import UnseenPatch, likeliest_places

NOT_FREE, SEEN, UNSEEN = -1, 0, 100
# A place is given up once robots have missed it this often on a path that should have shown it.
_MOST_MISSES = 2


class Belief:
    """Space is free where the `live_map` says so, less the `blockages` that robots have met.

    The object is equally likely to be at each of the `samples` that no look has covered. Looks are
    also applied to the other `targets`. An earlier `history` counts as far as it holds on this map.
    By default, the roadmap's own map is the given one.
    """

    def __init__(
        self,
        team_roadmap: TeamRoadmap,
        seed: int = 0,
        history: LookHistory | None = None,
        *,
        live_map: LiveMap | None = None,
        targets: Targets | None = None,
    ) -> None:
        self.blockages = Blockages()
        self.live_map = live_map or LiveMap(team_roadmap.map, team_roadmap.team_space)
        self._targets = targets or Targets.of(team_roadmap, seed)
        self._free_space, self._index = team_roadmap.map.free, self._targets.indexed(team_roadmap)
        self._first_count = len(self.samples)
        self._given_cells = len(self._targets.centres) if self.live_map.given else 0
        self._misses = np.zeros(len(self._index.targets), dtype=np.float32)
        self._hidden = np.zeros(len(self.samples), dtype=bool)
        self._log = LookLog(self._index.sensor_range)
        self._pending: defaultdict[Sensor, list[Pose]] = defaultdict(list)
        # Looks from before, which may have seen space that the map is only about to get back.
        self._recalled: Sequence[LimitedLook] = ()
        if history is not None:
            self._recall(history)

    @property
    def samples(self) -> Floats:
        """The places on which the coverage is measured."""
        return self._targets.samples

    def add_looks(self, poses: Iterable[Sequence[float]], sensor: Sensor, robot: str = "") -> None:
        """Count as seen whatever this `sensor` of a `robot` sees from the `poses`."""
        for pose in poses:
            # Looks are worked out together when they are asked for, which is much faster.
            if fresh := self._log.add(robot, pose, sensor):
                self._pending[sensor].append(fresh)

    def add_limited_look(self, look: LimitedLook) -> None:
        """Count as seen what a `look` sees. It is kept only if that is anything new."""
        if self._apply(look):
            self._log.limited.append(look)

    def take_back(self, robot: str) -> LookHistory:
        """Count as unseen what only this `robot` has seen, and return its looks."""
        own, was_unseen = self._log.remove(robot), np.concatenate(self._unseen())
        self._index.wanted[:] = True
        for _, pose, sensor in self._log.history().plain_looks():
            self._pending[sensor].append(pose)
        self._unseen()
        for look in self._log.limited:
            self._apply(look)
        # Looks on an earlier map may see more on this one than they did.
        self._index.wanted[was_unseen] = True
        self._misses[:], self._hidden[:] = 0, False
        self._recalled = [it for it in self._recalled if it.robot != robot]
        self.live_map.take_back(robot)
        return own

    @property
    def limited_looks(self) -> list[LimitedLook]:
        """The looks that scans have limited, each robot's in the order in which it made them."""
        return list(self._log.limited)

    def replace_looks(self, looks: list[LimitedLook]) -> None:
        """Count as seen only what these `looks` see, now and on the next version of the map."""
        self._index.wanted[:], self._misses[:], self._hidden[:] = True, 0, False
        self._log.limited, self._recalled = looks, list(looks)
        self.blockages.doubt()
        for look in looks:
            self._apply(look)

    def add_history(self, history: LookHistory) -> None:
        """Count as seen whatever the looks of a `history` see."""
        for robot, pose, sensor in history.plain_looks():
            self.add_looks([pose], sensor, robot)
        for look in history.limited:
            self.add_limited_look(look)

    def continue_from(self, old: "Belief") -> None:
        """Take over from the belief on another map: its blockages, and its latest looks."""
        self.blockages = old.blockages
        known, history = {id(it) for it in self._log.limited}, old._log.history()
        self.add_history(
            history._replace(limited=[it for it in history.limited if id(it) not in known])
        )

    def map_update(
        self, roadmap: MissionRoadmap, positions: Sequence[Point | None]
    ) -> MapUpdate | None:
        """Return the work of bringing `roadmap` up to date, unless scans have changed nothing."""
        live, changes = self.live_map, self.live_map.changes()
        if not (changes or live.version.corrections):
            return None
        return MapUpdate(
            live_map=live,
            version=live.version,
            changes=changes,
            roadmap=roadmap,
            positions=positions,
            targets=self._targets,
            tally=self.tally(),
            seen=self._needs_no_look(),
        )

    def adopt(self, update: UpdatedMap) -> None:
        """Go on with an updated map. What it adds is unseen."""
        map, unseen = update.roadmap.team_roadmap.map, self._unseen()
        if update.new_index is not None and update.targets.kept:
            self._first_count = round(self._first_count * update.targets.kept[0].mean())
        if update.new_index is None:
            self._index = self._index._replace(walls=map.walls)
            self._index.hidden_by[:] = -1
        else:
            misses = update.targets.padded(self._targets.split(self._misses), 0)
            self._targets, self._index, self._misses = (
                update.targets,
                update.new_index,
                np.concatenate(misses),
            )
            self._index.wanted[:] = np.concatenate(self._targets.padded(unseen, True))
        self._free_space, self._hidden = map.free, update.hidden
        self.live_map.adopt(update.version)
        for look in self._recalled:
            self._apply(look)
        self._recalled = ()

    @property
    def awaits_map(self) -> bool:
        """Whether more will count as seen once the map is updated."""
        return bool(self._recalled)

    def note_misses(self, sensor_trajectory: SensorTrajectory) -> None:
        """Note what is still unseen although a robot has done its best to drive this trajectory."""
        index, unseen = self._index, np.flatnonzero(np.concatenate(self._unseen()[:2]))
        missed = unseen[already_seen(index.walls, index.targets[unseen], [sensor_trajectory])]
        self._misses[missed] += 1

    def retry_misses(self) -> None:
        """Give each place that has been given up one more try."""
        self._misses.clip(max=_MOST_MISSES - 1, out=self._misses)

    def coverage_after(self, trajectories: Sequence[SensorTrajectory]) -> float:
        """Return the coverage that there will be once these `trajectories` are made."""
        unseen = self._unseen()[0]
        seen = already_seen(self._index.walls, self.samples[unseen & ~self._hidden], trajectories)
        return 1 - np.count_nonzero(~seen) / self._counted(unseen)

    @property
    def coverage(self) -> float:
        """The probability that the object would have been seen by now, if it is on the map.

        That includes any space that is only hoped to be free.
        """
        unseen = self._unseen()[0]
        return 1 - np.count_nonzero(unseen & ~self._hidden) / self._counted(unseen)

    @property
    def known_coverage(self) -> float:
        """The same of only the space that is known, which is what users are told."""
        return self.tally().of_known().coverage if self.live_map.has_hopes else self.coverage

    @property
    def progress(self) -> float:
        """How much is seen, against the first map's whole. Unlike the coverage, it only grows."""
        return (
            1
            - (np.count_nonzero(self._unseen()[0]) + self._first_count - len(self.samples))
            / self._first_count
        )

    @property
    def given_up(self) -> float:
        """The probability of the unseen places that robots have missed too often."""
        return float((self._unseen()[0] & self._given_up()[0] & ~self._hidden).mean())

    def unmapped_area(self) -> float:
        """Return the m² within a few metres of what scans have added that nobody has observed."""
        tally = self.tally()
        return np.count_nonzero(tally.unmapped & ~tally.hidden) / tally.density

    def has_frontier(self) -> bool:
        """Tell whether there is unmapped space that a robot can still get to see."""
        live = self.live_map
        return live.has_more_room() or (live.has_hopes and len(self.tally().frontier()) > 0)

    def tally(self) -> Tally:
        """Return how the samples stand."""
        unseen, unmapped = self._unseen()[0].copy(), np.zeros(len(self.samples), dtype=bool)
        if self.live_map.has_hopes:
            unmapped[unseen] = ~self.live_map.is_known(self.samples[unseen])
        density = self._targets.density
        return Tally(
            self.samples, unseen, self._given_up()[0], self._hidden.copy(), unmapped, density
        )

    def snapshot(self) -> BeliefSnapshot:
        """Return what a planner needs. Places that have been given up are not to be looked for."""
        return self.tally().snapshot(self._needs_no_look())

    def grid(self) -> Grid:
        """Return cells that are `SEEN`, `UNSEEN` or `NOT_FREE`."""
        centres, size = self._targets.centres, self._targets.cell_size
        values = np.where(self._unseen()[2], UNSEEN, SEEN)
        if self.live_map.version.corrections:
            values[(values == UNSEEN) & ~self.live_map.is_free(centres, self._given_cells)] = (
                NOT_FREE
            )
        low, high = np.reshape(self._free_space.bounds, (2, 2)) / size
        first, shape = np.floor(low), (np.ceil(high) - np.floor(low)).astype(int)
        places = np.floor(centres / size - first).astype(int)
        inside = ((places >= 0) & (places < shape)).all(axis=1)
        cells = np.full(shape[::-1], NOT_FREE, dtype=np.int8)
        cells[places[inside, 1], places[inside, 0]] = values[inside]
        return Grid(cells, size, (*(first * size).tolist(), 0.0))

    def history(self) -> LookHistory:
        """Return what has been seen, to be stored or carried over to another map."""
        return self._log.history()._replace(grid=self.grid(), observed=self.live_map.observed())

    def unseen_places(self) -> list[UnseenPatch]:
        """Return the likeliest unseen patches of the known space, the likeliest first."""
        tally = self.tally().of_known()
        points = self.samples[tally.unseen & ~tally.hidden]
        return likeliest_places(points, tally.counted, 4 * self._targets.cell_size)

    def _counted(self, unseen: Flags) -> int:
        return max(len(unseen) - int(np.count_nonzero(unseen & self._hidden)), 1)

    def _needs_no_look(self) -> Flags:
        return ~self._unseen()[1] | self._given_up()[1]

    def _given_up(self) -> list[Flags]:
        return self._targets.split(self._misses >= _MOST_MISSES)

    def _unseen(self) -> list[Flags]:
        while self._pending:
            sensor, poses = self._pending.popitem()
            # A pose inside a wall would see the rooms on both its sides.
            is_free = shapely.intersects_xy(self._free_space, *np.array(poses).T[:2])
            if is_free.any():
                mark_seen(self._index, list(compress(poses, is_free)), sensor)
        return self._targets.split(self._index.wanted)

    def _apply(self, look: LimitedLook) -> bool:
        return bool(shapely.intersects_xy(self._free_space, *look.pose[:2])) and mark_seen_within(
            self._index, look.pose, look.sensor, look.origin, look.limits
        )

    def _recall(self, history: LookHistory) -> None:
        """Take the old looks, but not where a wall that has gone since hid something from them."""
        self.add_history(history._replace(limited=()))
        if history.grid is not None:
            self._doubt_all_but(history.grid)
        # These say themselves how far they went.
        self._log.limited = list(history.limited)
        for look in history.limited:
            self._apply(look)
        if history.observed is not None:
            self.live_map.restore(history.observed)
            self._recalled = history.limited if self.live_map.has_more_room() else ()

    def _doubt_all_but(self, old: Grid) -> None:
        now, was_seen = self.grid(), old.cells == SEEN
        if old.resolution != now.resolution:
            was_seen = ndimage.binary_dilation(was_seen)
        doubted = now.cells == SEEN
        centres = (np.argwhere(doubted)[:, ::-1] + 0.5) * now.resolution + now.origin[:2]
        doubted[doubted] = ~Grid(was_seen, old.resolution, old.origin).values_at(as_points(centres))
        cells = Grid(doubted, now.resolution, now.origin)
        self._index.wanted[cells.values_at(self._index.targets)] = True
