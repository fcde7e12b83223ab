"""What scans do to the map, and what they leave alone."""

import numpy as np
import pytest
import shapely
from scipy import ndimage

from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.maps.map import Map
from mgsp_planner.mapping.corrected_grid import CorrectedGrid
from mgsp_planner.mapping.corrections import (
    ADDED,
    NO_CORRECTION,
    corrected,
    only_presumed_solid,
)
from mgsp_planner.mapping.evidence import FREE, OCCUPIED, UNOBSERVED, VOID, area_of_tiles
from mgsp_planner.mapping.known_map import possible_people
from mgsp_planner.mapping.live_map import LiveMap, MapVersion
from mgsp_planner.mapping.rays import rays_of
from search_sim.embedded.lidar import Lidar
from tests.support.floor_plans import room

WITH_DOOR = room(10, 5, (4.9, 0, 5.1, 2), (4.9, 2.8, 5.1, 5))
WITHOUT_DOOR = room(10, 5, (4.9, 0, 5.1, 5))
HERE = (3.0, 2.4)


class Bench:
    """One robot that scans a `world` five times a second, with a `given` map."""

    def __init__(self, given, world=None):
        self.given, self.time = given, 0.0
        self.live = LiveMap(given, TeamSpace(given, [RobotGeometry(HERE, 0.2, 3)]))
        self.lidar = Lidar((world or given).walls, 10, seed=0)

    def scan(self, seconds, discs=(), at=HERE, error=(0, 0), bodies=(), spoil=lambda value: value):
        for _ in range(round(5 * seconds)):
            believed = tuple(np.add(at, error).tolist())
            scan = self.lidar.as_scan(spoil(self.lidar.ranges(at, discs)), believed)
            rays = rays_of(scan, 0.08, believed, 0.2)
            self.live.add_rays(rays, np.array(bodies, float).reshape(-1, 3), self.time)
            self.time += 0.2

    def free(self):
        changes = self.live.changes()
        if not changes:
            return self.given.free
        return corrected(self.given, self.given, changes, area_of_tiles(changes), hides=True).free


def has_room_at(free, point):
    return free.contains(shapely.Point(point).buffer(0.25))


def test_what_stands_becomes_an_obstacle_until_it_has_gone():
    bench = Bench(WITH_DOOR)
    bench.scan(1.6, [(1.5, 2.4, 0.3)])
    assert not bench.live.is_stale()
    bench.scan(1.0, [(1.5, 2.4, 0.3)])
    assert not shapely.contains_xy(bench.free(), 1.76, 2.4)
    assert has_room_at(bench.free(), (2.15, 2.4))
    assert bench.live.free_length([HERE, (0.5, 2.4)], 0.2) == pytest.approx(1.0, abs=0.15)
    bench.scan(2.0)
    assert not bench.live.is_stale()


def test_only_what_may_be_a_person_is_forgotten_for_a_second_look():
    bench = Bench(WITH_DOOR)
    bench.scan(4, [(1.5, 1.5, 0.25), (3, 3.9, 0.7)])
    assert not possible_people(bench.live, shapely.box(2.5, 2.5, 5, 5))
    bench.live.forget(shapely.union_all(possible_people(bench.live, WITH_DOOR.free)))
    assert has_room_at(bench.free(), (1.5, 1.5))
    assert not has_room_at(bench.free(), (3, 3.2))


def test_a_walker_and_a_team_mate_become_no_obstacle():
    bench, mate = Bench(WITH_DOOR), (3.0, 4.0, 0.22)
    for y in [*np.arange(0.5, 4.5, 0.15), *np.arange(4.5, 0.5, -0.15)]:
        bench.scan(0.2, [(1.5, y, 0.25), mate], bodies=[mate])
        assert not bench.live.is_stale()


def test_returns_from_the_robot_itself_become_no_obstacle():
    bench = Bench(WITH_DOOR)
    bench.scan(4, spoil=lambda ranges: np.where(np.arange(360) % 90 < 20, 0.15, ranges))
    assert not bench.live.is_stale()


def test_pose_error_neither_closes_a_door_nor_opens_a_wall():
    bench, random = Bench(WITH_DOOR), np.random.default_rng(0)
    for x in np.arange(1, 9, 0.5):
        angle = random.uniform(0, 7)
        bench.scan(3, at=(x, 2.4), error=(0.08 * np.cos(angle), 0.08 * np.sin(angle)))
        assert not bench.live.is_stale()


def test_a_door_that_is_open_opens_the_wall_only_there():
    bench = Bench(WITHOUT_DOOR, WITH_DOOR)
    for x in (3, 3.5, 4, 4.4):
        bench.scan(1, at=(x, 2.4))
    assert has_room_at(bench.free(), (5, 2.4))
    assert (bench.free() - WITH_DOOR.free).area < 0.03

    bench.live.adopt(MapVersion(bench.live.changes(), frozenset()))
    grid = CorrectedGrid(bench.live).draw()
    assert grid.values_at(np.array([(5, 2.4), (4.92, 1), (2, 2), (-0.15, 2)])).tolist() == [
        0,
        100,
        0,
        -1,
    ]


def test_a_wall_that_gives_no_return_stays():
    bench = Bench(WITHOUT_DOOR)
    bench.scan(4, spoil=lambda ranges: np.where((np.arange(360) + 30) % 360 < 60, np.inf, ranges))
    assert not bench.live.is_stale()


def test_thin_posts_stay_although_far_rays_pass_between_them():
    posts = [(x, y, x + 0.06, y + 0.06) for x in (9, 11) for y in np.arange(0.9, 5, 0.8)]
    bench = Bench(room(30, 6, *posts))
    for y in np.arange(1, 5, 0.1):
        bench.scan(0.8, at=(3, y))
        assert not bench.live.is_stale()


@pytest.mark.parametrize("seed", range(3))
def test_floor_that_is_added_tile_by_tile_has_no_cracks(seed):
    tiles = np.random.default_rng(seed).permutation(list(np.ndindex(3, 3)))
    map, corrections = Map(shapely.box(20, 20, 21, 21)), {}
    for tile in [(x, y) for x, y in tiles.tolist()]:
        corrections[tile] = np.full_like(NO_CORRECTION, ADDED)
        map = corrected(map, None, corrections, area_of_tiles([tile]), hides=True)
    assert map.free.contains(shapely.box(0.1, 0.1, 9.5, 9.5))


@pytest.mark.parametrize(("width", "may_be_open"), [(2, False), (6, True)])
def test_an_unobserved_nook_may_be_open_but_not_a_flaw_in_a_surface(width, may_be_open):
    # A surface along row 10, with the floor before it. Its two parts turn away at a gap.
    state = np.full((30, 30), UNOBSERVED, np.uint8)
    state[:10], state[10], state[10:20, [11, 12 + width]] = FREE, OCCUPIED, OCCUPIED
    state[10, 12 : 12 + width] = UNOBSERVED
    parts = ndimage.label(only_presumed_solid(np.full_like(state, VOID), state) | (state == FREE))[
        0
    ]
    assert (parts[18, 12 + width // 2] == parts[0, 0]) == may_be_open
