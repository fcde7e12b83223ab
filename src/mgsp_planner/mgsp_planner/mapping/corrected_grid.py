"""The corrected map as cells, for Nav2 and RViz."""

import numpy as np

from graph_builder.maps import occupancy
from graph_builder.maps.formats.map_saver import occupancy_of
from graph_builder.maps.grid import Grid
from mgsp_planner.mapping.corrections import ADDED, REMOVED, RIM
from mgsp_planner.mapping.evidence import CELL, FREE, OCCUPIED, SHELL, VOID
from mgsp_planner.mapping.live_map import LiveMap


class CorrectedGrid:
    """Draws a live map as an OccupancyGrid. The given map is drawn only once."""

    def __init__(self, live: LiveMap) -> None:
        self.live = live
        self._given = (
            occupancy_of(live.first_map.free, live.first_map.unknown, CELL) if live.given else None
        )

    def draw(self) -> Grid:
        """Return the given map with the version's corrections, and all else that is observed."""
        evidence, given = self.live.evidence, self._given
        evidence.include(self.live.version.corrections)
        cells, state = evidence.cells, evidence.cells.state
        first = np.array(cells[:2])
        given_first = (
            first if given is None else np.round(np.divide(given.origin[:2], CELL)).astype(int)
        )
        given_cells = np.empty((0, 0), np.int8) if given is None else given.cells
        low = np.minimum(first, given_first)
        high = np.maximum(first + state.shape[::-1], given_first + given_cells.shape[::-1])
        drawn = np.full((high - low)[::-1], occupancy.UNKNOWN, np.int8)

        def part(corner: np.ndarray, like: np.ndarray) -> np.ndarray:
            (column, row), (rows, columns) = corner - low, like.shape
            return drawn[row : row + rows, column : column + columns]

        part(given_first, given_cells)[:] = given_cells
        near = part(first, state)
        for tile, correction in self.live.version.corrections.items():
            window, inner = evidence.window(tile), correction[RIM:-RIM, RIM:-RIM]
            near[window][inner == REMOVED] = occupancy.OCCUPIED
            near[window][(inner == ADDED) & (cells.given[window] == SHELL)] = 0
        near[(state == FREE) & (cells.given == VOID)] = 0
        near[(state == OCCUPIED) & (cells.given == VOID)] = occupancy.OCCUPIED
        return Grid(drawn, CELL, (*(low * CELL).tolist(), 0.0))
