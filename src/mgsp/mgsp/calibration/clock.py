"""The robot's clock, which stamps its poses, beside the recorder's."""

from collections.abc import Sequence

import numpy as np

from graph_builder.kernels import Floats
from mgsp.calibration.recording import Link
from mgsp_base.errors import InputError

# Seconds by which a stamp may differ from the time of arrival, and the share that may do so.
_MOST_LAG = 1.0
_MOST_LAGGING = 0.1


class Clock:
    """Tells the robot's time from the recorder's, by the stamps of some `links`."""

    def __init__(self, links: Sequence[Link]) -> None:
        pairs = [(link.recorded, link.stamp) for link in links if link.stamp] or [(0.0, 0.0)]
        self._recorded, stamps = np.transpose(sorted(pairs))
        self._offsets = stamps - self._recorded
        if (steps := np.diff(stamps)).min(initial=0.0) < -_MOST_LAG:
            raise InputError(
                f"the stamps of {links[0].child} go back by {-steps.min():.1f} s, at "
                f"{stamps[steps.argmin()]:.1f} s; record one robot's drive, on one clock"
            )

    def at(self, recorded: float) -> float:
        """Return the robot's time at which a message was `recorded`."""
        return recorded + float(np.interp(recorded, self._recorded, self._offsets))

    def time_of(self, link: Link) -> float:
        """Return the stamp of a link, or if that is 0, its time of arrival."""
        return link.stamp or self.at(link.recorded)

    def require_shared(self, stamps: Floats, recorded: Floats) -> None:
        """Refuse a detector whose `stamps` seem to come from another clock."""
        lags = (np.array([self.at(time) for time in recorded]) - stamps)[stamps != 0]
        lagging = lags[abs(lags) > _MOST_LAG]
        if len(lagging) > _MOST_LAGGING * len(lags):
            lag = np.median(lagging)
            raise InputError(
                f"the detections are stamped {abs(lag):.1f} s {'before' if lag > 0 else 'after'} "
                "the poses that arrive with them; give --time-by arrival if the detector has "
                "another clock, or --time-by stamp if it is that slow"
            )
