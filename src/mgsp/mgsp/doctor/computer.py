"""Checks this computer's Python, libraries, kernels and ROS."""

import os
import platform
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from mgsp.doctor.findings import Finding, Level
from mgsp.doctor.imports import CONSOLE, KERNELS, Attempt, try_imports


class Library(NamedTuple):
    """A dependency, by its name for pip. `only_for` says what needs one that is optional.

    It suits mgsp from the version `floor` on, and below the version `cap` if there is one.
    """

    name: str
    module: str
    floor: str
    only_for: str = ""
    cap: str = ""

    @property
    def requirement(self) -> str:
        """What pip is to be asked for."""
        return f"{self.name}>={self.floor}" + (f",<{self.cap}" if self.cap else "")


_THE_CONSOLE = "the console"
LIBRARIES = (
    Library("numpy", "numpy", "1.26"),
    Library("numba", "numba", "0.59", cap="0.69"),
    Library("scipy", "scipy.spatial", "1.11"),
    Library("shapely", "shapely", "2.0.3"),
    Library("pillow", "PIL.Image", "10.0"),
    Library("pyyaml", "yaml", "6.0"),
    Library("pydantic", "pydantic", "2.6"),
    Library("beautifulsoup4", "bs4", "4.12"),
    Library("matplotlib", "matplotlib", "3.6"),
    Library("contourpy", "contourpy", "1.0"),
    Library("jinja2", "jinja2", "3.1"),
    Library("click", "click", "8.1"),
    Library("tqdm", "tqdm", "4.64"),
    Library("rosbags", "rosbags.highlevel", "0.11.9", "reading and recording bags"),
    Library("mcap", "mcap.reader", "1.1.1", "reading bags"),
    Library("zstandard", "zstandard", "0.19", "reading bags"),
    Library("starlette", "starlette", "0.31", _THE_CONSOLE),
    Library("uvicorn", "uvicorn", "0.27", _THE_CONSOLE),
    Library("websockets", "websockets", "13.0", _THE_CONSOLE),
    Library("triangle", "triangle", "20230923", "the paper's mesh"),
)
_RCLPY, _LISTENER = "rclpy.node", "mgsp.ros.doctor_listener"
_INTERFACES = {
    "nav2_msgs.action": "Install it with `apt install ros-$ROS_DISTRO-nav2-msgs`.",
    "mgsp_interfaces.msg": "Run `colcon build`, then source the workspace's install/setup.bash.",
}
_APT_ROS = Path("/opt/ros")
_BUILT_ON_NUMPY_1 = ("humble", "iron", "jazzy", "kilted")


class Computer(NamedTuple):
    """How each module imports, and the environment in which it does."""

    attempts: Mapping[str, Attempt]
    environment: Mapping[str, str]

    @property
    def can_read_maps(self) -> bool:
        """Whether the libraries that every plan needs will import."""
        needed = [KERNELS, *(library.module for library in LIBRARIES if not library.only_for)]
        return not any(self.attempts[name].error for name in needed)

    @property
    def can_listen(self) -> bool:
        """Whether ROS works well enough to look at the robots."""
        return not self.attempts[_LISTENER].error


def examine_computer() -> Computer:
    """Try everything that mgsp imports."""
    modules = [library.module for library in LIBRARIES]
    names = [*modules, KERNELS, CONSOLE, _RCLPY, *_INTERFACES, _LISTENER]
    return Computer(try_imports(names), os.environ)


def check_computer(computer: Computer) -> Iterator[Finding]:
    """Yield what is right and wrong with what is installed."""
    yield Finding(Level.OK, "Python", f"{platform.python_version()}, at {sys.executable}")
    yield from _check_libraries(computer)
    yield _check_kernels(computer)
    yield from _check_console(computer)
    yield from _check_ros(computer)


def _check_libraries(computer: Computer) -> Iterator[Finding]:
    problems = {library: _problem_with(library, computer) for library in LIBRARIES}
    sound = [
        f"{library.name} {_version_of(library, computer)}".strip()
        for library, problem in problems.items()
        if problem is None
    ]
    if sound:
        yield Finding(Level.OK, "Libraries", ", ".join(sound))
    yield from filter(None, problems.values())


def _problem_with(library: Library, computer: Computer) -> Finding | None:
    attempt, name = computer.attempts[library.module], library.name
    version = _version_of(library, computer)
    level = Level.WARNING if library.only_for else Level.FAULT
    advice = _pip_advice([library], computer)
    if attempt.is_absent and name == "triangle" and not _triangle_has_wheel():
        message, advice = "triangle is not installed.", "It has no wheel for this computer."
    elif attempt.is_absent:
        message = f"{name} is not installed."
    elif library.cap and _numbers(version) >= _numbers(library.cap):
        message = f"{name} is {version}, and mgsp is made for versions below {library.cap}."
        # Whether it still compiles is the kernels' check.
        level = level if attempt.error else Level.WARNING
    elif attempt.error:
        message = f"{name} {version} does not import. {attempt.error:.300}"
        advice = _known_cure(attempt.error, computer) or advice.replace(
            "install", "install --force-reinstall"
        )
    elif version and _numbers(version) < _numbers(library.floor):
        message = f"{name} is {version}, and mgsp needs {library.floor} or later."
    else:
        return None
    if library.only_for:
        advice += f" It is needed only for {library.only_for}."
    return Finding(level, "Libraries", message, advice)


