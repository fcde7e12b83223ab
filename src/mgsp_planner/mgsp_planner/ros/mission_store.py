"""Keeps a mission's state on disk, without holding up the node."""

import os
import re
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from mgsp_base.errors import InputError, require_not_negative
from mgsp_base.ros.runtime import AsyncNode
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.saved_mission import SavedMission

STORE_PARAMETERS = {"state_file": "auto", "resume_within": 600.0}
# Seconds of the mission between two saves.
_PERIOD = 1.0


class MissionStore:
    """Writes to the file in the node's parameter `state_file`, unless that is `none`."""

    def __init__(self, node: AsyncNode) -> None:
        self._node = node
        self._file = _state_file(node)
        # One thread, so that an older state never replaces a newer one.
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None
        self._saved: tuple[object, ...] = ()
        self.trouble = ""

    def unfinished(self) -> SavedMission | None:
        """Return the stored search, if it is recent and not over."""
        file, within = self._file, self._node.parameter("resume_within")
        try:
            state = SavedMission.load(file) if file and file.exists() else None
        except InputError as error:
            # It may be another program's file, or a newer mgsp's.
            self._file = None
            self.trouble = f"{error}. Nothing is saved until the planner starts without that file"
            raise InputError(self.trouble) from None
        require_not_negative("resume_within", within)
        if file is None or state is None:
            return None
        age = time.time() - file.stat().st_mtime
        if state.ending is None and age > within:
            self._node.get_logger().warning(
                f"{file} holds a search from {age:.0f} s ago, which the next one will replace; "
                "to go on with it, restart with a longer resume_within"
            )
        return state if state.ending is None and age <= within else None

    def keep(self, mission: Mission) -> None:
        """Begin to save `mission`, if it has moved on and the last save is done."""
        moment = mission, mission.state.phase, mission.outcome, mission.time // _PERIOD
        if moment != self._saved and (self._writing is None or self._writing.done()):
            self._saved = moment
            self._writing = self._writer.submit(self._write, SavedMission.of(mission))

    def close(self, last: SavedMission | None) -> None:
        """Block until the `last` state is saved."""
        if last is not None:
            self._writer.submit(self._write, last)
        self._writer.shutdown()

    def _write(self, state: SavedMission) -> None:
        if self._file is None:
            return
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            state.save(self._file)
            self.trouble = ""
        except (InputError, OSError) as error:
            if not self.trouble:
                self._node.get_logger().error(f"The search goes on unsaved: {error}")
            self.trouble = f"the search is not being saved: {error}"


def _state_file(node: AsyncNode) -> Path | None:
    given = str(node.parameter("state_file"))
    if given != "auto":
        return Path(given).expanduser() if given not in ("", "none") else None
    name = re.sub(
        r"\W", "-", f"{os.environ.get('ROS_DOMAIN_ID', 0)}{node.get_fully_qualified_name()}"
    )
    return Path(os.environ.get("ROS_HOME") or "~/.ros", "mgsp", f"{name}.json").expanduser()
