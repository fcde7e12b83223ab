"""Tables 1 and 2 of Liu, Lu, Cui and Li. Orders count from 1."""

from typing import NamedTuple


class Example(NamedTuple):
    capacities: list[float]
    consumptions: list[float]
    best_range: float
    best_order: list[int]
    greedy_range: float
    greedy_order: list[int]


def _example(capacities, consumptions, best, greedy=None):
    (best_range, best_order), (greedy_range, greedy_order) = best, greedy or best
    return Example(
        [float(each) for each in capacities.split()],
        [float(each) for each in consumptions.split()],
        best_range,
        [int(each) for each in best_order.split()],
        greedy_range,
        [int(each) for each in greedy_order.split()],
    )


EXAMPLES = [
    _example(
        "70 76 84 70 70 79 87 71 74 72",
        "7.5 8.6 9.6 6.4 7.2 9 10 7.8 7 8",
        (15.4766, "7 3 6 2 10 8 1 5 9 4"),
    ),
    _example(
        "6 9 12 15 18 21 24 32 38 45",
        "4 5 6 7 8 9 10 13 15 17",
        (3.6033, "1 3 9 10 8 7 6 5 4 2"),
        greedy=(3.4267, "1 2 3 4 5 9 10 8 7 6"),
    ),
    _example(
        "20 30 40 89 78 67 46 38 90 35",
        "7 9 27 8 11 16 10 20 13 15",
        (11.0236, "3 8 10 1 2 6 7 9 5 4"),
    ),
    _example(
        "51 60 62 65 120 135 140 150 155", "9 7 10 8 30 26 28 32 27", (11.9466, "5 8 7 6 9 1 3 4 2")
    ),
    _example(
        "51 60 62 65 120 135 140 150 155 68",
        "9 7 10 8 30 26 28 32 27 8",
        (12.723, "5 8 7 6 9 1 3 4 10 2"),
    ),
    _example(
        "51 60 62 65 120 135 140 150 155 55",
        "9 7 10 8 30 26 28 32 27 12",
        (12.124, "5 8 7 6 9 10 1 3 4 2"),
    ),
    _example(
        "130 60 62 65 120 135 140 150 155 68",
        "30 7 10 8 30 26 28 32 27 8",
        (12.7697, "5 1 8 7 6 9 3 4 10 2"),
    ),
    _example(
        "12 23 11 26 16 31 19 21 44 25",
        "2 4 3 5 3.4 5 4.3 7 7.8 4.5",
        (9.4293, "8 3 7 5 9 4 10 6 2 1"),
    ),
    _example(
        "65 120 135 140 150 155 55 100 122 60",
        "8 30 26 28 32 27 12 10 11 4",
        (18.2772, "2 5 4 3 6 7 1 8 9 10"),
    ),
    # The paper prints this one's greedy order as its optimum too, but a better order exists.
    _example(
        "32 42 55 65 72 80 83 84 95 100",
        "4 4.8 5.5 7.8 11 9.6 6.7 15 8.6 16",
        (15.6891, "8 10 5 6 4 2 9 3 7 1"),
        greedy=(15.581, "8 10 5 6 4 1 2 9 3 7"),
    ),
]
