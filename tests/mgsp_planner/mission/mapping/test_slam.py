"""Maps as a SLAM node gives them: growing, with a moving origin, and bent by a loop closure."""

import numpy as np
import pytest
import shapely

import mgsp
from graph_builder.geometry.visibility import Sensor
from graph_builder.maps.formats import bags
from graph_builder.maps.formats.map_saver import occupancy_of
from graph_builder.maps.grid import Grid
from mgsp_base.pose import Pose
from mgsp_planner.mission.looks import LimitedLook
from mgsp_planner.mission.mapping.beginning import begin, blank_map, blank_roadmap
from mgsp_planner.mission.mapping.evidence import FREE, OCCUPIED, UNOBSERVED
from mgsp_planner.mission.mapping.live_map import LiveMap
from mgsp_planner.mission.mapping.rays import rays_of
from mgsp_planner.mission.mapping.slam import slam_map_of
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.states import Outcome
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.settings import MissionSettings
from search_sim.embedded.lidar import Lidar
from search_sim.embedded.simulation import Simulation
from search_sim.embedded.world import World
from tests.support.floor_plans import room

# A corridor with a buttress every few metres, at uneven distances.
CORRIDOR = room(
    30,
    3,
    *((x, y, x + 0.4, y + 0.8) for x, y in zip(np.arange(2, 29, 2.9), [0, 2.2] * 5, strict=True)),
).free
PLACES = np.column_stack([np.arange(1, 29, 0.25), np.full(112, 1.5)])
LOOKS = [LimitedLook.of("a", Pose(x, y), Sensor(2.0), (x, y), np.full(360, 1.0)) for x, y in PLACES]


def grid_of(free, resolution=0.05):
    return occupancy_of(free, shapely.MultiPolygon(), resolution)


def bent(points):
    """The far end moves 2.7 m sideways and 0.6 m along."""
    return points + np.column_stack([0.02 * points[:, 0], 0.003 * points[:, 0] ** 2])


@pytest.mark.parametrize(
    ("resolution", "origin"), [(0.1, (-3.3, 7.0, 0.0)), (0.025, (4.0, 1.0, 2.0))]
)
def test_cells_keep_their_place_whatever_the_origin(resolution, origin):
    cells = np.kron([[0, 100, -1], [40, 0, 100]], np.ones((20, 20), int))
    centres = (np.array([(x, y) for y in (10, 30) for x in (10, 30, 50)]) @ (1, 1j)) * resolution
    places = centres * np.exp(1j * origin[2]) + complex(*origin[:2])
    observed = slam_map_of(Grid(cells, resolution, origin), None, []).observed
    states = observed.values_at(np.column_stack([places.real, places.imag]))
    assert states.tolist() == [FREE, OCCUPIED, UNOBSERVED, UNOBSERVED, FREE, OCCUPIED]


def test_a_map_that_only_grows_moves_no_look():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    grown = CORRIDOR | shapely.box(-7.3, -4, -0.2, 9)
    assert slam_map_of(grid_of(grown), old, LOOKS).moved is None


def test_a_map_that_is_drawn_one_cell_aside_is_not_bent():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    redrawn = shapely.affinity.translate(CORRIDOR, 0, 0.05)
    assert slam_map_of(grid_of(redrawn), old, LOOKS).moved is None


def test_scans_fill_in_only_what_slam_leaves_unknown_and_go_with_a_bend():
    # SLAM has the floor up to x = 4 without the wall at its end, and a post that is not there.
    cells = np.zeros((60, 80), np.int8)
    cells[20:24, 20:24] = 100
    observed = slam_map_of(Grid(cells, 0.05, (0.0, 0.0, 0.0)), None, []).observed
    world, here = room(4.01, 3), (3.0, 1.5)
    live, lidar = LiveMap(world, None, follows_slam=True), Lidar(world.walls, 10, seed=0)
    live.follow_slam(observed, is_bent=False)
    for step in range(10):
        scan = lidar.as_scan(lidar.ranges(here, []), here)
        live.add_rays("a", rays_of(scan, 0.08, here, 0.2), [], step / 5)
    wall_and_post = np.array([(4.02, 1.5), (1.1, 1.1)])
    for is_bent, wall in ((False, OCCUPIED), (True, UNOBSERVED)):
        live.follow_slam(observed, is_bent=is_bent)
        assert live.observed().values_at(wall_and_post).tolist() == [wall, OCCUPIED]
        assert live.observed_by_slam().values_at(wall_and_post).tolist() == [UNOBSERVED, OCCUPIED]


def test_looks_move_with_a_loop_closure():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    new = grid_of(shapely.transform(shapely.segmentize(CORRIDOR, 0.5), bent))
    moved = slam_map_of(new, old, LOOKS).moved_looks(LOOKS)
    assert len(moved) == len(LOOKS)
    assert np.hypot(*([it.pose[:2] for it in moved] - bent(PLACES)).T).max() < 0.2


def test_looks_whose_place_is_not_found_are_dropped():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    moved = slam_map_of(grid_of(CORRIDOR & shapely.box(0, 0, 15, 3)), old, LOOKS).moved_looks(LOOKS)
    assert 12 < max(it.pose.x for it in moved) < 17


@pytest.mark.long
def test_search_follows_a_public_slam_run_that_never_closes_its_frontiers(data):
    bag = data / "bags" / "map_data_open"
    grids, world = [bags.grid_of(it.message) for it in bags.map_entries(bag)], mgsp.read_map(bag)
    team = (mgsp.Robot(name="a", start=(5.5, -3.1), radius=0.1, sensor_range=1),)
    problem = SearchProblem(
        blank_map(team), team, map_source="slam", mission=MissionSettings(replan_iterations=1)
    )
    roadmap = blank_roadmap(problem, [team[0].geometry(problem.settings.margin)])
    mission = Mission(problem, *begin(problem, roadmap))
    # The world ends where the bag's last map does, so a lidar would close every frontier.
    simulation, old = Simulation(World(world, team), mission, None), None
    for number, grid in enumerate(grids, 1):
        slam_map = slam_map_of(grid, old, mission.belief.limited_looks)
        mission.on_slam_map(slam_map)
        old = slam_map.observed
        while simulation.world.time < 3 * number:
            simulation.step()
    mission.end(Outcome.INCOMPLETE)
    run = simulation.run()
    assert mission.belief.has_frontier()
    assert (world.free - run.corrected_map.free).area < 0.1 * world.free.area
    assert run.unknown_area > world.free.area
    assert not any("bent" in event.text or "exhausted" in event.text for event in run.events)
