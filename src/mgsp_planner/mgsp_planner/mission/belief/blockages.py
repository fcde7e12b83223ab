"""Where robots could not get through, although the map shows nothing there."""

from dataclasses import dataclass, field

from mgsp_base.pose import Point
from mgsp_planner.mission.observations.records import (
    Blocked,
    MapBent,
    PoseJumped,
    Recalled,
    Record,
    Reopened,
    Stamp,
    StuckSince,
)
from mgsp_planner.search.paths.zones import Zone, gaps_to

# Metres to either side of a failed leg that are closed at first, and after a careful second try.
_WIDE, _NARROW = 0.5, 0.25
# Metres round a suspect blockage in which robots feel their way.
_CAREFUL_WITHIN = 1.5


@dataclass
class Blockages:
    """An executor does not say where it was stopped, so its whole leg is `presumed` blocked.

    That may close too much, and a door may open again. Once nothing else is left to search, those
    blockages become `suspect`: they are tried again in short steps, and what fails then is `firm`.
    Where a silent robot may stand is suspect too, but a first failure there is only presumed.
    """

    presumed: list[Zone] = field(default_factory=list)
    suspect: list[Zone] = field(default_factory=list)
    firm: list[Zone] = field(default_factory=list)
    # Each with the stamp of its record. They are not stored, so a restart grants one more try.
    _failures: list[tuple[Stamp, Zone]] = field(default_factory=list, init=False, compare=False)

    @property
    def zones(self) -> list[Zone]:
        """What routes must keep off."""
        return self.presumed + self.firm

    def by_kind(self) -> dict[str, list[Zone]]:
        """Return a copy of each kind's zones, as the arguments that would make these blockages."""
        return {kind: list(getattr(self, kind)) for kind in ("presumed", "suspect", "firm")}

    def take(self, record: Record) -> None:
        """Take in the next record."""
        if isinstance(record, Blocked):
            self._close(record)
        elif isinstance(record, StuckSince):
            own = [
                zone
                for stamp, zone in self._failures
                if stamp.source == record.stamp.source and stamp.time >= record.time
            ]
            self.presumed = [zone for zone in self.presumed if zone not in own]
            self.firm = [zone for zone in self.firm if zone not in own]
        elif isinstance(record, Reopened) and record.zones:
            self.suspect += record.zones
        elif isinstance(record, Reopened) and not record.everything:
            self.suspect, self.presumed = self.suspect + self.presumed, []
        elif isinstance(record, Reopened | PoseJumped | MapBent):
            # A robot's fault may have placed even the firm ones.
            self.suspect, self.presumed, self.firm = self.suspect + self.zones, [], []
        elif isinstance(record, Recalled):
            for kind, zones in record.blockages.items():
                setattr(self, kind, list(zones))

    def calls_for_care(self, position: Point) -> bool:
        """Tell whether a robot at `position` is near a suspect blockage."""
        return bool(self.suspect) and gaps_to(self.suspect, position)[0] < _CAREFUL_WITHIN

    def _close(self, blocked: Blocked) -> None:
        """Close the leg from just ahead of a robot to the goal that it did not reach."""
        here, careful = blocked.stopped_at, self.calls_for_care(blocked.stopped_at)
        leg, reach = complex(*blocked.goal) - complex(*here), _NARROW if careful else _WIDE
        ahead = leg / max(abs(leg), 1e-9)
        ends = [complex(*here) + ahead * metres for metres in (reach, max(abs(leg), reach))]
        zone = Zone([(end.real, end.imag) for end in ends], reach)
        earlier = [zone for _, zone in self._failures]
        is_again = careful and gaps_to(earlier, here)[0] < _CAREFUL_WITHIN
        (self.firm if is_again else self.presumed).append(zone)
        self._failures.append((blocked.stamp, zone))
