"""Reads what mgsp has stored, whether that is a plan or a run."""

from pathlib import Path
from typing import Any

from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.documents import checked_document
from mgsp_base.files.text import read_json
from mgsp_planner.model import plan as plans
from mgsp_planner.model.plan_file import restore_plan
from search_sim.embedded import run as runs
from search_sim.embedded.run_file import restore_run

Result = plans.Plan | runs.Run


def read_result(file: Path) -> Result:
    """Return the plan or the run in `file`."""
    if file.suffix.lower() in (".yaml", ".yml") or not (result := restored(file, read_json(file))):
        raise InputError(
            f"{file}: neither a plan nor a run; give what `mgsp plan` or `simulate` wrote"
        )
    return result


def restored(file: Path, document: Any) -> Result | None:
    """Return the plan or the run that the `document` from `file` is, if it is either."""
    kind = document.get("format") if isinstance(document, dict) else None
    with naming_file(file):
        if kind == "mgsp-run":
            return restore_run(checked_document(file, document, "run", plans.VERSION))
        if kind == "mgsp-plan":
            return restore_plan(checked_document(file, document, "plan", plans.VERSION))
    return None


def plan_of(result: Result) -> plans.Plan:
    """Return a plan itself, or the one that a run began with."""
    return result.plan if isinstance(result, runs.Run) else result