def _version_of(library: Library, computer: Computer) -> str:
    return computer.attempts[library.module].version or _installed_version(library.name)


def _pip_advice(libraries: Iterable[Library], computer: Computer) -> str:
    wanted = [library.requirement for library in libraries]
    if _needs_numpy_1(computer):
        # pip would otherwise bring NumPy 2 along.
        wanted.append("numpy<2")
    quoted = " ".join(f'"{requirement}"' for requirement in wanted)
    return f"Run `pip install {quoted}` with this Python."


def _triangle_has_wheel() -> bool:
    is_built_for = sys.platform != "linux" or platform.machine() == "x86_64"
    return is_built_for and sys.version_info < (3, 14)


def _known_cure(error: str, computer: Computer) -> str:
    if "coverage" in error:
        return 'numba needs a newer coverage. Run `pip install "coverage>=7.6.1"`.'
    if "Numba needs NumPy" in error:
        return "Install a NumPy that this message allows, or a numba that suits your NumPy."
    if re.search(r"_ARRAY_API|multiarray failed|dtype size changed|NumPy 1\.x", error):
        if _is_ros_from_apt(computer) and not _needs_numpy_1(computer):
            return "It was built for NumPy 1, and this ROS for NumPy 2. Install a newer version."
        return 'It was built for NumPy 1. Run `pip install "numpy<2"`.'
    return ""


def _check_kernels(computer: Computer) -> Finding:
    attempt = computer.attempts[KERNELS]
    if computer.attempts["numba"].error:
        return Finding(Level.SKIPPED, "Kernels", "They need numba.")
    if attempt.error:
        message = f"A kernel does not compile. {attempt.error:.300}"
        advice = "Reinstall numba and llvmlite together, and unset any NUMBA_ variables."
        return Finding(Level.FAULT, "Kernels", message, advice)
    if attempt.place is None:
        message = "They are not compiled, so planning is far too slow."
        return Finding(Level.FAULT, "Kernels", message, "Unset NUMBA_DISABLE_JIT.")
    if not attempt.place:
        message = "No folder can keep them, so every start compiles for a minute or more."
        advice = "Set NUMBA_CACHE_DIR to a folder that you can write to."
        return Finding(Level.WARNING, "Kernels", message, advice)
    return Finding(Level.OK, "Kernels", "They compile, and can be cached.")


def _check_console(computer: Computer) -> Iterator[Finding]:
    """Yield a warning if libraries that are each sound do not work together."""
    libraries = [library for library in LIBRARIES if library.only_for == _THE_CONSOLE]
    error = computer.attempts[CONSOLE].error
    if error and not any(_problem_with(library, computer) for library in libraries):
        advice = _pip_advice(libraries, computer).replace("install", "install --upgrade")
        yield Finding(Level.WARNING, "Console", f"Its server does not load. {error:.300}", advice)


def _check_ros(computer: Computer) -> Iterator[Finding]:
    attempts, environment = computer
    rclpy, release = attempts[_RCLPY], environment.get("ROS_DISTRO", "")
    if rclpy.is_absent and not release:
        setups = sorted(_APT_ROS.glob("*/setup.bash"))
        advice = f"Run `source {setups[-1]}`, and source your workspace." if setups else ""
        yield Finding(Level.SKIPPED, "ROS", "None is sourced. Planning works without it.", advice)
        return
    if rclpy.error:
        advice = _known_cure(rclpy.error, computer) or (
            "Source ROS's setup.bash, use the Python that ROS was built for rather than conda's or "
            "pyenv's, and check that any RMW_IMPLEMENTATION is installed."
        )
        yield Finding(Level.FAULT, "ROS", f"rclpy does not import. {rclpy.error:.300}", advice)
        return
    domain = environment.get("ROS_DOMAIN_ID") or "0"
    words = [release.capitalize(), f"rclpy {_installed_version('rclpy')}", f"domain {domain}"]
    yield Finding(Level.OK, "ROS", ", ".join(word.strip() for word in words if word))
    numpy = attempts["numpy"].version
    if _needs_numpy_1(computer) and _numbers(numpy) >= (2,):
        message = f"NumPy is {numpy}, which breaks the ROS extensions that apt built for NumPy 1."
        yield Finding(Level.FAULT, "ROS", message, 'Run `pip install "numpy<2"`.')
    cures = _INTERFACES | {_LISTENER: "Run `rosdep install --from-paths src --ignore-src`."}
    for name, advice in cures.items():
        if error := attempts[name].error:
            message = f"{name} does not import. {error:.300}"
            yield Finding(Level.FAULT, "ROS", message, _known_cure(error, computer) or advice)


def _is_ros_from_apt(computer: Computer) -> bool:
    return Path(computer.attempts[_RCLPY].place or "").is_relative_to(_APT_ROS)


def _needs_numpy_1(computer: Computer) -> bool:
    place = Path(computer.attempts[_RCLPY].place or "")
    return any(place.is_relative_to(_APT_ROS / release) for release in _BUILT_ON_NUMPY_1)


def _installed_version(name: str) -> str:
    try:
        return metadata.version(name) or ""
    except metadata.PackageNotFoundError:
        return ""


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)))
