"""For each of a belief's targets, the chance that an object there would have been missed."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from graph_builder.geometry.exposure import ScanLimits, expose
from graph_builder.geometry.visibility import VisibilityIndex
from graph_builder.kernels import Flags, Floats
from mgsp_planner.mission.hints import Hint
from mgsp_planner.mission.looks import LimitedLook


class Chances:
    """The targets of an `index` were `missed` by these chances, and hints give them `weights`.

    A sure detector needs none of this until there is a hint.
    """

    def __init__(self, index: VisibilityIndex, missed: Floats) -> None:
        self.missed, self.weights = missed, np.ones(len(missed))
        # By how much the operator's word has lowered each chance.
        self.cleared = np.zeros(len(missed))
        self._index = index._replace(wanted=missed > 0)
        self._marked = missed.copy()

    def look(self, look: LimitedLook) -> bool:
        """Count a look that found nothing, and tell whether it could have."""
        limits = ScanLimits(look.origin, look.limits)
        row = np.array([(*look.pose, look.seconds, 0)])
        return bool(expose(self._index, self.missed, row, [look.sensor], limits)[0])

    def take(self, hint: Hint) -> None:
        """Count the area of a hint as cleared, or as never searched."""
        inside = self._inside(hint)
        self.cleared[inside] = 0.0 if hint.weight else self.cleared[inside] + self.missed[inside]
        self.missed[inside] = self._index.wanted[inside] = hint.weight > 0
        self.weights[inside] = hint.weight or 1.0

    def replay(
        self, looks: Sequence[LimitedLook], hints: Sequence[Hint], never_in_view: Flags
    ) -> None:
        """Begin again, and take the `looks` and the `hints` in the order in which they came."""
        self.missed[:], self.weights[:], self._index.wanted[:] = 1.0, 1.0, True
        self.cleared[:] = 0.0
        is_cleared = np.zeros_like(never_in_view)
        for number in range(len(hints) + 1):
            for look in (it for it in looks if it.hints == number):
                self.look(look)
            for hint in hints[number : number + 1]:
                self.take(hint)
                is_cleared[self._inside(hint)] = not hint.weight
        # Looks on an earlier map may see more on this one than they did.
        doubted = never_in_view & ~is_cleared
        self.missed[doubted], self._index.wanted[doubted] = 1.0, True
        self.cleared[never_in_view & is_cleared] = 1.0
        self.mark()

    def moved_to(
        self, index: VisibilityIndex, padded: Callable[[Floats], Floats], hints: Sequence[Hint]
    ) -> "Chances":
        """Return the chances on another `index`. Its values are ours, `padded` with NaN."""
        missed = padded(self.missed)
        is_old, moved = ~np.isnan(missed), Chances(index, np.ones(len(missed)))
        for hint in hints:
            moved.take(hint)
        moved.missed[is_old], moved._marked = missed[is_old], padded(self._marked)
        moved.cleared[is_old] = padded(self.cleared)[is_old]
        moved._index.wanted[:] = moved.missed > 0
        return moved

    def mark(self) -> None:
        """Note how the chances stand now."""
        self._marked = self.missed.copy()

    def unchanged(self) -> Flags:
        """Tell for each target whether it still needs a look, and has had none since the mark."""
        return (self.missed > 0) & ~(self.missed < self._marked)

    def _inside(self, hint: Hint) -> Flags:
        return shapely.intersects_xy(hint.area, *self._index.targets.T)
