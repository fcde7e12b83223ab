"""What a mission believes: where space is free, and where the object may still be.

The robots' reports update the belief. The planner takes a snapshot of it, and the status, the
outcome and RViz state it. Nothing else keeps what has been seen.
"""

import math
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
from mgsp_base.errors import InputError
from mgsp_base.pose import Point, Pose
from mgsp_planner.mission.blockages import Blockages
from mgsp_planner.mission.chances import Chances
from mgsp_planner.mission.hints import Hint
from mgsp_planner.mission.looks import LimitedLook, LookHistory, LookLog
from mgsp_planner.mission.mapping.live_map import LiveMap
from mgsp_planner.mission.mapping.map_update import MapUpdate, UpdatedMap
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.tally import BeliefSnapshot, Tally, amount
from mgsp_planner.mission.targets import Targets
from mgsp_planner.model.detections import missed_by
from mgsp_planner.model.trajectory import SensorTrajectory, looks_along
from mgsp_planner.model.unseen_places import UnseenPatch, likeliest_places

NOT_FREE, SEEN, UNSEEN = -1, 0, 100
# In RViz's colours for costmaps, this is the hottest value that is no obstacle.
HOTTEST = 98
# A place is given up once robots have had no look at it this often, on a path that should have
# given one. With misses, that is a look with at least this chance of detection.
_MOST_LETDOWNS, _FAIR_CHANCE = 2, 0.3
# With misses, standing still always gains a little. Progress is in steps of this factor.
_PROGRESS_STEP = 1.01


