"""The build that colcon runs; pip uses the pyproject.toml at the repository's root."""

from setuptools import find_packages, setup

setup(
    name="mgsp_planner",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mgsp_planner"]),
        ("share/mgsp_planner", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "planner = mgsp_planner.ros.node:main",
            "recorder = mgsp_planner.ros.recorder:main",
        ]
    },
)
