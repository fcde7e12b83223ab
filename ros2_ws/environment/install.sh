#!/usr/bin/env bash
# Make .venv-ros: mgsp's dependencies on top of the sourced ROS or, failing that, of ROS wheels.
set -euo pipefail
cd "$(dirname "$0")/../.."
venv=$PWD/.venv-ros

# What was built against another ROS would not load.
rm -rf ros2_ws/build ros2_ws/install

if [[ -n ${ROS_DISTRO:-} ]]; then
    "${PYTHON:-python3}" -m venv --clear --system-site-packages "$venv"
    "$venv/bin/pip" install --quiet --editable . pytest hypothesis
    exit
fi

"${PYTHON:-python3}" -m venv --clear "$venv"
"$venv/bin/pip" install --quiet --editable . pytest hypothesis -r ros2_ws/environment/wheels.txt

# The wheels' CMake files name the include folders of the computer that built them.
includes=$("$venv/bin/python" -c \
    'import numpy, sysconfig; print(sysconfig.get_path("include"), numpy.get_include(), sep=";")')
grep -rlZ --include='*.cmake' '"/opt/python/cp' "$venv/share" |
    xargs -0 -r sed -i "s|\"/opt/python/cp[^\"]*\"|\"$includes\"|"

# Colcon warns of a prefix that has no set-up file.
touch "$venv/local_setup.sh"

ros2_ws/environment/run.sh python -m colcon --log-base /dev/null build \
    --base-paths ros2_ws/environment/stand_ins/* \
    --build-base "$venv/stand_ins/build" --install-base "$venv/stand_ins/install"
