"""The lower bound, against closed forms, brute force, and the geometry that it rests on."""

import math
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
import shapely

import mgsp
from graph_builder.geometry.visibility import visibility
from graph_builder.graphs.team_space import TeamSpace
from mgsp_planner.search.bound.branches import most_seen
from mgsp_planner.search.bound.depths import Lattice, lattice_of
from mgsp_planner.search.bound.lookouts import Lookouts, lookouts_of
from tests.support.floor_plans import room

QUICK = mgsp.Settings(iterations=2, margin=0)


def team(*starts, **traits):
    traits = {"turn_rate": math.inf, "sensor_range": 2} | traits
    return [mgsp.Robot(name=str(n), start=start, **traits) for n, start in enumerate(starts)]


def cluttered(seed):
    """Return a room with slanted walls of any thickness, and a start in its corner."""
    random = np.random.default_rng(seed)
    walls = [
        shapely.LineString(random.uniform((1, 1), (7, 6), (2, 2))).buffer(width, cap_style="flat")
        for width in 0.01 * 20 ** random.random(4)
    ]
    return mgsp.Map(shapely.box(0, 0, 7, 6) - shapely.union_all(walls))


@pytest.mark.parametrize("slant", [0, 13.3, 45])
@pytest.mark.parametrize(("starts", "least"), [([0.3], 0.9), ([15, 15], 0.85), ([15], 0.7)])
def test_in_a_thin_corridor_it_lies_just_below_the_closed_form(starts, least, slant):
    """A robot sees 2 m ahead at 0.5 m/s. One in the middle goes to one end, and then back."""
    turn = np.exp(1j * math.radians(slant))
    corridor = shapely.affinity.rotate(shapely.box(0, -0.25, 30, 0.25), slant, origin=(0, 0))
    robots = team(*(((x * turn).real, (x * turn).imag) for x in starts))
    x = np.linspace(0, 30, 30_001)
    metres = np.maximum(abs(x - starts[0]) - 2, 0) + 26 * (starts == [15]) * (x < 13)
    best = np.sort(metres)[: round(0.995 * len(x))].mean() / 0.5
    assert least * best < mgsp.plan_search(mgsp.Map(corridor), robots, QUICK).lower_bound < best


def test_on_a_plain_it_lies_just_below_the_sweep():
    """A robot that never crosses its track sees 2 m² a second beyond its first disc."""
    bound = mgsp.plan_search(room(30, 30), team((15, 15)), QUICK).lower_bound
    area = 0.995 * 900
    sweep = (area - 4 * math.pi) ** 2 / 2 / 2 / area
    assert 0.97 * sweep < bound < sweep


def test_no_walk_through_a_tiny_map_beats_it():
    """Every order of the ends of a cross, each walked to one of two depths."""
    cross = mgsp.Map(shapely.box(-4, -0.3, 3, 0.3) | shapely.box(-0.3, 0, 0.3, 5))
    (robot,), ends = team((0, 0), sensor_range=1), np.array([(-1, 0), (1, 0), (0, 1)])
    depths, times = np.array([3.05, 2.05, 4.05]), []
    for order, shares in product(permutations(range(3)), product((0.5, 1), repeat=2)):
        visits = [*zip(order, (*shares, 1), strict=True)]
        visits += [(arm, 1) for arm, share in visits if share < 1]
        path = [
            point for arm, share in visits for point in ((0, 0), ends[arm] * depths[arm] * share)
        ]
        score = mgsp.evaluate(cross, [robot], [path])
        assert score.coverage >= 0.995
        times.append(score.expected_time)
    assert 0.55 * min(times) < mgsp.plan_search(cross, [robot], QUICK).lower_bound < min(times)


