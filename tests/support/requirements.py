"""The libraries that pyproject.toml asks pip for, by name."""

import re

from packaging.requirements import Requirement

from tests.conftest import ROOT

# Python 3.10 has no tomllib.
_LISTED = (ROOT / "pyproject.toml").read_text().split("dependencies = [")[1].split("\n]")[0]
_LINES = re.findall(r'^ *"(.*)",$', _LISTED, re.MULTILINE)
REQUIREMENTS = {requirement.name: requirement for requirement in map(Requirement, _LINES)}
