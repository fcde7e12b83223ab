"""Turns a map and the search on it into parts of the page, whichever back end they come from."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from graph_builder.graphs.areas import Areas
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from mgsp.console.board import Board
from mgsp.console.grids import belief_image, corrected_image, cropped, extent_of
from mgsp.web import plot
from mgsp.web.sheet import Sheet
from mgsp_base.pose import Point
from mgsp_planner.mission.events import MOST_SHOWN, Event
from mgsp_planner.mission.states import Condition
from mgsp_planner.model.find import Find
from mgsp_planner.model.left_out import left_out

# Metres. A map that is being made soon outgrows its first extent, and the sheet stays.
_LEAST_EXTENT = 20.0
_MOST_CURVE_POINTS, _MOST_NOTICES, _MOST_CANDIDATES = 300, 20, 50
_TROUBLES = {
    Condition.SILENT: "It has stopped reporting, and is shown where it last was.",
    Condition.STUCK: "It cannot move, and tries again now and then.",
    Condition.RECOVERING: "It is back, and gets work once it has run for a while without a fault.",
    Condition.OUT_OF_RANGE: "It has driven as far as it may.",
    Condition.LOST: "Its pose cannot be trusted, so nothing counts as seen by it.",
    Condition.BLIND: "Its detector does not work, so nothing counts as seen by it.",
    Condition.TAKEN_OUT: "It gets no routes, and nothing counts as seen by it.",
}
SEARCH_PARTS = ("search", "events", "belief", "corrected", "routes")


class SearchSummary(NamedTuple):
    """How a search stands, as `SearchStatus` has it."""

    phase: str
    outcome: str
    reason: str
    time: float
    probability_of_detection: float
    coverage: float
    cleared_probability: float
    chance_present: float
    areas: Areas
    warnings: Sequence[str]
    candidates: Sequence[Find]
    unseen: Sequence[Sequence[float]]


class Display:
    """Keeps the `board` of one `kind` of console. Nothing shows on a map until there is one."""

    def __init__(self, kind: str, title: str) -> None:
        self.board = Board()
        self.board.put(console={"kind": kind, "title": title})
        self.sheet: Sheet | None = None
        self._given: Map | None = None
        self._was_free: tuple[tuple[float, ...], Flags] | None = None
        self._planned: Floats | None = None
        self._driven: list[tuple[float, float]] = []

    def show_map(self, map: Map, *, is_given: bool = True) -> None:
        """Show a `map`. Corrections are marked as such only against one that `is_given`."""
        left, bottom, right, top = map.free.bounds
        sheet = self.sheet or Sheet((left, max(right, left + _LEAST_EXTENT), bottom, top))
        self.sheet, self._was_free = sheet, None
        self._given = map if is_given else None
        self.board.put(
            map={
                "sheet": {"corner": sheet.corner, "scale": sheet.scale, "border": sheet.border},
                "bounds": sheet.box(map.free.bounds),
                "free": sheet.area(map.free),
                "unknown": sheet.area(map.unknown),
                "keep_out": sheet.area(polygons_of(map.keep_out)),
            }
        )

    def show_robots(self, conditions: Mapping[str, str], troubles: Mapping[str, str]) -> None:
        """List the robots. The `troubles` of some say more than their condition does."""
        usual = {condition.value: text for condition, text in _TROUBLES.items()}
        self.board.put(
            robots=[
                {
                    "name": name,
                    "condition": condition,
                    "trouble": troubles.get(name, usual.get(condition, "")),
                }
                for name, condition in conditions.items()
            ]
        )

    def show_poses(self, poses: Mapping[str, tuple[Sequence[float], bool]]) -> None:
        """Show each robot at its pose, and whether that is live."""
        rows = [[name, *np.round(pose, 2).tolist(), live] for name, (pose, live) in poses.items()]
        self.board.put(poses=rows)

    def show_routes(self, routes: Mapping[str, Sequence[Point] | Floats]) -> None:
        """Show the way ahead of each robot."""
        if sheet := self.sheet:
            lines = [
                [name, sheet.line(np.array(route))]
                for name, route in routes.items()
                if len(route) > 1
            ]
            self.board.put(routes=lines)

    def show_planned(self, curve: Floats | None) -> None:
        """Show the curve of the first plan, or none."""
        self._planned = curve if curve is None else _thinned(curve)
        self._show_chart()

    def show_search(self, search: SearchSummary) -> None:
        """Show how a search stands, and add that to its curve."""
        if self._driven and search.time < self._driven[-1][0]:
            self._driven = []
        if not self._driven or search.time > self._driven[-1][0]:
            self._driven.append((search.time, search.coverage))
        if len(self._driven) > 2 * _MOST_CURVE_POINTS:
            self._driven = self._driven[::2]
        latest = sorted(
            search.candidates, key=lambda find: (find.verdict == "rejected", -find.number)
        )
        part: dict[str, Any] = search._asdict() | {
            "candidates": [find.to_json() for find in sorted(latest[:_MOST_CANDIDATES])],
            "left_out": left_out_sentences(search.areas),
        }
        del part["areas"]
        self.board.put(search=part)
        self._show_chart()

    def show_events(self, events: Sequence[Event]) -> None:
        """Show the end of the log."""
        self.board.put(
            events=[[round(event.time, 1), str(event)] for event in events[-MOST_SHOWN:]]
        )

    def show_belief(self, heat: Grid, missed: Grid) -> None:
        """Show where the object may still be."""
        if self.sheet and heat.cells.shape == missed.cells.shape and heat.cells.size:
            self.board.put(belief=belief_image(heat, missed, self.sheet))

    def show_corrected(self, grid: Grid) -> None:
        """Show the map as the robots' scans have corrected it."""
        if self.sheet and grid.cells.size:
            grid = cropped(grid)
            self.board.put(corrected=corrected_image(grid, self._given_cells(grid), self.sheet))

    def clear_search(self) -> None:
        """Take away all that belongs to a search."""
        self._driven = []
        self.board.put(**dict.fromkeys(SEARCH_PARTS))
        self._show_chart()

    def _given_cells(self, grid: Grid) -> Flags | None:
        if self._given is None:
            return None
        if self._was_free is None or self._was_free[0] != extent_of(grid):
            rows, columns = (np.indices(grid.cells.shape) + 0.5) * grid.resolution
            x, y = grid.origin[0] + columns, grid.origin[1] + rows
            self._was_free = extent_of(grid), shapely.contains_xy(self._given.free, x, y)
        return self._was_free[1]

    def _show_chart(self) -> None:
        curves = {"planned": self._planned, "driven": np.array(self._driven)}
        shown = {name: curve for name, curve in curves.items() if curve is not None and len(curve)}
        # The axis grows in steps, so that the curves stay where they are.
        longest = max([1.0, *(curve[-1, 0] for curve in shown.values())])
        seconds = float(1.2 ** np.ceil(np.log(longest) / np.log(1.2)))
        self.board.put(
            ticks=plot.ticks_of(seconds) if shown else None,
            **{
                name: plot.points_of(shown[name], seconds) if name in shown else ""
                for name in curves
            },
        )


class NoticeList(logging.Handler):
    """Puts what the readers and the planner warn of on a `board`."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        # That kernels are being compiled, which has a logger of its own, is no lasting warning.
        self.addFilter(lambda record: record.name == "mgsp")
        self._notices: dict[str, None] = {}
        self._board: Board | None = None
        logging.getLogger("mgsp").addHandler(self)

    def show_on(self, board: Board) -> None:
        """Show those so far, and any that follow."""
        self._board = board
        board.put(notices=list(self._notices)[:_MOST_NOTICES])

    def emit(self, record: logging.LogRecord) -> None:
        self._notices[record.getMessage()] = None
        if self._board:
            self.show_on(self._board)

    def close(self) -> None:
        logging.getLogger("mgsp").removeHandler(self)
        super().close()


def left_out_sentences(areas: Areas) -> list[str]:
    """Return a sentence on each kind of area that no coverage counts."""
    return [f"{title}: {text}." for title, text in left_out(areas).items()]


def _thinned(curve: Floats) -> Floats:
    return np.vstack([curve[:: len(curve) // _MOST_CURVE_POINTS + 1], curve[-1:]])
