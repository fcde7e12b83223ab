"""The build that colcon runs; pip uses the pyproject.toml at the repository's root."""

from setuptools import find_packages, setup

setup(
    name="robot_executor",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/robot_executor"]),
        ("share/robot_executor", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["executor = robot_executor.ros.node:main"]},
)
