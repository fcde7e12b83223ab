#!/usr/bin/env bash
# Install mgsp as docs/how-to/install.md says, on ROS wheels in place of apt's, and test the result.
#   ubuntu   Jazzy, on Python 3.12 with Ubuntu 24.04's versions of the libraries
#   kilted   Kilted, with the libraries of .venv
set -eo pipefail
target=${1:?Give ubuntu or kilted}
root=$(cd "$(dirname "$0")/../.." && pwd)
here=$root/ros2_ws/environment
home=$root/.venv-$target
venv=$home/ros

# A sourced ROS would be mixed with the wheels.
unset AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH ROS_DISTRO
unset RMW_IMPLEMENTATION
# Python compiles only the modules that are used, and keeps them for the next node.
unset PYTHONDONTWRITEBYTECODE
export MGSP_ROS_VENV=$venv PIP_DISABLE_PIP_VERSION_CHECK=1

skip() {
    echo "SKIPPED the $target run: $1"
    exit 0
}

# Print the first of the manual's commands that matches a pattern, on one line.
from_manual() {
    sed -z 's/\\\n//g' "$root/docs/how-to/install.md" | grep -E "^$1" | sed -n 1p
}

find_python_312() {
    python=python3.12
    "$python" -c 'import ensurepip' 2>/dev/null && return
    command -v micromamba >/dev/null || skip "it needs python3.12 with venv, or micromamba"
    python=$home/python/bin/python
    [[ -x $python ]] ||
        micromamba create --quiet --yes --prefix "$home/python" \
            --override-channels --channel conda-forge python=3.12 ||
        skip "micromamba could not get Python 3.12"
}

# Make the environment from these requirements, unless it is there and up to date.
prepare() {
    local recipe rclpy
    recipe=$(cat "$@" "$here/complete_wheels.sh" "$here"/stand_ins/*/{*.*,*/*} | cksum)
    [[ $(cat "$venv/.recipe" 2>/dev/null) != "$recipe" ]] || return 0
    rm -rf "$home/ws"
    "$python" -m venv --clear "$venv"
    rclpy=$(grep -h '^ros-rclpy' "$@")
    "$venv/bin/pip" install --quiet --dry-run --no-deps --only-binary :all: "$rclpy" ||
        skip "pip finds no wheel of $rclpy for this computer"
    "$venv/bin/pip" install --quiet --no-compile pytest hypothesis "${@/#/--requirement=}"
    "$here/complete_wheels.sh" "$venv"
    mkdir -p "$home/ws/src"
    ln -s "$root" "$home/ws/src/mgsp"
    echo "$recipe" >"$venv/.recipe"
}

in_workspace() {
    (cd "$home/ws" && "$here/run.sh" bash -ec "$1")
}

mkdir -p "$home"
case $target in
ubuntu)
    find_python_312
    prepare "$here/wheels.txt" "$here/ubuntu_libraries.txt"
    "$venv/bin/pip" install --quiet --no-compile --requirement "$here/ubuntu_outdated.txt"
    # A robot comes first, since a new environment still lacks the pip packages. It may also lack
    # Beautiful Soup, which is hidden here.
    in_workspace "$(from_manual 'colcon build --packages')
        source install/setup.bash
        python -c 'import sys; sys.modules.update(bs4=None)
import robot_executor.ros.node'
        test -f install/mgsp_bringup/share/mgsp_bringup/launch/robot.launch.py"
    # The virtual environment stands for the user's own folder of packages.
    in_workspace "$(from_manual 'pip install' | sed 's/--user --break-system-packages/--quiet/')"
    in_workspace "$(from_manual 'colcon build$')"
    ;;
kilted)
    python=${PYTHON:-python3}
    # With the same numba and NumPy, and the sources linked, the kernels need no second compilation.
    "$root/.venv/bin/pip" freeze --exclude-editable |
        grep -viE '^(elkai|mkdocs|mypy|ortools|playwright|ruff)' >"$home/libraries.txt"
    prepare "$here/kilted_wheels.txt" "$home/libraries.txt"
    in_workspace "colcon build --symlink-install"
    ;;
*)
    echo "There is no target $target; give ubuntu or kilted." >&2
    exit 2
    ;;
esac

export MGSP_INSTALL=$home/ws/install MGSP_INSTALL_TARGET=$target
in_workspace "source install/setup.bash
    cd src/mgsp
    python -m pytest tests/docs/installed \
        tests/mgsp_planner/ros/test_recordings.py::test_recorded_search_scores_as_it_went"
