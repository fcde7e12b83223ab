"""Places, and the two-way roads between them."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from mgsp_base.errors import InputError, require_count, require_not_negative

# Sums of such lengths stay far from overflow.
_LONGEST = 1e100


class Road(NamedTuple):
    """A two-way road. Level 1 is the widest, and a vehicle fits its own level and all wider."""

    origin: str
    goal: str
    length: float
    level: int


class RoadNetwork:
    """A network of `roads`, each given as two names, a length and a level.

    `places` holds the names in sorted order, so that the order of the roads changes nothing.
    """

    def __init__(self, roads: Iterable[tuple[str, str, float, int]]) -> None:
        distinct: dict[tuple[frozenset[str], int], Road] = {}
        for road in map(checked_road, roads):
            twin = distinct.setdefault((frozenset(road[:2]), road.level), road)
            if twin.length != road.length:
                raise InputError(
                    f"the level {road.level} road between {road.origin!r} and {road.goal!r} has "
                    f"the lengths {twin.length} and {road.length}; roads are two-way, so keep one"
                )
        if not distinct:
            raise InputError("there are no roads; give at least one")
        self.roads = tuple(distinct.values())
        self.places = tuple(sorted({name for road in self.roads for name in road[:2]}))
        _refuse_lookalikes(self.places)
        self.levels = tuple(sorted({road.level for road in self.roads}))
        self._numbers = {name: number for number, name in enumerate(self.places)}

    def number_of(self, name: str) -> int:
        """Return where a name stands in `places`."""
        _require_name(name)
        if name not in self._numbers:
            example = (get_close_matches(name, self.places, 1) or self.places)[0]
            raise InputError(f"no road leads to {name!r}; give a place such as {example!r}")
        return self._numbers[name]


def checked_road(values: tuple[str, str, float, int]) -> Road:
    """Return `values` as a road, or refuse them."""
    try:
        origin, goal, length, level = values
    except (TypeError, ValueError):
        raise InputError(
            f"a road is {values!r:.60}; give two names, a length and a level"
        ) from None
    _require_name(origin)
    _require_name(goal)
    if origin == goal:
        raise InputError(f"a road leads from {origin!r} to itself; name another end, or drop it")
    which = f"from {origin!r} to {goal!r}"
    require_not_negative(f"the length {which}", length)
    if length > _LONGEST:
        raise InputError(f"the length {which} is {length}; give at most {_LONGEST}")
    require_count(f"the level {which}", level)
    return Road(str(origin), str(goal), float(length), int(level))


def _refuse_lookalikes(names: Iterable[str]) -> None:
    """A pasted no-break space or a separate accent would silently make one place into two."""
    by_look: dict[str, str] = {}
    for name in names:
        twin = by_look.setdefault(" ".join(unicodedata.normalize("NFC", name).split()), name)
        if twin != name:
            raise InputError(
                f"the names {twin!a} and {name!a} look alike but differ; spell them the same"
            )


def _require_name(name: str) -> None:
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"a place is called {name!r:.40}; give its name as text that is not blank")
