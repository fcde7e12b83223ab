#!/usr/bin/env bash
# Run a command with ROS and .venv-ros. With --workspace first, add what ros2_ws has built.
# MGSP_ROS_VENV names another virtual environment.
set -e
root=$(cd "$(dirname "$0")/../.." && pwd)
venv=${MGSP_ROS_VENV:-$root/.venv-ros}

export PATH=$venv/bin:$PATH VIRTUAL_ENV=$venv
if [[ -z ${ROS_DISTRO:-} ]]; then
    export AMENT_PREFIX_PATH=$venv CMAKE_PREFIX_PATH=$venv
    stand_ins=$venv/stand_ins/install/local_setup.bash
    [[ ! -f $stand_ins ]] || source "$stand_ins"
else
    # `ros2 launch` runs on the system's Python, and the launch files need mgsp's dependencies.
    PYTHONPATH=$(echo "$venv"/lib/python3*/site-packages)${PYTHONPATH:+:$PYTHONPATH}
    export PYTHONPATH
fi
if [[ $1 == --workspace ]]; then
    shift
    source "$root/ros2_ws/install/local_setup.bash"
fi
exec "$@"
