"""The build that colcon runs; pip uses the pyproject.toml at the repository's root."""

from setuptools import find_packages, setup

setup(
    name="search_sim",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/search_sim"]),
        ("share/search_sim", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "simulator = search_sim.ros.node:main",
            "detector = search_sim.ros.detector:main",
            "placer = search_sim.ros.placer:main",
            "demo = search_sim.ros.demo:main",
        ]
    },
)
