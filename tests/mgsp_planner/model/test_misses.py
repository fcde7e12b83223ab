"""Scores of a detector that misses, against closed forms and against plain summation."""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
import shapely

import mgsp
from mgsp_planner.model.detection_table import detection_text, parse_detection, weakest
from tests.support.plugins import Independent


def robot(detection, start=(0.5, 0.5), **traits):
    return mgsp.Robot(name="r", start=start, detection=detection, turn_rate=math.inf, **traits)


def independent(chance, reach, start=(0.5, 0.5), name="r", **traits):
    model = Independent(chance, reach)
    return mgsp.Robot(name=name, start=start, sensor_model=model, turn_rate=math.inf, **traits)


def standing(robot, seconds):
    path = [(0.5, 0.5, 0), (0.5, 0.5, seconds)]
    return mgsp.evaluate(mgsp.Map(shapely.box(0, 0, 1, 1)), [robot], [path])


@pytest.mark.parametrize(
    ("seconds", "coverage"), [(1, 0.3), (3, 1 - 0.7**3), (60, 0.9), (600, 0.9)]
)
def test_one_view_detects_at_the_rate_of_the_table_up_to_nine_in_ten(seconds, coverage):
    assert standing(robot("2:0.3"), seconds).coverage == pytest.approx(coverage, abs=0.002)


def test_a_view_from_the_other_side_is_a_new_chance():
    hall = shapely.box(0, 0, 9, 1)
    spot = mgsp.Map(hall, prior=mgsp.Prior.from_polygons([(shapely.box(4, 0.4, 5, 0.6), 1)], 0))

    def coverage(*xs):
        team = [replace(robot("4:0.3", (x, 0.5)), name=str(x)) for x in xs]
        return mgsp.evaluate(spot, team, [[(x, 0.5, 0), (x, 0.5, 60)] for x in xs]).coverage

    assert (coverage(2, 2.5), coverage(2, 7)) == pytest.approx((0.9, 0.99), abs=0.002)


def test_independent_misses_give_an_exponential_time():
    rate, score = -math.log(1 - 0.3), standing(independent(0.3, 2), 60)
    assert score.expected_time == pytest.approx(1 / rate, rel=0.002)
    assert score.time_to_90 == pytest.approx(math.log(10) / rate, abs=0.15)


def test_a_repeated_sweep_takes_one_pass_and_the_wait_for_further_ones():
    """The robot circles a ring, so that each place has one pass in each period."""
    centre = shapely.Point(0, 0)
    ring = mgsp.Map(centre.buffer(10.3, 64) - centre.buffer(9.7, 64))
    angles = np.linspace(0, math.tau, 201)
    lap = 10 * np.column_stack([np.cos(angles), np.sin(angles)])
    team = [independent(0.2, 1, (10, 0))]
    once = mgsp.evaluate(ring, team, [lap])
    often = mgsp.evaluate(ring, team, [np.vstack([lap, *[lap[1:]] * 12])])
    chance, period = once.coverage, once.makespan
    assert chance == pytest.approx(1 - 0.8**4, abs=0.01)
    expected = once.expected_time + period * (1 - chance) / chance
    assert often.expected_time == pytest.approx(expected, rel=0.002)


PRIORS, CHANCES, COSTS = (0.5, 0.3, 0.2), (0.6, 0.9, 0.8), (2.0, 1.0, 1.5)


def best_order(looks):
    """Stone's rule: look where the chance of a find is highest for its cost."""
    left, order = list(PRIORS), []
    for _ in range(looks):
        order.append(max(range(3), key=lambda box: left[box] * CHANCES[box] / COSTS[box]))
        left[order[-1]] *= 1 - CHANCES[order[-1]]
    return order


