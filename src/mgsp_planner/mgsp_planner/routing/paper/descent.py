"""Best-improvement variable neighbourhood descent (the paper's Algorithms 3 and 4).

The paper nests a descent within each route inside a descent between routes. One descent over all
five operators makes the same moves, since a move within a route leaves the others as they are.
The best move of an operator on a pair of routes is remembered until one of the two changes.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import inline_kernel, kernel
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.moves import (
    EXCHANGE,
    OPERATORS,
    RELOCATE,
    SWAP,
    SWAP_TAILS,
    TWO_OPT,
    Move,
    cost_change,
    heres,
    make_move,
    partners,
    theres,
)
from mgsp_planner.routing.pieces import Routes, noise
from mgsp_planner.routing.problem import Travel

_OPERATOR_COUNT = len(OPERATORS)
_SLICE = 300_000  # Moves priced between looks at the clock.
# The best move among the first `scanned` values of `here`, so that a scan can pause and resume.
_FINDING = np.dtype(
    [("change", np.float64), ("here", np.int64), ("there", np.int64), ("scanned", np.int64)]
)
_Findings = NDArray[Any]  # by operator, route and other route


def descend(routes: Routes, travel: Travel, countdown: Countdown) -> None:
    """Improve `routes` until no operator can, or time runs out."""
    team = len(routes.sizes)
    findings = np.zeros((_OPERATOR_COUNT, team, team), _FINDING)
    while countdown.running() and not _descend_a_slice(routes, findings, travel):
        pass


@kernel
def _descend_a_slice(routes: Routes, findings: _Findings, travel: Travel) -> bool:
    """Go on from where `findings` left off, and say whether a local optimum is reached."""
    team = len(routes.sizes)
    allowance = _SLICE
    operator = 0
    while operator < _OPERATOR_COUNT:
        best, best_change = Move(operator, 0, 0, 0, 0), 0.0
        for route in range(team):
            for other in partners(routes, operator, route):
                finding = findings[operator, route, other]
                if finding.scanned < len(heres(routes, operator, route)):
                    allowance = _scan(routes, operator, route, other, finding, allowance, travel)
                    if allowance <= 0:
                        return False
                if finding.change < best_change:
                    best_change = finding.change
                    best = Move(operator, route, finding.here, other, finding.there)
        if best_change < 0:
            make_move(routes, best, travel)
            _forget(findings, best.route)
            _forget(findings, best.other)
            allowance -= team * team
            operator = 0
        else:
            operator += 1
    return True


@kernel
def _scan(
    routes: Routes,
    operator: int,
    route: int,
    other: int,
    finding: Any,
    allowance: int,
    travel: Travel,
) -> int:
    """Price further moves for `finding`, and return what remains of the `allowance`."""
    threshold = -noise(routes, route, other)
    positions = heres(routes, operator, route)
    for here in range(positions.start + finding.scanned, positions.stop):
        if allowance <= 0:
            break
        # A constant operator lets the compiler give each one a tight loop of its own.
        if operator == TWO_OPT:
            change, there = _best_there(routes, TWO_OPT, route, here, route, travel)
        elif operator == SWAP:
            change, there = _best_there(routes, SWAP, route, here, route, travel)
        elif operator == RELOCATE:
            change, there = _best_there(routes, RELOCATE, route, here, other, travel)
        elif operator == EXCHANGE:
            change, there = _best_there(routes, EXCHANGE, route, here, other, travel)
        else:
            change, there = _best_there(routes, SWAP_TAILS, route, here, other, travel)
        if change < min(finding.change, threshold):
            finding.change, finding.here, finding.there = change, here, there
        finding.scanned += 1
        allowance -= routes.sizes[other]
    return allowance


@inline_kernel
def _best_there(
    routes: Routes, operator: int, route: int, here: int, other: int, travel: Travel
) -> tuple[float, int]:
    best_change, best_there = 0.0, 0
    for there in theres(routes, operator, route, here, other):
        change = cost_change(routes, Move(operator, route, here, other, there), travel)
        if change < best_change:
            best_change, best_there = change, there
    return best_change, best_there


@inline_kernel
def _forget(findings: _Findings, route: int) -> None:
    for operator in range(_OPERATOR_COUNT):
        for other in range(findings.shape[1]):
            first, second = findings[operator, route, other], findings[operator, other, route]
            first.change = second.change = 0.0
            first.scanned = second.scanned = 0
