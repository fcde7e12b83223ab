"""How a search treats what its detectors report."""

import math
from dataclasses import dataclass
from typing import Any

from mgsp_base.errors import InputError, require_count, require_not_negative, require_positive
from mgsp_base.files.values import parse_number, parse_truth

ALL, AUTO = "all", "auto"


@dataclass(frozen=True, kw_only=True)
class SightingSettings:
    """The search ends once `count` objects are found, which may be `"all"`.

    With `confirm`, an object counts as found only after a closer look, from `confirm_distance`
    metres or less, by a detector that has `false_alarm_rate` false alarms a minute. With `"auto"`,
    that holds for what a detector reports, and the user's word counts at once.
    `chance_present` is the probability, before the search, that the object is on the map at all.
    """

    confirm: bool | str = AUTO
    count: int | str = 1
    false_alarm_rate: float = 1.0
    confirm_distance: float = 1.0
    chance_present: float = 1.0

    def __post_init__(self) -> None:
        is_auto = str(self.confirm).strip().lower() == AUTO
        object.__setattr__(
            self, "confirm", AUTO if is_auto else parse_truth("confirm", self.confirm)
        )
        object.__setattr__(self, "count", _parse_count(self.count))
        for name in ("false_alarm_rate", "confirm_distance", "chance_present"):
            object.__setattr__(self, name, parse_number(name, getattr(self, name)))
        require_not_negative("false_alarm_rate", self.false_alarm_rate)
        require_positive("confirm_distance", self.confirm_distance)
        if not 0 < self.chance_present <= 1:
            raise InputError(f"chance_present is {self.chance_present:g}; give above 0, up to 1")

    @property
    def most_objects(self) -> float:
        """The count as a number, which is infinite for all."""
        return math.inf if self.count == ALL else int(self.count)

    def needs_confirming(self, *, is_raw: bool) -> bool:
        """Tell whether a sighting calls for a closer look. One that `is_raw` is a detector's."""
        return is_raw if self.confirm == AUTO else bool(self.confirm)

    def ends_at_a_sighting(self, *, is_raw: bool) -> bool:
        """Tell whether one such sighting ends the search."""
        return self.count == 1 and not self.needs_confirming(is_raw=is_raw)

    def chance_still_present(self, ruled_out: float) -> float:
        """Return the chance that the object is on the map, once so much is `ruled_out`."""
        absent, missed = 1 - self.chance_present, self.chance_present * (1 - ruled_out)
        return missed / (missed + absent) if absent else 1.0


def _parse_count(value: Any) -> int | str:
    text = str(value).strip().lower()
    if text == ALL:
        return ALL
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise InputError(f"count is {value!r:.40}; give a whole number, or {ALL}")
    require_count("count", int(text))
    return int(text)
