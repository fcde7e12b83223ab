#!/usr/bin/env bash
# Make .venv-ros: mgsp's dependencies on top of the sourced ROS or, failing that, of ROS wheels.
set -euo pipefail
cd "$(dirname "$0")/../.."
venv=$PWD/.venv-ros

# What was built against another ROS would not load.
rm -rf ros2_ws/build ros2_ws/install

if [[ -n ${ROS_DISTRO:-} ]]; then
    "${PYTHON:-python3}" -m venv --clear --system-site-packages "$venv"
    "$venv/bin/pip" install --quiet --editable . pytest hypothesis playwright
    exit
fi

"${PYTHON:-python3}" -m venv --clear "$venv"
"$venv/bin/pip" install --quiet --editable . pytest hypothesis playwright \
    -r ros2_ws/environment/wheels.txt
ros2_ws/environment/complete_wheels.sh "$venv"
