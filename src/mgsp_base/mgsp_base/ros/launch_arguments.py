"""Launch arguments whose defaults are in parameter files. Only launch files import this.

It keeps to what Humble's `launch` has.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from launch.action import Action
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.frontend.parse_substitution import parse_substitution
from launch.launch_context import LaunchContext
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch.utilities import perform_substitutions
from launch_ros.parameter_descriptions import ParameterValue

from mgsp_base.parameters.parameter_file import (
    NodeName,
    ParameterError,
    ParameterFile,
    Values,
    read_scalar,
)
from mgsp_base.parameters.precedence import Parameters, argument_text, config_folder

# Launch configurations through which a launch file informs those that it includes.
_SHIPPED, _DEFAULTED = "mgsp.shipped_files", "mgsp.defaulted_arguments"
_PARAMS_FILE = "A ROS parameter file, whose sections replace the shipped ones of the same nodes"


class Argument(NamedTuple):
    """A launch argument for a node's parameter, which has the same name unless `parameter` is set.

    One that `is_text` reaches the node as it was typed, and the others are read as YAML.
    """

    name: str
    description: str
    is_text: bool = False
    parameter: str = ""

    @property
    def key(self) -> str:
        """The parameter's name."""
        return self.parameter or self.name


class LaunchParameters:
    """The parameters of the launch files in `folder`: mgsp.yaml, amended by `further_files`.

    When one launch includes another, the outer one's files go for both.
    """

    def __init__(self, folder: Path, *further_files: str) -> None:
        self.config = config_folder(folder.absolute())
        self._further_files = further_files

    def declare_file(self) -> list[Action]:
        """Return the argument `params_file`, which comes before those that it has values for."""

        def announce(context: LaunchContext) -> None:
            if self._further_files:
                context.launch_configurations.setdefault(_SHIPPED, " ".join(self._further_files))

        return [
            DeclareLaunchArgument("params_file", default_value="", description=_PARAMS_FILE),
            OpaqueFunction(function=announce),
        ]

    def declare(self, name: str, arguments: Sequence[Argument], **defaults: str) -> list[Action]:
        """Return the `arguments` of the node `name`, with any `defaults` that no file can hold."""

        def fill(context: LaunchContext) -> None:
            parameters, given = self.read(context), context.launch_configurations
            node = NodeName(name, given["namespace"] if name == "executor" else "")
            users, shipped = parameters.users_for(node), parameters.shipped_for(node) | defaults
            for argument in (argument for argument in arguments if argument.name not in given):
                given[argument.name] = argument_text((shipped | users)[argument.key])
                if argument.key not in users:
                    given[_DEFAULTED] = f"{given.get(_DEFAULTED, '')} {argument.name}"

        # By then every argument has a value, so these defaults are only shown, by `-s`.
        shown = Parameters(self._read_shipped(self._further_files)).shipped_for(NodeName(name))
        return [
            OpaqueFunction(function=fill),
            *(
                DeclareLaunchArgument(
                    argument.name,
                    default_value=argument_text((shown | defaults)[argument.key]),
                    description=argument.description,
                )
                for argument in arguments
            ),
        ]

    def read(self, context: LaunchContext) -> Parameters:
        """Return the files of the launch that is running."""
        given = context.launch_configurations
        shipped = self._read_shipped(given.get(_SHIPPED, "").split())
        if not given["params_file"]:
            return Parameters(shipped)
        path = Path(given["params_file"]).expanduser().absolute()
        return Parameters(shipped, ParameterFile.read(path, partial(_substituted, context, path)))

    def for_node(
        self, context: LaunchContext, node: NodeName, arguments: Iterable[Argument] = ()
    ) -> Values:
        """Return what to start `node` with: its section, overridden by its `arguments`."""
        values = literal(self.read(context).values_for(node))
        for argument in arguments:
            value = LaunchConfiguration(argument.name)
            values[argument.key] = (
                ParameterValue(value, value_type=str) if argument.is_text else value
            )
        return values

    def unless_chosen(
        self, context: LaunchContext, node: NodeName, **defaults: float | str
    ) -> dict[str, str]:
        """Return as arguments those `defaults` that the user has no value of their own for."""
        users = self.read(context).users_for(node)
        return {
            name: argument_text(value)
            for name, value in defaults.items()
            if name not in users and not is_chosen(context, name)
        }

    def report_unused(self, context: LaunchContext, running: Iterable[NodeName]) -> None:
        """Log which of the user's sections go for none of the nodes that are `running`."""
        remarks, warnings = self.read(context).unused_sections(running)
        for remark in remarks:
            get_logger("mgsp").info(remark)
        for warning in warnings:
            get_logger("mgsp").warning(warning)

    def _read_shipped(self, further_files: Iterable[str]) -> list[ParameterFile]:
        return [ParameterFile.read(self.config / name) for name in ("mgsp.yaml", *further_files)]


def is_chosen(context: LaunchContext, argument: str) -> bool:
    """Return whether the user gave `argument` a value: directly, by a scenario or by their file."""
    given = context.launch_configurations
    return argument in given and argument not in given.get(_DEFAULTED, "").split()


def is_part_of_simulation(context: LaunchContext) -> bool:
    """Return whether one of the simulations has included this launch file."""
    return _SHIPPED in context.launch_configurations


def literal(values: Values) -> Values:
    """Return `values` in a form whose texts launch does not read as YAML."""
    return {
        name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for name, value in values.items()
    }


def include(file: Path, **arguments: str) -> Action:
    """Return the inclusion of a Python launch file."""
    source = PythonLaunchDescriptionSource(str(file))
    return IncludeLaunchDescription(source, launch_arguments=list(arguments.items()))


def _substituted(context: LaunchContext, path: Path, text: str) -> Any:
    """Resolve the likes of `$(find-pkg-share ...)`, as nav2_bringup does."""
    if "$(" not in text:
        return text
    try:
        return read_scalar(perform_substitutions(context, parse_substitution(text)))
    except Exception as error:
        # Each kind of substitution fails with an exception of its own.
        raise ParameterError(f"{path}: {text!r} cannot be resolved: {error}") from None
