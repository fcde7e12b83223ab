#!/usr/bin/env bash
# Let colcon build on the ROS wheels in a virtual environment, and add the messages that they lack.
set -euo pipefail
venv=$1
cd "$(dirname "$0")/../.."

# The wheels' CMake files name the include folders of the computer that built them.
includes=$("$venv/bin/python" -c \
    'import numpy, sysconfig; print(sysconfig.get_path("include"), numpy.get_include(), sep=";")')
grep -rlZ --include='*.cmake' '"/opt/python/cp' "$venv/share" |
    xargs -0 -r sed -i "s|\"/opt/python/cp[^\"]*\"|\"$includes\"|"

# Colcon warns of a prefix that has no set-up file.
touch "$venv"/local_setup.{sh,bash}

MGSP_ROS_VENV=$venv ros2_ws/environment/run.sh python -m colcon --log-base /dev/null build \
    --base-paths ros2_ws/environment/stand_ins/* \
    --build-base "$venv/stand_ins/build" --install-base "$venv/stand_ins/install"
