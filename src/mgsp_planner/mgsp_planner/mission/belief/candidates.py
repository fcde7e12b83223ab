"""Merges sightings into candidates, and weighs the evidence on each.

A close sighting multiplies the odds on an object by how much likelier it is from one than as a
false alarm. A look without one multiplies them by the chance that an object would have given none.
A distant sighting only keeps a candidate open, since a decoy gives those too.
"""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import sees
from graph_builder.kernels import Flags
from graph_builder.maps.map import Map
from mgsp_base.pose import Point
from mgsp_base.protocol import Sighting
from mgsp_planner.mission.belief.candidate import PARALLAX, Candidate, rates_of, tolerance_at
from mgsp_planner.mission.observations.records import (
    Decided,
    Look,
    LooksVoided,
    PoseJumped,
    Recalled,
    Record,
    Sighted,
)
from mgsp_planner.model.find import Verdict
from mgsp_planner.model.sighting_settings import SightingSettings

# The odds on an object at which a candidate is confirmed.
_ODDS = 1e4
# Seconds. Frames that follow each other err alike, so one sighting of a robot counts in this time.
_FRAME = 0.9
# A candidate is rejected when an object would have been missed with at most this chance.
_LIKELIEST_MISS, _RAREST_MISS = 0.01, 1e-4
# Metres between the points along a bearing. A bearing is off by these metres plus these radians.
_ALONG, _BEARING_METRES, _BEARING_ANGLE = 0.2, 0.15, 0.06
# So many sightings show that something lasting is there.
_LASTING = 3
# Seconds. Within this time, what one executor cannot place may be what another has placed.
_SAME_MOMENT = 2.0
_MOST_UNPLACED = 100


