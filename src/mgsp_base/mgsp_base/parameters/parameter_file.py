"""A ROS parameter file, whose sections may go for the nodes of every namespace."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

Values = dict[str, Any]

_MARK = "ros__parameters"
_WILDCARDS = {"*": "/[^/]+", "**": "(/[^/]+)*"}


class ParameterError(ValueError):
    """A file or an argument that a launch cannot use. The message says what to mend."""


class NodeName(NamedTuple):
    """A node, and the namespace of its robot if it has one."""

    name: str
    namespace: str = ""

    @property
    def full(self) -> str:
        """The name that ROS knows the node by."""
        return "/" + f"{self.namespace.strip('/')}/{self.name}".lstrip("/")


@dataclass(frozen=True)
class ParameterFile:
    """The `sections` of a file by their headings, such as `/ant/executor`, with dotted names."""

    path: Path
    sections: dict[str, Values]

    @classmethod
    def read(cls, path: Path, substitute: Callable[[str], Any] = str) -> "ParameterFile":
        """Return the file, with each text in it passed through `substitute`."""
        try:
            document = yaml.load(path.read_bytes(), _Loader)
        except OSError as error:
            raise ParameterError(f"{path}: {error.strerror}; give a ROS parameter file") from None
        except yaml.YAMLError as error:
            reason = " ".join(str(error).split()).replace('in "<byte string>", ', "in ")
            raise ParameterError(f"{path}: it is not valid YAML: {reason}") from None
        sections: dict[str, Values] = {}
        for heading, values in _sections(path, "", document):
            section = sections.setdefault(heading, {})
            for name, value in _flattened(values):
                section[name] = substitute(value) if isinstance(value, str) else value
        return cls(path, sections)

    def headings_for(self, node: NodeName) -> list[str]:
        """Return the headings that go for `node`, from the most general to the most particular."""
        headings = [
            heading
            for heading in self.sections
            if _matches(heading, node.full) or _matches(heading, f"/{node.name}")
        ]
        return sorted(
            headings,
            key=lambda pattern: (not pattern.endswith("*"), len(re.findall(r"/\w", pattern))),
        )

    def names(self, node: NodeName) -> bool:
        """Return whether `node` has a section by name, and not merely the values in `/**`."""
        return any(not heading.endswith("*") for heading in self.headings_for(node))

    def values_for(self, node: NodeName) -> Values:
        """Return all that the file says to `node`."""
        return {
            name: _checked(f"{self.path}: {name} of {heading[1:]}", value)
            for heading in self.headings_for(node)
            for name, value in self.sections[heading].items()
        }


def write_parameter_file(path: Path, nodes: Mapping[NodeName, Values]) -> Path:
    """Write a file that ROS reads as it is, and return its `path`."""
    document = {node.full: {_MARK: values} for node, values in nodes.items()}
    path.write_text(yaml.dump(document, Dumper=_Dumper, allow_unicode=True), encoding="utf-8")
    return path


def read_scalar(text: str) -> Any:
    """Return the number or the truth value that `text` spells, or else the text."""
    try:
        value = yaml.load(text, _Loader)
    except yaml.YAMLError:
        return text
    return value if isinstance(value, int | float) else text


def _sections(path: Path, heading: str, content: Any) -> Iterator[tuple[str, Values]]:
    if not (isinstance(content, dict) and content):
        raise ParameterError(
            f"{path}: {heading[1:] or 'it'} is not under a node's name and `{_MARK}:`"
            if heading
            else f"{path}: it has no sections; give a node's name, and `{_MARK}:` under it"
        )
    for key, inner in content.items():
        if key != _MARK or not heading:
            yield from _sections(path, f"{heading}/{str(key).strip('/')}", inner)
        elif isinstance(inner, dict):
            yield heading, inner
        else:
            raise ParameterError(f"{path}: {heading[1:]} has no `name: value` under `{_MARK}:`")


def _flattened(values: Values, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _matches(heading: str, full_name: str) -> bool:
    parts = (_WILDCARDS.get(part, f"/{re.escape(part)}") for part in heading.split("/")[1:])
    return bool(re.fullmatch("".join(parts), full_name))


def _checked(subject: str, value: Any) -> Any:
    kinds = {type(item) for item in (value if isinstance(value, list) else [value])}
    if not kinds or not kinds <= {bool, int, float, str}:
        raise ParameterError(
            f"{subject} is {'empty' if value in (None, []) else repr(value)}; give a number, a "
            "text, true or false, or a list of those"
        )
    # ROS takes only lists of one type.
    if kinds == {int, float}:
        return [float(item) for item in value]
    return [str(item) for item in value] if len(kinds) > 1 else value


class _Loader(yaml.SafeLoader):
    """ROS reads 1e-3 as a number, and a date as a text."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


class _Dumper(yaml.SafeDumper):
    """ROS refuses aliases, and takes a bare `y` or `inf` for something other than a text."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)
