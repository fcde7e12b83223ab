"""The paper's first two steps: a level, a hand-over place and an address for every place."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mgsp_base.errors import InputError
from mgsp_planner.related.roads.network import RoadNetwork
from mgsp_planner.related.roads.shortest_paths import ShortestPaths


class Assignment(NamedTuple):
    """The work of one vehicle. Its first stop is the hand-over place, and it serves the others.

    No two `stops` are more than `span` apart, which keeps searches for ways local.
    """

    level: int
    stops: tuple[int, ...]
    span: float


def find_districts(
    network: RoadNetwork, depot: int, paths: Mapping[int, ShortestPaths]
) -> list[Assignment]:
    """Return the districts, widest first, for vehicles of the levels in `paths`.

    A place belongs to the widest level that can reach it from the depot. There it joins the
    district of the nearest place that a wider level serves, or of the depot.
    """
    districts, served = [], [depot]
    for level in sorted(paths):
        distances, nearest = paths[level].nearest(served)
        fresh = np.setdiff1d(np.flatnonzero(np.isfinite(distances)), served)
        members = defaultdict(list)
        for place in fresh[np.argsort(distances[fresh], kind="stable")].tolist():
            members[int(nearest[place])].append(place)
        districts += [
            Assignment(level, (hand_over, *places), 2 * distances[places[-1]])
            for hand_over, places in sorted(members.items())
        ]
        served += fresh.tolist()
    if unserved := np.setdiff1d(np.arange(len(network.places)), served).tolist():
        raise InputError(_why_unserved(network, depot, unserved, max(paths)))
    return districts


def assign_addresses(depot: int, districts: Sequence[Assignment]) -> dict[int, tuple[int, ...]]:
    """Return each place's address, with one number for each level that has a district.

    It is the address of its hand-over place, with its own rank in the position of its level.
    """
    levels = sorted({district.level for district in districts})
    addresses = {depot: (1,) + (0,) * (len(levels) - 1)}
    for level, (hand_over, *places), _ in districts:
        at, stem = levels.index(level), addresses[hand_over]
        for rank, place in enumerate(places, start=stem[at] + 1):
            addresses[place] = (*stem[:at], rank, *stem[at + 1 :])
    return addresses


def spell_addresses(addresses: Mapping[int, tuple[int, ...]]) -> dict[int, str]:
    """Return the addresses in order, as digits, or with dots if any number is above 9."""
    separator = "." if max(map(max, addresses.values())) > 9 else ""
    ordered = sorted(addresses, key=addresses.__getitem__)
    return {place: separator.join(map(str, addresses[place])) for place in ordered}


def _why_unserved(network: RoadNetwork, depot: int, unserved: list[int], narrowest: int) -> str:
    def beyond(level: int) -> list[int]:
        distances, _ = ShortestPaths(network, level).nearest([depot])
        return [place for place in unserved if np.isinf(distances[place])]

    def named(places: list[int]) -> str:
        others = f" and {len(places) - 1} more" if len(places) > 1 else ""
        return f"{network.places[places[0]]!r}{others}"

    if cut_off := beyond(network.levels[-1]):
        return (
            f"no roads join the depot {network.places[depot]!r} to {named(cut_off)}; add a road, "
            "or check the spelling of the names"
        )
    needed = next(level for level in network.levels if level > narrowest and not beyond(level))
    return (
        f"every way to {named(unserved)} is too narrow for the narrowest vehicles, of level "
        f"{narrowest}; give a vehicle of level {needed}"
    )
