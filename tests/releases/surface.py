"""What a program may rely on, as a set of lines that a later version must still have.

At a release, `python -m tests.releases.surface` prints them for that release's folder here.
"""

import inspect
import re
from pathlib import Path

import click

import mgsp
from mgsp.cli.main import mgsp as commands
from tests.support.launch_files import declared_arguments

ROOT = Path(mgsp.__file__).parents[3]


def surface():
    return {*python_names(), *options(), *launch_arguments(), *message_fields()}


def python_names():
    for name in mgsp.__all__:
        yield f"mgsp.{name}"
        if name == "InputError":
            continue
        for place, parameter in enumerate(
            inspect.signature(getattr(mgsp, name)).parameters.values()
        ):
            yield f"mgsp.{name} takes {parameter.name}" + f" at {place}" * (
                parameter.kind != parameter.KEYWORD_ONLY
            )
            if isinstance(parameter.default, int | float | str):
                yield f"mgsp.{name} has {parameter.name}={parameter.default!r}"


def options():
    context = click.Context(commands)
    for name in commands.list_commands(context):
        for option in commands.get_command(context, name).params:
            default = f" = {option.default}" * isinstance(option.default, int | float | str)
            if isinstance(option, click.Option):
                yield from (
                    f"mgsp {name} {flag}{default}" for flag in option.opts + option.secondary_opts
                )
            choices = getattr(option.type, "choices", ())
            yield from (f"mgsp {name} {option.opts[0]} {choice}" for choice in choices)


def launch_arguments():
    files = list((ROOT / "launch").rglob("*.launch.py"))
    yield from (f"launch file {file.name}" for file in files if file.parent.name == "launch")
    yield from (f"launch argument {name}" for file in files for name in declared_arguments(file))


def message_fields():
    """A field keeps its place, so that new ones can only follow it."""
    for file in (ROOT / "ros2_ws" / "src" / "mgsp_interfaces").glob("*/*.*"):
        for part, text in enumerate(re.sub("#.*", "", file.read_text()).split("---")):
            lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
            fields = [line for line in lines if "=" not in line]
            yield from (f"{file.name} {line}" for line in lines if "=" in line)
            yield from (f"{file.name} {part}.{place} {field}" for place, field in enumerate(fields))


def file_keys(document, path):
    """Yield the format and version of a written file, and the path of each key in it."""
    if isinstance(document, list):
        for item in document:
            yield from file_keys(item, path)
    elif isinstance(document, dict):
        for key, value in document.items():
            yield f"{path}.{key}" + f" = {value}" * (key in ("format", "version"))
            yield from file_keys(value, f"{path}.{key}")


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
