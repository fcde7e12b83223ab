"""Decides which of a detector's classes and scores stand for the object."""

from collections.abc import Mapping

from mgsp_base.errors import InputError
from robot_executor.perception.detections import ANY_CLASS, Wanted

_MOST_LISTED = 20


def wanted_of(best_scores: Mapping[str, float], classes: str | None, least_score: float) -> Wanted:
    """Return what counts, given the best score of each class that the detector has reported.

    The `classes` may be left out if there is only one.
    """
    wanted = Wanted.of(classes or ANY_CLASS, least_score)
    if not best_scores:
        return wanted
    names = sorted(best_scores)
    listed = ", ".join(repr(name[:40]) for name in names[:_MOST_LISTED])
    if len(names) > _MOST_LISTED:
        listed += f" and {len(names) - _MOST_LISTED} more"
    if not classes and len(names) > 1:
        raise InputError(f"it has the classes {listed}; give the object's as --object-class")
    chosen = [name for name in names if {name, ANY_CLASS} & wanted.classes]
    if not chosen:
        raise InputError(f"it has no class {classes}; give one of {listed} as --object-class")
    highest = max(best_scores.values())
    if 0 < least_score <= 1 < highest:
        raise InputError(
            f"its scores go up to {highest:g}, so they are not from 0 to 1; give --min-score on "
            f"their scale, such as {100 * least_score:g} for per cent"
        )
    if (best := max(best_scores[name] for name in chosen)) < least_score:
        raise InputError(
            f"the object's best score is {best:g}, which is below {least_score:g}; give a lower "
            "--min-score"
        )
    return wanted
