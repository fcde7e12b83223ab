from mgsp_planner.mission.belief.blockages import Blockages
from mgsp_planner.mission.observations.records import Blocked, Reopened, Stamp, StuckSince
from mgsp_planner.search.paths.zones import Zone


def test_only_a_second_failure_makes_a_blockage_firm():
    blockages = Blockages(suspect=[Zone([(0, 0), (2, 0)], 0.3)])
    blockages.take(Blocked(Stamp(1, 1, "a"), (1, 0), (2, 0)))
    assert (len(blockages.presumed), blockages.firm) == (1, [])
    blockages.take(Reopened(Stamp(2, 2, "")))
    blockages.take(Blocked(Stamp(3, 3, "a"), (1, 0), (2, 0)))
    assert (blockages.presumed, len(blockages.firm)) == ([], 1)


def test_a_stuck_robot_takes_back_only_its_own_blockages_since_it_stuck():
    blockages = Blockages()
    for time, name in enumerate("aba"):
        blockages.take(Blocked(Stamp(time, time, name), (10 * time, 0), (10 * time + 2, 0)))
    blockages.take(StuckSince(Stamp(9, 9, "a"), 1.0))
    assert [zone.points[-1][0] for zone in blockages.zones] == [2, 12]