@pytest.mark.parametrize("seed", range(5))
def test_no_place_that_sees_a_sample_is_nearer_than_its_lookout(seed):
    map = cluttered(seed)
    team_space = TeamSpace(
        map, [robot.geometry() for robot in team((0.4, 0.4), radius=0.05 + seed / 16)]
    )
    space, samples = team_space.space_of(0), team_space.sample_searchable(150, seed)
    places = team_space.sample_searchable(500, 99)
    places = np.vstack([[(0.4, 0.4)], places[shapely.contains_xy(space.drivable, *places.T)]])
    places = np.vstack([places, space.boundary(8)])
    ways = np.concatenate(
        [
            space.distances(np.vstack([places[:1], batch]))[0, 1:]
            for batch in np.array_split(places, 20)
        ]
    )
    sees = visibility(map.walls, samples, places, 2.0).toarray()
    true = np.where(sees, ways[:, None], np.inf).min(axis=0)
    bound = lookouts_of(lattice_of(team_space), map.walls, samples, 2.0).distances
    assert (bound <= true).all()
    assert bound[np.isfinite(true)].sum() > 0.6 * true[np.isfinite(true)].sum()


@pytest.mark.parametrize("seed", range(10))
def test_no_walks_on_a_tree_see_more_than_its_limit(seed):
    random, robots = np.random.default_rng(seed), 1 + seed % 2
    # Branches 0 and 1 leave branch 3 at a depth of 4, and branches 2 and 3 leave the trunk at 1.
    parents, forks = np.array([3, 3, 4, 4, -1], np.int32), np.array([4.0, 4, 1, 1, 0])
    branches = random.integers(0, 4, 5)
    depths, chances = forks[branches] + 3 * random.random(5), random.dirichlet(np.ones(5))
    shared = np.where(np.logical_xor.outer(branches == 2, branches == 2), 1, 4)
    shared = np.where(np.equal.outer(branches, branches), np.inf, shared)
    apart = np.add.outer(depths, depths) - 2 * np.minimum(np.minimum.outer(depths, depths), shared)
    times, true = np.linspace(0, 30, 61), np.zeros(61)
    for order, split in product(permutations(range(5)), range(6) if robots == 2 else [5]):
        arrivals = np.zeros(5)
        for walk in filter(None, (list(order[:split]), list(order[split:]))):
            arrivals[walk] = np.r_[depths[walk[0]], apart[walk[:-1], walk[1:]]].cumsum()
        true = np.maximum(true, (arrivals <= times[:, None]) @ chances)
    lattice, lookouts = (
        Lattice(*[None] * 6, parents, forks),
        Lookouts(depths, depths, depths, branches),
    )
    limit = most_seen(lattice, lookouts, chances, [1.0] * robots, times)
    assert (limit >= true - 1e-12).all()
    assert (1 - limit).clip(min=0).sum() > 0.5 * (1 - true).sum()


@pytest.mark.parametrize("seed", range(4))
def test_it_holds_for_priors_cameras_mixed_teams_and_earlier_searches(seed):
    prior = mgsp.Prior.from_polygons([(shapely.box(4, 0, 7, 2), 4 ** (seed + 1))])
    map = replace(cluttered(seed), prior=prior if seed % 2 else None)
    camera = mgsp.Robot(name="c", start=(0.4, 0.4), field_of_view=1 + seed, speed=0.3)
    robots = [camera, *team((0.5, 5.6), radius=0.1, speed=0.8)][: 1 + seed // 2]
    plan = mgsp.plan_search(map, robots, QUICK, seen=[[(0.4, 0.4), (4, 0.4)]] * (seed == 1))
    assert 0 < plan.lower_bound < plan.expected_time


def test_it_is_stored_and_shown_unless_the_detector_misses(command):
    _, said = command("plan", "maps/arena.yaml", "--iterations", 1, "--output", "plan.json")
    plan = mgsp.Plan.load("plan.json")
    assert f"Lower bound    {plan.lower_bound:.1f} s, a gap of at most {plan.gap:.0%}" in said
    missing = mgsp.plan_search(room(3, 3), team((1, 1), detection="2:0.9"), QUICK)
    assert (missing.lower_bound, missing.gap) == (None, None)
