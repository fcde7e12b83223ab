"""Vehicles that share fuel, and how far they get when they stop in a given order."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mgsp_base.errors import InputError, naming_file, require_not_negative, require_positive
from mgsp_base.files.tables import read_table
from mgsp_base.notices import counted, notify

Order = NDArray[np.intp]
"""Vehicles, counted from 0, with the first to stop first."""

# Products and quotients of three such numbers, summed over any fleet, cannot overflow.
_SMALLEST, _LARGEST = 1e-50, 1e50


@dataclass(frozen=True, eq=False, init=False)
class Fleet:
    """For each vehicle, the fuel that it holds and the fuel that it burns per unit of distance.

    A vehicle with no name is called by its place in the fleet, from "1".
    """

    capacities: NDArray[np.float64]
    consumptions: NDArray[np.float64]
    names: tuple[str, ...]

    def __init__(
        self, capacities: Sequence[float], consumptions: Sequence[float], names: Sequence[str] = ()
    ) -> None:
        size = len(capacities)
        if not size:
            raise InputError("the fleet has no vehicles; give at least one")
        names = names if len(names) else [""] * size
        for kind, values in (("consumptions", consumptions), ("names", names)):
            if len(values) != size:
                raise InputError(
                    f"there are {size} capacities and {len(values)} {kind}; give as many of each"
                )
        for vehicle, figures in enumerate(zip(capacities, consumptions, strict=True)):
            try:
                _check_vehicle(*figures)
            except InputError as error:
                raise InputError(f"the vehicle at index {vehicle}: {error}") from None
        named = tuple(str(name) or str(row) for row, name in enumerate(names, start=1))
        object.__setattr__(self, "capacities", _frozen(capacities))
        object.__setattr__(self, "consumptions", _frozen(consumptions))
        object.__setattr__(self, "names", named)

    def __len__(self) -> int:
        return len(self.names)

    def burn_rates(self, order: Order) -> NDArray[np.float64]:
        """Return, along `order`, the consumption of each vehicle and all that outlast it."""
        return np.cumsum(self.consumptions[order[::-1]])[::-1]

    def stopping_points(self, order: Order) -> NDArray[np.float64]:
        """Return, along `order`, how far from the start each vehicle stops.

        Each tank takes all who are still driving over one stretch, out and back.
        """
        return np.cumsum(self.capacities[order] / (2 * self.burn_rates(order)))


def read_fleet(file: str | Path) -> Fleet:
    """Return the fleet in a CSV file with the columns capacity, consumption and perhaps name."""
    rows = read_table(Path(file), ("capacity", "consumption"), ("name",))
    capacities, consumptions = [], []
    for row in rows:
        capacities.append(row.number("capacity"))
        consumptions.append(row.number("consumption"))
        try:
            _check_vehicle(capacities[-1], consumptions[-1])
        except InputError as error:
            raise row.error(str(error)) from None
    if unnamed := sum(row.cells.get("name") == "" for row in rows):
        with naming_file(file):
            notify(f"naming {counted(unnamed, 'vehicle')} without a name by the number of the row")
    return Fleet(capacities, consumptions, [row.cells.get("name", "") for row in rows])


def _check_vehicle(capacity: float, consumption: float) -> None:
    require_not_negative("capacity", capacity)
    if consumption == 0:
        raise InputError(
            "consumption is 0, so this vehicle would never have to stop; give a number above 0"
        )
    require_positive("consumption", consumption)
    for name, value in (("capacity", capacity), ("consumption", consumption)):
        if value and not _SMALLEST <= value <= _LARGEST:
            raise InputError(
                f"{name} is {value!s:.40}; choose units that bring it between {_SMALLEST} and "
                f"{_LARGEST}"
            )


def _frozen(values: Sequence[float]) -> NDArray[np.float64]:
    array = np.array(values, np.float64)
    array.flags.writeable = False
    return array
