"""Merges sightings into candidates, and weighs the evidence on each.

A close sighting multiplies the odds on an object by how much likelier it is from one than as a
false alarm. A look without one multiplies them by the chance that an object would have given none.
A distant sighting only keeps a candidate open, since a decoy gives those too.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from graph_builder.geometry.visibility import Sensor, sees
from graph_builder.kernels import Flags
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from mgsp_base.pose import Point, Pose, point_text
from mgsp_base.protocol import Sighting
from mgsp_planner.mission.sightings.candidate import PARALLAX, Candidate, rates_of, tolerance_at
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


class Candidates:
    """Those of a search to a `coverage`. What happens to them is told to `note`."""

    def __init__(
        self, settings: SightingSettings, coverage: float, note: Callable[[str, str], None]
    ) -> None:
        self.all: list[Candidate] = []
        self._settings, self._note = settings, note
        # The sightings that a candidate must fail to give.
        self.enough_silence = -math.log(min(max((1 - coverage) / 2, _RAREST_MISS), _LIKELIEST_MISS))

    def having(self, verdict: Verdict) -> list[Candidate]:
        """Return the candidates with this `verdict`, the first sighted first."""
        return [it for it in self.all if it.verdict is verdict]

    def numbered(self, number: int) -> Candidate:
        """Return the candidate that an operator means."""
        for candidate in self.all:
            if candidate.number == number:
                return candidate
        numbers = ", ".join(str(it.number) for it in self.having(Verdict.OPEN)) or "none"
        raise InputError(f"there is no candidate {number}; the open ones are {numbers}")

    def decide(self, candidate: Candidate, verdict: Verdict, now: float, why: str) -> None:
        """Give a candidate its verdict. Any bearing that it explains is settled with it."""
        candidate.verdict, candidate.decided_at = verdict, now
        where = f"candidate {candidate.number} at {point_text(candidate.place)}"
        self._note("", f"{verdict.value.capitalize()} {where}{why}")
        if not candidate.is_bearing and (
            verdict is Verdict.CONFIRMED or candidate.sightings >= _LASTING
        ):
            for other in self.having(Verdict.OPEN):
                if _lies_on(candidate.place, other):
                    self.decide(other, Verdict.REJECTED, now, f", which was {candidate.number}")

    def add(
        self,
        map: Map,
        robot: str,
        sensor: Sensor,
        sighting: Sighting,
        now: float,
        *,
        is_placed_surely: bool = True,
    ) -> None:
        """Take in a sighting that has an origin, and a place or a bearing.

        Unless it `is_placed_surely`, it may be of an object that is known, and so makes no new one.
        """
        origin, time = sighting.origin, max(now - sighting.age, 0.0)
        assert origin is not None
        known = min(
            self._matches(map, sensor, sighting),
            key=lambda it: math.dist(it.place, sighting.place or origin),
            default=None,
        )
        if known is None:
            known = self._raise(map, robot, sensor, sighting, time)
            is_close = math.dist(known.place, origin) <= self._settings.confirm_distance
            if is_close and sighting.place and not self._settings.false_alarm_rate:
                known.log_odds = math.inf
        else:
            self._add_to(known, robot, sensor, sighting, time)
        is_sure = known.log_odds >= math.log(_ODDS) and not known.lacks_parallax
        is_believed = not self._settings.needs_confirming(is_raw=sighting.is_raw)
        # A closer look by a robot does not overrule the user's word.
        is_overruled = is_believed and known.verdict is Verdict.REJECTED and not known.by_operator
        if known.verdict is Verdict.OPEN or is_overruled:
            if self._settings.ends_at_a_sighting(is_raw=sighting.is_raw):
                known.verdict, known.decided_at = Verdict.CONFIRMED, now
            elif is_placed_surely and not known.is_bearing and (is_sure or is_believed):
                self.decide(known, Verdict.CONFIRMED, now, "")
        known.log_odds = min(known.log_odds, math.log(_ODDS))

    def add_silence(
        self, map: Map, robot: str, look: tuple[Pose, Sensor, float], now: float
    ) -> None:
        """Count a robot's look, from a pose and for some seconds, against the open candidates."""
        for candidate in self.having(Verdict.OPEN):
            candidate.add_silence(map, robot, *look)
            if candidate.silence.min() >= self.enough_silence:
                self.decide(candidate, Verdict.REJECTED, now, ", as nothing is there")

    def doubt(self, robot: str) -> None:
        """Open again what a robot has helped to reject, since its pose has turned out wrong."""
        for candidate in self.all:
            if robot in candidate.witnesses and not candidate.by_operator:
                candidate.silence[:], candidate.witnesses = 0.0, set()
                if candidate.verdict is Verdict.REJECTED:
                    self._reopen(candidate)

    def _matches(self, map: Map, sensor: Sensor, sighting: Sighting) -> Iterator[Candidate]:
        """Yield the candidates with a place that a `sighting` may be of."""
        origin, all_round = sighting.origin, sensor._replace(field_of_view=math.tau)
        assert origin is not None
        for it in (it for it in self.all if not it.is_bearing):
            if sighting.place is not None:
                apart = math.dist(it.place, sighting.place)
                matches = apart <= tolerance_at(math.dist(origin, sighting.place))
            else:
                # One false alarm must not mask all that lies on a line through it.
                is_kept = it.verdict is not Verdict.REJECTED or it.by_operator
                matches = (
                    (is_kept or it.sightings >= _LASTING)
                    and _on_bearing(it, sighting)[0]
                    and sees(map.walls, (*origin, 0.0), all_round, it.probes(map)[0])
                )
            if matches:
                yield it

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
                    other.silence[crossed], other.sightings = 0.0, other.sightings + 1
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
        where = f"{'at' if place else 'toward'} {point_text(candidate.place)}"
        if not self._settings.ends_at_a_sighting(is_raw=sighting.is_raw):
            self._note(robot, f"has sighted candidate {number} {where}")
        return candidate

    def _add_to(
        self, candidate: Candidate, robot: str, sensor: Sensor, sighting: Sighting, time: float
    ) -> None:
        origin = sighting.origin
        assert origin is not None
        distance = math.dist(origin, sighting.place or candidate.place)
        is_close = distance <= self._settings.confirm_distance
        if candidate.verdict is Verdict.REJECTED and is_close and not candidate.by_operator:
            candidate.silence[:] = 0.0
            self._reopen(candidate)
        if candidate.verdict is Verdict.REJECTED:
            return
        if sighting.place is not None:
            candidate.move_toward(sighting.place, origin)
        candidate.log_odds = max(candidate.log_odds - candidate.silence[0], 0.0)
        candidate.silence[:] = 0.0
        if abs(time - candidate.counted_at.get(robot, -math.inf)) < _FRAME:
            return
        candidate.counted_at[robot], candidate.sightings = time, candidate.sightings + 1
        if is_close and candidate.verdict is Verdict.OPEN:
            candidate.log_odds += self._evidence(sensor, distance, sighting.place is None)
            if sighting.bearing is not None:
                candidate.bearings = [*candidate.bearings[:1], sighting.bearing]

    def _evidence(self, sensor: Sensor, distance: float, is_bearing: bool) -> float:
        """Return the logarithm of how much likelier an object makes a sighting within a second."""
        if is_bearing:
            share = 2 * math.atan2(_BEARING_METRES + _BEARING_ANGLE * distance, distance)
        else:
            share = math.tau * (tolerance_at(distance) / sensor.range) ** 2
        false = self._settings.false_alarm_rate / 60 * min(share / sensor.field_of_view, 1.0)
        true = float(rates_of(sensor, np.array(distance)))
        return math.log(math.expm1(-true - false) / math.expm1(-false)) if false else math.inf

    def _reopen(self, candidate: Candidate) -> None:
        candidate.verdict, candidate.decided_at, candidate.log_odds = Verdict.OPEN, None, 0.0
        self._note("", f"Candidate {candidate.number} is open again")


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
