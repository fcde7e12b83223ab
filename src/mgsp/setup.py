"""The build that colcon runs; pip uses the pyproject.toml at the repository's root."""

from setuptools import find_packages, setup

setup(
    name="mgsp",
    version="0.1.0",
    packages=find_packages(),
    package_data={"": ["*.html", "*.css", "*.js", "page/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mgsp"]),
        ("share/mgsp", ["package.xml"]),
        # `ros2 run` needs the command in lib/mgsp. colcon.pkg has this put that folder on the PATH.
        ("share/mgsp/hook", ["resource/command_path.dsv"]),
    ],
    entry_points={
        "console_scripts": ["mgsp = mgsp.cli.main:main", "console = mgsp.ros.console:main"]
    },
)
