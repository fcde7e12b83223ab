"""The rule for the next step and the end, the progress checker, and their parameters."""

import re
from itertools import product

import pytest

import mgsp
from mgsp_planner.mission.supervisor.decision import Action, Recover, Situation, decide
from mgsp_planner.mission.supervisor.params import Budget, Recovery, SupervisorParams
from mgsp_planner.mission.supervisor.progress_checker import ProgressChecker
from mgsp_planner.model.ending import Cause, Ending, Outcome
from search_sim.embedded.simulation import Setup, Simulation
from tests.conftest import ROOT
from tests.support.missions import told
from tests.support.plans import CORRIDOR, plan_of

PARAMS = SupervisorParams(
    recoveries=(Budget(Recovery.RETRY, 2), Budget(Recovery.REOPEN, 1), Budget(Recovery.RETRY, 1))
)
FLAGS = [name for name, kind in Situation.__annotations__.items() if kind is bool]


def every_situation():
    for values in product((False, True), repeat=len(FLAGS)):
        for possible, tried in product(((), tuple(Recovery)), ((0, 0, 0), (2, 1, 1))):
            yield Situation(**dict(zip(FLAGS, values, strict=True)), possible=possible, tried=tried)


def test_only_the_time_limit_ends_a_search_that_has_anything_left_to_try():
    ends = [case for case in every_situation() if decide(case, PARAMS) is Action.END]
    in_time = [case for case in ends if not case.is_out_of_time]
    assert len(ends) - len(in_time) == len(list(every_situation())) / 2
    assert in_time
    for case in in_time:
        assert (case.is_audited, case.may_end) == (True, True)
        assert (case.has_routes, case.is_busy) == (False, False)
        assert any(case.tried) or not case.possible
        assert case.is_done or case.is_stalled or not case.wants_a_plan


def test_a_stall_uses_the_recoveries_in_order_and_then_ends():
    stall = Situation(wants_a_plan=True, is_stalled=True, possible=tuple(Recovery), may_end=True)
    tried, entries = [0, 0, 0], []
    while isinstance(decision := decide(stall._replace(tried=tried), PARAMS), Recover):
        tried[decision.entry] += 1
        entries.append(decision.entry)
    assert (entries, decision) == ([0, 0, 1, 2], Action.AUDIT)
    assert decide(stall._replace(tried=tried, is_audited=True), PARAMS) is Action.END


def test_a_recovery_that_cannot_help_is_passed_over():
    stall = Situation(possible=[Recovery.REOPEN], tried=(0, 0, 0))
    assert decide(stall, PARAMS) == Recover(1)


def test_progress_is_a_share_of_what_is_left_or_an_ample_area():
    checker = ProgressChecker(SupervisorParams(least_gain=0.1, ample_area=2))
    steps = [(0, 0, 100), (1, 1.9, 98), (2, 2.1, 98), (3, 2.5, 5), (4, 2.7, 5)]
    assert [checker.check(*step) for step in steps] == [True, False, True, False, True]
    assert (checker.check(9, 0, 100), checker.since) == (False, 4)
    checker.reset()
    assert (checker.check(10, 0, 100), checker.since) == (True, 10)


@pytest.mark.parametrize("wrong", [{"patience": 0}, {"recoveries": (Budget(Recovery.RETRY, -1),)}])
def test_a_wrong_parameter_is_named(wrong):
    with pytest.raises(mgsp.InputError, match=r"patience|RETRY"):
        SupervisorParams(**wrong)


def test_every_parameter_is_documented():
    described = set(re.findall(r"^ +(\w+): ", SupervisorParams.__doc__, re.MULTILINE))
    assert described == set(vars(SupervisorParams()))


@pytest.mark.parametrize("times", [0, 2])
def test_a_mission_keeps_to_its_budgets(times):
    params = SupervisorParams(recoveries=(Budget(Recovery.REOPEN, times, renews=False),))
    plan = plan_of(CORRIDOR, {"robot": [(1, 1), (19, 1)]}, coverage=0.99)
    setup = Setup(faults=mgsp.Faults(obstacles=[(8, 1, 1.2)]), supervisor=params)
    run = Simulation.of_plan(plan, setup).finish()
    assert min(times, 1) <= len(told(run, Recovery.REOPEN.value)) <= times
    assert (run.outcome, "blocked" in run.reason_codes) == (Outcome.INCOMPLETE, True)


def test_an_ending_has_each_cause_once_with_all_its_words():
    reasons = [Cause.JAMMED.of(robot=name) for name in "aab"] + [Cause.BLOCKED.of()]
    ending = Ending.without_a_find(reasons)
    assert (ending.outcome, ending.codes) == (Outcome.INCOMPLETE, ["jammed", "blocked"])
    assert ending.text.count(";") == 2
    assert Ending.without_a_find([]) == Ending(Outcome.EXHAUSTED)


def test_the_manual_lists_every_code():
    manual = (ROOT / "docs" / "reference" / "endings.md").read_text()
    assert re.findall(r"^\| `(\w+)`", manual, re.MULTILINE) == [cause.value for cause in Cause]
