"""The build that colcon runs; pip uses the pyproject.toml at the repository's root."""

from setuptools import find_packages, setup

setup(
    name="mgsp_base",
    version="0.1.0",
    packages=find_packages(),
    package_data={"mgsp_base.ros": ["*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mgsp_base"]),
        ("share/mgsp_base", ["package.xml"]),
    ],
)
