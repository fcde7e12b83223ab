"""The independent scorer of plans, which shares no code with mgsp and is not part of it."""

import importlib.util
from functools import cache
from pathlib import Path
from types import ModuleType


@cache
def load_referee(data: Path | None) -> ModuleType | None:
    """Return the module `tools/referee.py` beside the data folder, if there is one."""
    if data is None or not (script := data.resolve().parent / "tools" / "referee.py").exists():
        return None
    spec = importlib.util.spec_from_file_location("referee", script)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