class Belief:
    """Space is free where the `live_map` says so, less the `blockages` that robots have met.

    The object is equally likely to be at each of the `samples` that no look has covered. If a
    detector `may_miss`, or there are `hints`, each has a chance instead. Looks are also applied to
    the other `targets`. An earlier `history` counts as far as it holds on this map. By default, the
    roadmap's own map is the given one.
    """

    def __init__(
        self,
        team_roadmap: TeamRoadmap,
        seed: int = 0,
        history: LookHistory | None = None,
        *,
        live_map: LiveMap | None = None,
        targets: Targets | None = None,
        may_miss: bool = False,
    ) -> None:
        self.blockages, self.hints = Blockages(), list[Hint]()
        self.live_map = live_map or LiveMap(team_roadmap.map, team_roadmap.team_space)
        self._targets = targets or Targets.of(team_roadmap, seed)
        self._map, self._index = team_roadmap.map, self._targets.indexed(team_roadmap)
        self._first_count = len(self.samples)
        self._given_cells = len(self._targets.centres) if self.live_map.given else 0
        self._letdowns = np.zeros(len(self._index.targets), dtype=np.float32)
        self._hidden = np.zeros(len(self.samples), dtype=bool)
        self._log = LookLog(self._index.sensor_range)
        self._pending: defaultdict[Sensor, list[Pose]] = defaultdict(list)
        # Looks from before, which may have seen space that the map is only about to get back.
        self._recalled: Sequence[LimitedLook] = ()
        self._chances: Chances | None = None
        self._may_miss = may_miss
        if history is not None:
            self._recall(history)
        if may_miss or self.hints or any(it.sensor.detection for it in self._log.limited):
            self._chances = Chances(self._index, np.ones(len(self._letdowns)))
            self._replay()

    @property
    def samples(self) -> Floats:
        """The places on which the coverage is measured."""
        return self._targets.samples

    @property
    def has_chances(self) -> bool:
        """Whether the length and the order of looks matter, so each must come as a limited one."""
        return self._chances is not None

    def add_hint(self, area: shapely.Geometry, probability: float) -> None:
        """Take it that the object is in an `area` with this `probability`, which may be 0.

        A likely area is searched anew, and is at least as likely as it was at first.
        """
        inside = shapely.intersects_xy(area, *self.samples.T)
        if not inside.any():
            raise InputError("the hint covers no place that is being searched; check its frame")
        if self._chances is None:
            self._chances = Chances(self._index, np.concatenate(self._unseen()).astype(float))
        likely = self._targets.split(self._chances.missed * self._chances.weights)[0]
        weight = probability / (1 - probability) * likely[~inside].sum() / inside.sum()
        self.hints.append(Hint(area, max(float(weight), 1.0) if probability else 0.0))
        self._chances.take(self.hints[-1])
        self._letdowns[shapely.intersects_xy(area, *self._index.targets.T)] = 0

    def add_looks(self, poses: Iterable[Sequence[float]], sensor: Sensor, robot: str = "") -> None:
        """Count as seen whatever this sure `sensor` of a `robot` sees from the `poses`."""
        for pose in poses:
            # Looks are worked out together when they are asked for, which is much faster.
            if fresh := self._log.add(robot, pose, sensor):
                self._pending[sensor].append(fresh)

    def add_limited_look(self, look: LimitedLook) -> None:
        """Count as seen what a `look` sees. It is kept only if that is anything new."""
        is_news = self._apply(look)
        if self._chances is not None and self._is_in_free_space(look):
            is_news |= self._chances.look(look)
        if is_news:
            self._log.limited.append(look)

    def add_earlier_search(self, sensor_trajectory: SensorTrajectory) -> None:
        """Count what a sensor has seen on a trajectory before the mission."""
        looks, sensor = looks_along(sensor_trajectory)[:, 1:].tolist(), sensor_trajectory.sensor
        if self._chances is None:
            self.add_looks([it[:3] for it in looks], sensor)
        for *pose, seconds in looks if self._chances else ():
            self.add_limited_look(LimitedLook.plain("", pose, sensor)._replace(seconds=seconds))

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
        self._letdowns[:], self._hidden[:] = 0, False
        self._recalled = [it for it in self._recalled if it.robot != robot]
        self.live_map.take_back(robot)
        self._replay()
        return own

    @property
    def limited_looks(self) -> list[LimitedLook]:
        """The looks that scans have limited, each robot's in the order in which it made them."""
        return list(self._log.limited)

    def replace_looks(self, looks: list[LimitedLook]) -> None:
        """Count as seen only what these `looks` see, now and on the next version of the map."""
        self._index.wanted[:], self._letdowns[:], self._hidden[:] = True, 0, False
        self._log.limited, self._recalled = looks, list(looks)
        self.blockages.doubt()
        for look in looks:
            self._apply(look)
        self._replay()

    def add_history(self, history: LookHistory) -> None:
        """Count as seen whatever the looks of a `history` see."""
        for robot, pose, sensor in history.plain_looks():
            self.add_looks([pose], sensor, robot)
        for look in history.limited:
            self.add_limited_look(look)
        if self.hints:
            self._replay()

    def continue_from(self, old: "Belief") -> None:
        """Take over from the belief on another map: its blockages, and its latest looks."""
        self.blockages, self.hints = old.blockages, old.hints
        if self.hints and self._chances is None:
            self._chances = Chances(self._index, np.ones(len(self._letdowns)))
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
        map, unseen, before = update.roadmap.team_roadmap.map, self._unseen(), self._targets
        if update.new_index is not None and update.targets.kept:
            self._first_count = round(self._first_count * update.targets.kept[0].mean())
        if update.new_index is None:
            self._index = self._index._replace(walls=map.walls)
            self._index.hidden_by[:] = -1
        else:
            letdowns = update.targets.padded(self._targets.split(self._letdowns), 0)
            self._targets, self._index, self._letdowns = (
                update.targets,
                update.new_index,
                np.concatenate(letdowns),
            )
            self._index.wanted[:] = np.concatenate(self._targets.padded(unseen, True))
        self._map, self._hidden = map, update.hidden
        if self._chances is not None:

            def padded(values: Floats) -> Floats:
                if update.new_index is None:
                    return values
                return np.concatenate(self._targets.padded(before.split(values), np.nan))

            self._chances = self._chances.moved_to(self._index, padded, self.hints)
        self.live_map.adopt(update.version)
        for look in self._recalled:
            self._apply(look)
        if self._recalled:
            self._replay()
        self._recalled = ()

    @property
    def awaits_map(self) -> bool:
        """Whether more will count as seen once the map is updated."""
        return bool(self._recalled)

    def note_letdowns(self, sensor_trajectory: SensorTrajectory) -> None:
        """Note what is still unseen although a robot has done its best to drive this trajectory."""
        index, chances = self._index, self._chances
        waiting = chances.unchanged() if chances else np.concatenate(self._unseen())
        unseen = np.flatnonzero(np.concatenate(self._targets.split(waiting)[:2]))
        missed = missed_by(index.walls, index.targets[unseen], [sensor_trajectory])
        self._letdowns[unseen[missed <= 1 - _FAIR_CHANCE]] += 1

    def note_new_routes(self) -> None:
        """Note that the looks from now on are those by which routes are judged."""
        if self._chances is not None:
            self._chances.mark()

    def retry_given_up(self) -> None:
        """Give each place that has been given up one more try."""
        self._letdowns.clip(max=_MOST_LETDOWNS - 1, out=self._letdowns)

    def coverage_after(self, trajectories: Sequence[SensorTrajectory]) -> float:
        """Return the coverage that there will be once these `trajectories` are made."""
        left = self._left()[0]
        wanted = (left > 0) & ~self._hidden
        missed = missed_by(self._index.walls, self.samples[wanted], trajectories)
        return 1 - float((missed * left[wanted]).sum()) / self._counted(left)

    @property
    def coverage(self) -> float:
        """The probability that the object would have been seen by now, if it is on the map.

        That includes any space that is only hoped to be free.
        """
        left = self._left()[0]
        return 1 - amount(left, ~self._hidden) / self._counted(left)

    @property
    def progress(self) -> float:
        """How much is seen, against the first map's whole. Unlike the coverage, it only grows."""
        left = float(self._left()[0].sum())
        if self._chances is not None and left:
            left = _PROGRESS_STEP ** math.ceil(math.log(left, _PROGRESS_STEP))
        return 1 - (left + self._first_count - len(self.samples)) / self._first_count

    @property
    def given_up(self) -> float:
        """The probability of the unseen places that robots have given up."""
        return amount(self._left()[0], self._given_up()[0] & ~self._hidden) / len(self.samples)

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
        given_up, density = self._given_up()[0], self._targets.density
        tally = Tally(self.samples, unseen, given_up, self._hidden.copy(), unmapped, density)
        if self._chances is None:
            return tally
        weights = self._targets.split(self._chances.weights)[0]
        missed, cleared = self._left()[0].copy(), self._cleared()[0]
        return tally._replace(missed=missed, weights=weights.copy(), cleared=cleared)

    def snapshot(self) -> BeliefSnapshot:
        """Return what a planner needs. Places that have been given up are not to be looked for."""
        return self.tally().snapshot(self._needs_no_look())

    def grid(self) -> Grid:
        """Return cells that are `SEEN`, `UNSEEN` or `NOT_FREE`."""
        return self._grid_of(self._unseen()[2], UNSEEN)

    def missed_grid(self) -> Grid:
        """Return the same with the per cent chance that robots missed an object in each cell."""
        return self._grid_of(self._left()[2] + self._cleared()[2], UNSEEN)

    def heat_grid(self) -> Grid:
        """Return cells of how likely the object is to be there, from 0 up to `HOTTEST`."""
        heat, prior = self._left()[2].astype(float), self._map.prior
        if prior is not None:
            heat *= prior.weights_at(self._targets.centres)
        if self._chances is not None:
            heat *= self._targets.split(self._chances.weights)[2]
        grid = self._grid_of(heat / (heat.max(initial=0) or 1), HOTTEST)
        return Grid(grid.cells.clip(min=0), grid.resolution, grid.origin)

    def _grid_of(self, fractions: Flags | Floats, most: int) -> Grid:
        centres, size = self._targets.centres, self._targets.cell_size
        values = np.round(fractions * most)
        if self.live_map.version.corrections:
            is_free = self.live_map.is_free(centres, self._given_cells)
            values[self._unseen()[2] & ~is_free] = NOT_FREE
        low, high = np.reshape(self._map.free.bounds, (2, 2)) / size
        first, shape = np.floor(low), (np.ceil(high) - np.floor(low)).astype(int)
        places = np.floor(centres / size - first).astype(int)
        inside = ((places >= 0) & (places < shape)).all(axis=1)
        cells = np.full(shape[::-1], NOT_FREE, dtype=np.int8)
        cells[places[inside, 1], places[inside, 0]] = values[inside]
        return Grid(cells, size, (*(first * size).tolist(), 0.0))

    def history(self) -> LookHistory:
        """Return what has been seen, to be stored or carried over to another map."""
        return self._log.history()._replace(
            grid=self.grid(), observed=self.live_map.observed(), hints=list(self.hints)
        )

    def unseen_places(self) -> list[UnseenPatch]:
        """Return the likeliest unseen patches of the known space, the likeliest first."""
        tally = self.tally().of_known()
        wanted = (tally.left > 0) & ~tally.hidden
        missed, gap = tally.left[wanted].astype(float), 4 * self._targets.cell_size
        return likeliest_places(self.samples[wanted], tally.counted, gap, missed)

    def _counted(self, left: Flags | Floats) -> float:
        return max(len(left) - amount(left, self._hidden), 1)

    def _left(self) -> list[np.ndarray]:
        """Return for each kind of target the flags of the unseen, or the chances of a miss."""
        return self._targets.split(self._chances.missed) if self._chances else self._unseen()

    def _cleared(self) -> list[np.ndarray]:
        """Return likewise by how much the operator's word, and no look, has lowered the chances."""
        unseen = np.concatenate(self._unseen())
        cleared = self._chances.cleared if self._chances else np.zeros(len(unseen))
        # A sure detector that has had a cleared place in view has seen it after all.
        return self._targets.split(cleared * (self._may_miss | unseen))

    def _replay(self) -> None:
        if self._chances is not None:
            plain = [LimitedLook.plain(*it) for it in self._log.history().plain_looks()]
            looks = list(filter(self._is_in_free_space, [*plain, *self._log.limited]))
            self._chances.replay(looks, self.hints, np.concatenate(self._unseen()))

    def _needs_no_look(self) -> Flags:
        return ~self._unseen()[1] | self._given_up()[1]

    def _given_up(self) -> list[Flags]:
        return self._targets.split(self._letdowns >= _MOST_LETDOWNS)

    def _unseen(self) -> list[Flags]:
        while self._pending:
            sensor, poses = self._pending.popitem()
            # A pose inside a wall would see the rooms on both its sides.
            is_free = shapely.intersects_xy(self._map.free, *np.array(poses).T[:2])
            if is_free.any():
                mark_seen(self._index, list(compress(poses, is_free)), sensor)
        return self._targets.split(self._index.wanted)

    def _apply(self, look: LimitedLook) -> bool:
        limits = look.limits if len(look.packed_limits) else np.full(1, np.inf)
        return self._is_in_free_space(look) and mark_seen_within(
            self._index, look.pose, look.sensor, look.origin, limits
        )

    def _is_in_free_space(self, look: LimitedLook) -> bool:
        return bool(shapely.intersects_xy(self._map.free, *look.pose[:2]))

    def _recall(self, history: LookHistory) -> None:
        """Take the old looks, but not where a wall that has gone since hid something from them."""
        self.add_history(history._replace(limited=()))
        self._log.limited, self.hints = list(history.limited), list(history.hints)
        for look in (it for it in history.limited if not len(it.packed_limits)):
            self._apply(look)
        if history.grid is not None:
            self._doubt_all_but(history.grid)
        # These say themselves how far they went.
        for look in (it for it in history.limited if len(it.packed_limits)):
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
