"""Takes stock of a mission for its next plan: who gets work, and what is tried once more."""

from mgsp_planner.mission.completion import Completion, Standing
from mgsp_planner.mission.health import TeamMonitor
from mgsp_planner.mission.replan_schedule import ReplanSchedule
from mgsp_planner.mission.replanning import Replan
from mgsp_planner.mission.robot_state import RobotState
from mgsp_planner.mission.zones import Zone

# After so many plans that show nothing new, blockages are reopened.
_PATIENT_PLANS = 3
# After so many, so are the firm ones. A robot that was stuck may have boxed itself in with one.
_DOUBTING_PLANS = 6


def begin_replan(
    standing: Standing,
    team: TeamMonitor,
    working: list[RobotState],
    schedule: ReplanSchedule,
    completion: Completion,
) -> Replan:
    """Return the planning for those of the `team` that are `working` on the search."""
    problem, roadmap, belief, _, now = standing
    # Scans replace most routes before their end, and would send robots back to a place forever.
    for state in working if belief.live_map.version.corrections else ():
        completion.note_letdowns(state, belief, roadmap)
    jammed = [team.states[name] for name in schedule.jammed_robots(now)]
    jammed = [state for state in jammed if state in working]
    schedule.note_begun(now, belief.progress, held_up=bool(jammed) or not team.has_routes)
    if schedule.fruitless_plans > _PATIENT_PLANS:
        team.reopen_blockages(now)
    if schedule.fruitless_plans == _DOUBTING_PLANS:
        belief.blockages.doubt()
    team.note_plan()
    return Replan(
        settings=problem.replan_settings,
        roadmap=roadmap,
        belief=belief.snapshot(),
        starts=[state.next_start() for state in working if state not in jammed],
        jammed=[state.next_start() for state in jammed],
        jams=[Zone([it.traffic.position], 2 * it.traffic.safety_radius) for it in jammed],
        zones=team.zones(),
        aim=completion.aim_of(problem),
        cautious=schedule.fruitless_plans > 0,
        map_update=belief.map_update(roadmap, team.positions_of(problem)),
    )