class Candidates:
    """`all` those of a search to a `coverage`, and the times of sightings that are `unplaced`."""

    def __init__(self, settings: SightingSettings, coverage: float) -> None:
        self.all: list[Candidate] = []
        self.unplaced: list[float] = []
        self._settings, self._placed_at = settings, math.inf
        # The sightings that a candidate must fail to give.
        self.enough_silence = -math.log(min(max((1 - coverage) / 2, _RAREST_MISS), _LIKELIEST_MISS))

    @property
    def has_found_all(self) -> bool:
        """Whether as many objects are found as were asked for."""
        return len(self.having(Verdict.CONFIRMED)) >= self._settings.most_objects

    def having(self, verdict: Verdict) -> list[Candidate]:
        """Return the candidates with this `verdict`, the first sighted first."""
        return [candidate for candidate in self.all if candidate.verdict is verdict]

    def take(self, record: Record, map: Map) -> None:
        """Take in the next record."""
        now = record.stamp.time
        if isinstance(record, Look):
            for candidate in self.having(Verdict.OPEN):
                candidate.add_silence(map, record)
                if candidate.silence.min() >= self.enough_silence:
                    self._decide(candidate, Verdict.REJECTED, now, ", as nothing is there")
        elif isinstance(record, Sighted):
            self._add(map, record)
        elif isinstance(record, Decided) and self.all:
            candidate = min(self.all, key=lambda other: math.dist(other.place, record.place))
            candidate.by_operator = True
            self._decide(candidate, record.verdict, now, ", by the operator's word")
        elif isinstance(record, PoseJumped | LooksVoided):
            self._doubt(record.stamp.source)
        elif isinstance(record, Recalled):
            self.all = [Candidate.from_json(stored) for stored in record.candidates]
            self.unplaced = list(record.unplaced)

    def _decide(self, candidate: Candidate, verdict: Verdict, now: float, why: str) -> None:
        """Give a candidate its verdict. Any bearing that it explains is settled with it."""
        candidate.verdict, candidate.decided_at, candidate.why = verdict, now, why
        is_lasting = verdict is Verdict.CONFIRMED or candidate.sightings >= _LASTING
        for other in self.having(Verdict.OPEN) if is_lasting and not candidate.is_bearing else ():
            if _lies_on(candidate.place, other):
                self._decide(other, Verdict.REJECTED, now, f", which was {candidate.number}")

    def _add(self, map: Map, record: Sighted) -> None:
        sighting, sensor, settings = record.sighting, record.sensor, self._settings
        (now, _, robot), origin = record.stamp, sighting.origin
        time = max(now - sighting.age, 0.0)
        if origin is None:
            if abs(time - self._placed_at) > _SAME_MOMENT:
                self.unplaced = [*self.unplaced[:_MOST_UNPLACED], time]
            return
        self._placed_at = time
        self.unplaced = [other for other in self.unplaced if abs(other - time) > _SAME_MOMENT]
        known = min(
            self._matches(map, sensor, sighting),
            key=lambda candidate: math.dist(candidate.place, sighting.place or origin),
            default=None,
        )
        if known is None:
            known = self._raise(map, robot, sensor, sighting, time)
            is_close = math.dist(known.place, origin) <= settings.confirm_distance
            if is_close and sighting.place and not settings.false_alarm_rate:
                known.log_odds = math.inf
        else:
            self._add_to(known, robot, sensor, sighting, time)
        is_sure = known.log_odds >= math.log(_ODDS) and not known.lacks_parallax
        is_believed = not settings.needs_confirming(is_raw=sighting.is_raw)
        # A closer look by a robot does not overrule the user's word.
        is_overruled = is_believed and known.verdict is Verdict.REJECTED and not known.by_operator
        is_enough = settings.ends_at_a_sighting(is_raw=sighting.is_raw) or (
            not known.is_bearing and (is_sure or is_believed)
        )
        if record.may_be_a_find and is_enough and (known.verdict is Verdict.OPEN or is_overruled):
            self._decide(known, Verdict.CONFIRMED, now, "")
        known.log_odds = min(known.log_odds, math.log(_ODDS))

    def _doubt(self, robot: str) -> None:
        """Open again what a robot has helped to reject, since its looks have turned out void."""
        for candidate in self.all:
            if robot in candidate.witnesses and not candidate.by_operator:
                candidate.by_direction[:], candidate.witnesses = 0.0, set()
                if candidate.verdict is Verdict.REJECTED:
                    _reopen(candidate)

    def _matches(self, map: Map, sensor: Sensor, sighting: Sighting) -> Iterator[Candidate]:
        """Yield the candidates with a place that a `sighting` may be of."""
        origin, all_round = sighting.origin, sensor._replace(field_of_view=math.tau)
        assert origin is not None
        for candidate in (candidate for candidate in self.all if not candidate.is_bearing):
            if sighting.place is not None:
                apart = math.dist(candidate.place, sighting.place)
                matches = apart <= tolerance_at(math.dist(origin, sighting.place))
            else:
                # One false alarm must not mask all that lies on a line through it.
                is_kept = candidate.verdict is not Verdict.REJECTED or candidate.by_operator
                matches = (
                    (is_kept or candidate.sightings >= _LASTING)
                    and _on_bearing(candidate, sighting)[0]
                    and sees(map.walls, (*origin, 0.0), all_round, candidate.probes(map)[0])
                )
            if matches:
                yield candidate

    def _raise(
        self, map: Map, robot: str, sensor: Sensor, sighting: Sighting, time: float
    ) -> Candidate:
        """Return a new candidate, or the one along a bearing that a `sighting` only repeats."""
        origin, place, number = sighting.origin, sighting.place, len(self.all) + 1
        assert origin is not None
        for other in self.having(Verdict.OPEN) if place is None else ():
            if other.is_bearing and (crossed := _on_bearing(other, sighting)).any():
                across, up = other.points[-1] - other.seen_from
                turn = math.remainder((sighting.bearing or 0.0) - math.atan2(up, across), math.pi)
                if abs(turn) < PARALLAX:
                    other.by_direction[crossed], other.sightings = 0.0, other.sightings + 1
                    return other
                x, y = other.points[crossed].mean(axis=0).tolist()
                if math.dist(origin, (x, y)) <= sensor.range:
                    place, time, robot = (x, y), other.time, other.finder
        points = np.array([place]) if place else _along(map, sensor, sighting)
        candidate = Candidate(number, points, origin, time, robot, is_bearing=place is None)
        if place is not None:
            candidate.move_toward(place, origin)
        candidate.counted_at[robot] = time
        self.all.append(candidate)
        return candidate

    def _add_to(
        self, candidate: Candidate, robot: str, sensor: Sensor, sighting: Sighting, time: float
    ) -> None:
        origin = sighting.origin
        assert origin is not None
        place = sighting.place or candidate.place
        is_close = math.dist(origin, place) <= self._settings.confirm_distance
        if candidate.verdict is Verdict.REJECTED and is_close and not candidate.by_operator:
            candidate.by_direction[:] = 0.0
            _reopen(candidate)
        if candidate.verdict is Verdict.REJECTED:
            return
        if sighting.place is not None:
            candidate.move_toward(sighting.place, origin)
        candidate.log_odds = max(candidate.log_odds - candidate.silence[0], 0.0)
        candidate.by_direction[:] = 0.0
        if abs(time - candidate.counted_at.get(robot, -math.inf)) < _FRAME:
            return
        candidate.counted_at[robot], candidate.sightings = time, candidate.sightings + 1
        if is_close and candidate.verdict is Verdict.OPEN:
            candidate.log_odds += self._evidence(
                sensor, origin, place, is_bearing=sighting.place is None
            )
            if sighting.bearing is not None:
                candidate.bearings = [*candidate.bearings[:1], sighting.bearing]

    def _evidence(self, sensor: Sensor, origin: Point, place: Point, *, is_bearing: bool) -> float:
        """Return the logarithm of how much likelier an object makes a sighting within a second."""
        way = complex(*place) - complex(*origin)
        if is_bearing:
            share = 2 * math.atan2(_BEARING_METRES + _BEARING_ANGLE * abs(way), abs(way))
        else:
            share = math.tau * (tolerance_at(abs(way)) / sensor.range) ** 2
        false = self._settings.false_alarm_rate / 60 * min(share / sensor.field_of_view, 1.0)
        (true,) = rates_of(sensor, (*origin, cmath.phase(way)), place)
        return math.log(math.expm1(-true - false) / math.expm1(-false)) if false else math.inf


