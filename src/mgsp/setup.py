"""The build that colcon runs; pip uses the pyproject.toml at the repository's root."""

from setuptools import find_packages, setup

setup(
    name="mgsp",
    version="0.1.0",
    packages=find_packages(),
    package_data={"mgsp.report": ["*.html", "*.css", "*.js"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mgsp"]),
        ("share/mgsp", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["mgsp = mgsp.cli.main:main"]},
)
