"""Where robots could not get through, although the map shows nothing there."""

import math
from dataclasses import dataclass, field

from mgsp_base.pose import Point
from mgsp_planner.mission.zones import Zone, gaps_to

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
    # These are not stored, so a restart grants each place one more try.
    _failures: list[Zone] = field(default_factory=list, init=False, compare=False)

    @property
    def zones(self) -> list[Zone]:
        """What routes must keep off."""
        return self.presumed + self.firm

    def by_kind(self) -> dict[str, list[Zone]]:
        """Return a copy of each kind's zones, as the arguments that would make these blockages."""
        return {kind: list(getattr(self, kind)) for kind in ("presumed", "suspect", "firm")}

    def add(self, stopped_at: Point, goal: Point) -> Zone:
        """Close the leg from just ahead of a robot to the `goal` that it did not reach."""
        careful = self.calls_for_care(stopped_at)
        reach, length = _NARROW if careful else _WIDE, max(math.dist(stopped_at, goal), 1e-9)
        ends = [
            (
                stopped_at[0] + (goal[0] - stopped_at[0]) * metres / length,
                stopped_at[1] + (goal[1] - stopped_at[1]) * metres / length,
            )
            for metres in (reach, max(length, reach))
        ]
        zone = Zone(ends, reach)
        is_again = careful and gaps_to(self._failures, stopped_at)[0] < _CAREFUL_WITHIN
        (self.firm if is_again else self.presumed).append(zone)
        self._failures.append(zone)
        return zone

    def retract(self, zone: Zone) -> None:
        """Take back a blockage, since the fault was the robot's own."""
        for zones in (self.presumed, self.firm):
            if zone in zones:
                zones.remove(zone)

    def doubt(self) -> None:
        """Have even the firm blockages tried again, since a robot's fault may have placed them."""
        self.suspect += self.zones
        self.presumed, self.firm = [], []

    def reopen(self) -> bool:
        """Open the presumed blockages for a second try, and tell whether there were any."""
        self.suspect += self.presumed
        were_any, self.presumed = bool(self.presumed), []
        return were_any

    def calls_for_care(self, position: Point) -> bool:
        """Tell whether a robot at `position` is near a suspect blockage."""
        return bool(self.suspect) and gaps_to(self.suspect, position)[0] < _CAREFUL_WITHIN