def _reopen(candidate: Candidate) -> None:
    candidate.verdict, candidate.decided_at, candidate.log_odds = Verdict.OPEN, None, 0.0


def _on_bearing(candidate: Candidate, sighting: Sighting) -> Flags:
    """Tell for each of a candidate's points whether a `sighting` points at it."""
    across, up = (candidate.points - np.array(sighting.origin)).T
    turned = (across + 1j * up) * np.exp(-1j * (sighting.bearing or 0.0))
    return (turned.real > 0) & (abs(turned.imag) <= _BEARING_METRES + _BEARING_ANGLE * turned.real)


def _lies_on(place: Point, candidate: Candidate) -> bool:
    return candidate.is_bearing and bool(
        np.hypot(*(candidate.points - place).T).min() <= tolerance_at(0.0)
    )


def _along(map: Map, sensor: Sensor, sighting: Sighting) -> np.ndarray:
    """Return points along the bearing of a `sighting`, as far as the sensor sees."""
    origin, bearing = sighting.origin, sighting.bearing
    assert origin is not None
    assert bearing is not None
    metres = np.linspace(0, sensor.range, min(math.ceil(sensor.range / _ALONG), 200) + 1)[1:]
    points = origin + metres[:, None] * (math.cos(bearing), math.sin(bearing))
    endless = Sensor(math.inf)
    seen = sum(sees(map.walls, (*origin, 0.0), endless, (x, y)) for x, y in points.tolist())
    # The first point out of sight may be on the face of what hides the rest.
    return points[: seen + 1]
