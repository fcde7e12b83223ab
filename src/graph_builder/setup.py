"""The build that colcon runs; pip uses the pyproject.toml at the repository's root."""

from setuptools import find_packages, setup

setup(
    name="graph_builder",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/graph_builder"]),
        ("share/graph_builder", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "graph_builder = graph_builder.ros.node:main",
            "map_replay = graph_builder.ros.replay:main",
            "viewer = graph_builder.ros.viewer:main",
        ]
    },
)