def boxes_searched_in(order):
    """Each box has a robot that looks into it for an instant, at the end of each of its turns."""
    boxes = [shapely.box(20 * number, 0, 20 * number + 1, 1) for number in range(3)]
    halls = [shapely.box(20 * number, 0, 20 * number + 9, 1) for number in range(3)]
    prior = mgsp.Prior.from_polygons(list(zip(boxes, PRIORS, strict=True)), elsewhere=0)
    instant, paths, time = 0.05, [[(20 * number + 8, 0.5, 0)] for number in range(3)], 0.0
    dash = 1e-6
    for box in order:
        time += COSTS[box]
        (x, y, _), (begin, end) = paths[box][0], (time - instant / 2, time + instant / 2)
        paths[box] += [
            (x, y, begin - dash),
            (x - 7.5, y, begin),
            (x - 7.5, y, end),
            (x, y, end + dash),
        ]
    team = [
        independent(
            1 - (1 - CHANCES[number]) ** (1 / (100 * instant)),
            1,
            paths[number][0][:2],
            str(number),
            speed=100_000,
        )
        for number in range(3)
    ]
    slowed = [np.multiply(path, (1, 1, 100)) for path in paths]
    return mgsp.evaluate(mgsp.Map(shapely.union_all(halls), prior=prior), team, slowed)


def test_three_boxes_in_the_best_order_have_the_published_mean():
    assert boxes_searched_in(best_order(40)).expected_time / 100 == pytest.approx(4.35173, rel=2e-3)


def test_the_score_is_the_plain_sum_over_places_and_moments():
    table, corners = [(0.5, 0.7), (2, 0.1)], np.array([(0.5, 0.5), (3.5, 0.5), (3.5, 2.5), (1, 2)])
    score = mgsp.evaluate(mgsp.Map(shapely.box(0, 0, 4, 3)), [robot(table)], [corners])
    places = np.array(list(product(np.arange(0.02, 4, 0.04), np.arange(0.02, 3, 0.04))))
    missed, time, paid = np.ones(len(places)), 0.0, 0.0
    # One view lasts as long as the best distance takes to detect nine in ten.
    exposure, view_time = np.zeros((len(places), 8)), math.log(0.1) / math.log(0.3)
    for start, end in pairwise(corners):
        seconds = math.dist(start, end) / 0.5 / 200
        for step in range(200):
            x, y = (start + (end - start) * (step + 0.5) / 200 - places).T
            rate = -np.log1p(-np.interp(np.hypot(x, y), *np.transpose(table), right=0))
            view = np.arange(len(places)), (np.arctan2(y, x) // (math.tau / 8)).astype(int)
            exposure[view] += np.clip(rate * view_time - exposure[view], 0, rate * seconds)
            left = np.exp(-exposure.sum(axis=1))
            paid += (time + seconds / 2) * (missed - left).mean()
            missed, time = left, time + seconds
    assert score.coverage == pytest.approx(1 - missed.mean(), abs=0.001)
    assert score.expected_time == pytest.approx(paid / (1 - missed.mean()), rel=0.003)


@pytest.mark.parametrize(
    "given", ["1:0.6,3:0.1", " 1 : 0.6  3:0.1", [[1, 0.6], [3, 0.1]], {1: 0.6, 3: "0.1"}]
)
def test_a_table_may_be_text_rows_or_a_mapping(given):
    assert robot(given).detection == ((1, 0.6), (3, 0.1))
    assert (robot(given).sensor_range, detection_text(parse_detection(given))) == (3, "1:0.6,3:0.1")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("3", "give METRES:CHANCE"),
        ("1:60", "give 0 to 1"),
        ("3:0.1,1:0.6", "rising distances"),
        ("1:0", "no search would end"),
        ("0:0.5", "sensor range"),
        ("nan:0.5", "metres from 0 up"),
    ],
)
def test_a_senseless_table_is_refused(given, cause):
    with pytest.raises(mgsp.InputError, match=cause):
        robot(given)


def test_the_weakest_sensor_is_nowhere_better_than_any():
    sensors = [robot(table).sensor for table in ("1:0.9,3:0.1", "0.5:0.2,2.5:0.6", "sure")]
    least, metres = weakest(sensors), np.linspace(0, 2.5, 50)
    for sensor in sensors[:2]:
        chances = [np.interp(metres, *np.transpose(one.detection)) for one in (least, sensor)]
        assert (chances[0] <= chances[1] + 1e-12).all()
