"""Maps as a SLAM node gives them: growing, with a moving origin, and bent by a loop closure."""

import numpy as np
import pytest
import shapely

import mgsp
from graph_builder.geometry.sensors import Sensor
from graph_builder.maps.formats import bags
from graph_builder.maps.formats.map_saver import occupancy_of
from graph_builder.maps.grid import Grid
from mgsp_base.pose import Pose
from mgsp_planner.mapping.blank_map import blank_map, blank_roadmap
from mgsp_planner.mapping.evidence import FREE, OCCUPIED, UNOBSERVED
from mgsp_planner.mapping.live_map import LiveMap
from mgsp_planner.mapping.rays import rays_of
from mgsp_planner.mapping.slam import slam_map_of
from mgsp_planner.mission.inputs import NewSlamMap, Order
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.observations.log import Log, valid
from mgsp_planner.mission.observations.records import Look, MapBent, Scanned
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.settings import MissionSettings
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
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
VISITS = [("a", (x, y)) for x, y in PLACES]


def grid_of(free, resolution=0.05):
    return occupancy_of(free, shapely.MultiPolygon(), resolution)


def places_after(grid, old):
    """Return where the log has the looks once SLAM has sent a `grid`. Its scan must be void."""
    log = Log()
    log.add(Scanned(log.stamp("a"), None, None))
    for x, y in PLACES:
        log.add(Look(log.stamp("a"), Pose(x, y), Sensor(2.0)))
    map, stamps = NewSlamMap.of(grid, old, log.between(0))
    log.add(MapBent(log.stamp(), dict(zip(stamps, map.moves, strict=True))))
    return np.array([look.pose[:2] for look in valid(log.between(0))[:-1]])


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
    assert slam_map_of(grid_of(grown), old, VISITS).moves is None


def test_a_map_that_is_drawn_one_cell_aside_is_not_bent():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    redrawn = shapely.affinity.translate(CORRIDOR, 0, 0.05)
    assert slam_map_of(grid_of(redrawn), old, VISITS).moves is None


def test_scans_fill_in_only_what_slam_leaves_unknown():
    # SLAM has the floor up to x = 4 without the wall at its end, and a post that is not there.
    cells = np.zeros((60, 80), np.int8)
    cells[20:24, 20:24] = 100
    observed = slam_map_of(Grid(cells, 0.05, (0.0, 0.0, 0.0)), None, []).observed
    world, here = room(4.01, 3), (3.0, 1.5)
    live, lidar = LiveMap(world, None, follows_slam=True), Lidar(world.walls, 10, seed=0)
    live.take_observed(observed)
    for step in range(10):
        scan = lidar.as_scan(lidar.ranges(here, []), here)
        live.add_rays(rays_of(scan, 0.08, here, 0.2), np.empty((0, 3)), step / 5)
    wall_and_post = np.array([(4.02, 1.5), (1.1, 1.1)])
    live.take_observed(observed)
    assert live.observed().values_at(wall_and_post).tolist() == [OCCUPIED, OCCUPIED]
    assert live.observed_by_slam().values_at(wall_and_post).tolist() == [UNOBSERVED, OCCUPIED]


def test_looks_move_with_a_loop_closure():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    new = grid_of(shapely.transform(shapely.segmentize(CORRIDOR, 0.5), bent))
    moved = places_after(new, old)
    assert len(moved) == len(PLACES)
    assert np.hypot(*(moved - bent(PLACES)).T).max() < 0.2


def test_looks_whose_place_is_not_found_are_dropped():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    moved = places_after(grid_of(CORRIDOR & shapely.box(0, 0, 15, 3)), old)
    assert 12 < moved[:, 0].max() < 17


@pytest.mark.long
def test_search_follows_a_public_slam_run_that_never_closes_its_frontiers(data):
    bag = data / "bags" / "map_data_open"
    grids, world = (
        [bags.grid_of(entry.message) for entry in bags.map_entries(bag)],
        mgsp.read_map(bag),
    )
    team = (mgsp.Robot(name="a", start=(5.5, -3.1), radius=0.1, sensor_range=1),)
    problem = SearchProblem(
        blank_map(team), team, map_source="slam", mission=MissionSettings(replan_iterations=1)
    )
    roadmap = blank_roadmap(problem, [team[0].geometry(problem.settings.margin)])
    mission = Mission(problem, PreparedRoadmap(problem, roadmap))
    # The world ends where the bag's last map does, so a lidar would close every frontier.
    simulation, old = Simulation(World(world, team), mission, None), None
    for number, grid in enumerate(grids, 1):
        simulation.tell(new := NewSlamMap.of(grid, old, mission.log.between(0)))
        old = new.map.observed
        while simulation.world.time < 3 * number:
            simulation.step()
    simulation.tell(Order.CANCEL)
    run = simulation.run()
    tally = mission.belief.tally
    assert tally.frontier(mission.belief.live_map, tally.hidden).any()
    assert (world.free - run.corrected_map.free).area < 0.1 * world.free.area
    assert run.unknown_area > world.free.area
    assert not any("bent" in event.text or "exhausted" in event.text for event in run.events)
