import pytest

from mgsp_planner.mission.states import (
    ROBOT_TRANSITIONS,
    SEARCH_TRANSITIONS,
    Condition,
    RobotTrigger,
    SearchState,
    SearchTrigger,
    StateMachine,
)


def reachable(table, first, without=None):
    found = [first]
    for state in found:
        after = {target for trigger, target in table[state].items() if trigger is not without}
        found += after - set(found)
    return set(found)


@pytest.mark.parametrize(
    ("table", "states", "triggers"),
    [
        (SEARCH_TRANSITIONS, SearchState, SearchTrigger),
        (ROBOT_TRANSITIONS, Condition, RobotTrigger),
    ],
)
def test_no_state_is_a_dead_end_and_every_trigger_has_a_use(table, states, triggers):
    assert all(reachable(table, state) == set(states) for state in states)
    assert {trigger for row in table.values() for trigger in row} == set(triggers)


def test_only_a_new_map_undoes_an_outcome():
    after_the_end = reachable(SEARCH_TRANSITIONS, SearchState.ENDED, SearchTrigger.REOPEN)
    assert after_the_end == {SearchState.ENDED, SearchState.GOING_HOME_AFTER_END}


@pytest.mark.parametrize("state", SearchState)
def test_the_operator_can_stop_the_robots_in_every_state(state):
    for trigger in (SearchTrigger.PAUSE, SearchTrigger.END):
        assert SEARCH_TRANSITIONS[state][trigger].phase == "standing"


@pytest.mark.parametrize("fault", [Condition.SILENT, Condition.STUCK, Condition.OUT_OF_RANGE])
def test_no_robot_works_again_without_recovering_first(fault):
    assert Condition.WORKING not in reachable(ROBOT_TRANSITIONS, fault, RobotTrigger.RECOVERED)


def test_a_trigger_without_a_transition_is_an_error_and_changes_nothing():
    machine = StateMachine(ROBOT_TRANSITIONS, Condition.SILENT)
    with pytest.raises(RuntimeError, match="MOVED has no transition from"):
        machine.fire(RobotTrigger.MOVED)
    assert machine.state is Condition.SILENT
