"""What the planner has to say on /diagnostics."""

from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticStatus

from mgsp_base.notices import counted
from mgsp_base.ros.runtime import Finding
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.states import Condition
from mgsp_planner.model.ending import Outcome
from mgsp_planner.model.headline import headline
from mgsp_planner.model.left_out import left_out

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
# Seconds by which a robot's clock may differ.
_LARGEST_SKEW = 5.0
_UNHEARD = "no pose comes; check that its executor runs, what that reports, and the network"
_BY_CONDITION = {
    Condition.WORKING: Finding(OK, "working"),
    Condition.RECOVERING: Finding(WARN, "recovering"),
    Condition.OUT_OF_RANGE: Finding(WARN, "out of range"),
    Condition.SILENT: Finding(ERROR, _UNHEARD),
    Condition.STUCK: Finding(ERROR, "stuck; check what its executor reports, and its wheels"),
    Condition.LOST: Finding(ERROR, "lost"),
    Condition.BLIND: Finding(ERROR, "blind"),
    Condition.TAKEN_OUT: Finding(WARN, "taken out"),
}


def diagnose_search(mission: Mission | None, trouble: str, starting: bool) -> Finding:
    """Return how the planner as a whole is doing."""
    if trouble:
        return Finding(ERROR, trouble)
    if mission is None:
        return Finding(OK, "Planning" if starting else "Ready")
    chance = headline(mission.claim.probability_of_detection)
    state = f"{(mission.outcome or mission.state.phase).value}, {chance}"
    if mission.ending and mission.ending.text:
        state += f", as {mission.ending.text}"
    rest = (f"{title.lower()}: {text}" for title, text in left_out(mission.areas).items())
    is_sound = mission.outcome is not Outcome.INCOMPLETE and not mission.warnings
    return Finding(OK if is_sound else WARN, "; ".join([state, *mission.warnings, *rest]))


def diagnose_robots(
    names: Sequence[str], mission: Mission | None, skews: Mapping[str, float]
) -> dict[str, Finding]:
    """Return how each robot is doing. `skews` has the clock of each that has been heard."""
    findings = {}
    for name in names:
        state = mission.team.states.get(name) if mission else None
        findings[name] = _BY_CONDITION[state.condition] if state else Finding(OK, "ready")
        if name not in skews:
            findings[name] = Finding(ERROR, _UNHEARD)
        elif state and state.condition is Condition.BLIND:
            findings[name] = Finding(ERROR, state.status_text)
        elif state and state.condition is Condition.LOST:
            findings[name] = Finding(ERROR, f"{state.status_text}; check its localisation")
        elif findings[name].level == OK and state and (doubts := state.localisation.doubts):
            findings[name] = Finding(
                WARN, f"its pose has jumped {counted(doubts, 'time')}; check its localisation"
            )
        elif findings[name].level == OK and abs(skews[name]) > _LARGEST_SKEW:
            findings[name] = Finding(
                WARN,
                f"its clock is {skews[name]:+.0f} s from the planner's; check use_sim_time, and "
                "that the computers' clocks are synchronised",
            )
    return findings
