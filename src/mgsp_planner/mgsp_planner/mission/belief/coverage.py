"""For each target, the chance that an object there has been missed, and what hints say of it."""

from collections.abc import Iterable
from copy import copy
from itertools import compress, groupby, islice
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.geometry.exposure import Exposure, Looks, expose
from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import index_targets
from graph_builder.kernels import Flags
from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from mgsp_planner.mapping.live_map import NO_WALLS
from mgsp_planner.mapping.targets import Targets
from mgsp_planner.mission.observations.records import Hinted, Look, MapReplaced, Record, Stamp
from mgsp_planner.model.hints import Hint

_LOOKS_AT_ONCE = 2000


class Sight(NamedTuple):
    """The maps whose walls end a `plain` look and a `scanned` one, and the least sensor `range`.

    A scan says by itself what stood in the way at its time, so only the given map's walls add to
    it, as far as they still stand, or their openings are `unpassed`.
    """

    plain: Map
    scanned: Map | None
    range: float
    unpassed: shapely.Geometry = shapely.MultiPolygon()


class Coverage:
    """Takes looks and hints on some `targets`. Only if a sensor `may_miss` are directions kept.

    The `hints` have given the targets their `weights`, and have `cleared` some. The looks with the
    stamps in `useful` have had something new in view.
    """

    def __init__(self, targets: Targets, sight: Sight, *, may_miss: bool) -> None:
        points = targets.points
        self.targets, self.sight = targets, sight
        self.weights, self.cleared = np.ones(len(points)), np.zeros(len(points), bool)
        self.hints: list[Hint] = []
        self.useful: set[Stamp] = set()
        self.has_plain_looks = False
        self._exposure = Exposure.none(len(points), may_miss=may_miss)
        self._index = index_targets(sight.plain.walls, points, sight.range)
        self._hidden_from_scans_by = self._index.hidden_by.copy()
        self._pending: list[Look] = []

    @property
    def exposure(self) -> Exposure:
        """What the looks have done. They are worked out only now, together, which is faster."""
        pending, self._pending = self._pending, []
        for is_scanned, looks in groupby(pending, lambda look: bool(len(look.packed_limits))):
            while batch := list(islice(looks, _LOOKS_AT_ONCE)):
                self._expose(batch, is_scanned=is_scanned)
        return self._exposure

    def take(self, record: Record) -> None:
        """Take in the next record."""
        if isinstance(record, Look):
            self._pending.append(record)
            self.has_plain_looks |= not len(record.packed_limits)
        elif isinstance(record, Hinted):
            area, weight = record.hint
            inside = shapely.intersects_xy(area, *self._index.targets.T)
            self.hints.append(record.hint)
            self.cleared[inside], self.weights[inside] = not weight, weight or 1.0
            self._forget(inside & bool(weight))
        elif isinstance(record, MapReplaced):
            self._forget(self._newly_in_view(record.in_view))

    def snapshot(self) -> "Coverage":
        """Return a copy that another thread may go on with."""
        exposure, other, index = self.exposure, copy(self), self._index
        for name in ("weights", "cleared", "hints", "useful", "_hidden_from_scans_by", "_pending"):
            setattr(other, name, getattr(self, name).copy())
        other._exposure = exposure.copy()
        other._index = index._replace(
            **{name: getattr(index, name).copy() for name in ("hidden_by", "wanted", "horizon")}
        )
        return other

    def on(
        self, targets: Targets, sight: Sight, changed: Flags, records: Iterable[Record]
    ) -> "Coverage":
        """Return the coverage on another map. The `changed` targets are derived from `records`."""
        new = Coverage(targets, sight, may_miss=bool(self._exposure.by_direction.shape[1]))
        new._index.wanted[:] = changed
        for record in records:
            new.take(record)
        for name in Exposure._fields:
            carried = targets.carried(self.targets, getattr(self.exposure, name), 0)
            getattr(new.exposure, name)[~changed] = carried[~changed]
        new._index.wanted[:] = new._exposure.missed > 0
        new.useful |= self.useful
        new.has_plain_looks = self.has_plain_looks
        return new

    def _expose(self, looks: list[Look], *, is_scanned: bool) -> None:
        map, index = self.sight.scanned if is_scanned else self.sight.plain, self._index
        if is_scanned:
            walls = NO_WALLS if map is None else map.walls
            index = index._replace(walls=walls, hidden_by=self._hidden_from_scans_by)
        if map is not None:
            # A pose inside a wall would see along it.
            is_free = shapely.intersects_xy(map.free, [look.pose[:2] for look in looks])
            looks = list(compress(looks, is_free))
        if not looks:
            return
        sensors: dict[Sensor, int] = {}
        rows = [
            (
                *look.pose,
                look.seconds,
                sensors.setdefault(_detector_of(look.sensor), len(sensors)),
                *look.sensor[:2],
                look.error,
                *look.origin,
            )
            for look in looks
        ]
        first = np.cumsum([0, *(len(look.packed_limits) for look in looks)], dtype=np.int32)
        limits = np.concatenate([look.limits for look in looks]) if is_scanned else np.empty(0)
        gains = expose(index, self._exposure, Looks(np.array(rows), first, limits), list(sensors))
        self.useful.update(look.stamp for look in compress(looks, gains))

    def _forget(self, chosen: Flags) -> None:
        exposure = self.exposure
        exposure.missed[chosen], exposure.by_direction[chosen] = 1.0, 0.0
        self._index.wanted[chosen] = True

    def _newly_in_view(self, before: Grid) -> Flags:
        """Tell for each target whether its cell has been in view on this map, and not `before`."""
        targets = self.targets
        if before.resolution != targets.cell_size:
            before = Grid(ndimage.binary_dilation(before.cells), before.resolution, before.origin)
        is_new = (targets.split(self.exposure.missed)[2] < 1) & ~before.values_at(targets.centres)
        return targets.grid(is_new, False).values_at(self._index.targets)


def _detector_of(sensor: Sensor) -> Sensor:
    """Return a sensor that detects alike, whatever the pose error has left of its view."""
    return Sensor(
        sensor.detection[-1][0] if sensor.detection else 1.0,
        detection=sensor.detection,
        model=sensor.model,
    )
