import pytest

from robot_executor.warning_policy import Requirement, Trouble, TroubleFilter


def warnings(*phases, has_route=False):
    """Return the seconds at which the log warns, when each lack lasts for so many."""
    lacks = [requirement for requirement, seconds in phases for _ in range(seconds)]
    troubles = TroubleFilter()
    return [
        second
        for second, requirement in enumerate(lacks, 1)
        if troubles.should_warn(
            None if requirement is None else Trouble(requirement, "lacking"), has_route
        )
    ]


def test_slow_start_is_not_logged():
    assert (
        warnings(
            (Requirement.CLOCK, 20),
            (Requirement.POSE, 40),
            (Requirement.NAVIGATION, 40),
            (None, 99),
        )
        == []
    )


def test_what_never_comes_is_logged_in_the_end_and_then_now_and_again():
    assert warnings((Requirement.POSE, 190)) == [125, 155, 185]


@pytest.mark.parametrize("requirement", list(Requirement))
def test_lack_is_logged_soon_when_a_route_waits(requirement):
    assert warnings((requirement, 10), has_route=True) == [5]


def test_lost_pose_is_logged_soon_even_before_nav2_is_up():
    assert warnings((Requirement.NAVIGATION, 10), (Requirement.POSE, 10)) == [15]


def test_wrong_clock_is_logged_soon():
    assert warnings((Requirement.SYNCHRONY, 10)) == [5]


def test_brief_lapses_are_not_logged():
    assert warnings(*[(None, 1), (Requirement.POSE, 4)] * 9, has_route=True) == []
