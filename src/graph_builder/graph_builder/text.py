"""The one place where a user's text file is opened and decoded."""

import codecs
import json
from pathlib import Path
from typing import Any

import yaml

from graph_builder.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(file: Path) -> str:
    """Return the text of `file` with plain line ends, however an editor encoded it."""
    try:
        raw = file.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}; check the path") from error
    try:
        text = _decode(raw)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{file}: not readable as text ({error.reason}); save it as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError(f"{file}: holds binary data where text is expected; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_json(file: Path) -> Any:
    """Return the value that the JSON `file` holds."""
    try:
        return json.loads(read_text(file))
    except json.JSONDecodeError as error:
        raise InputError(f"{file}: line {error.lineno} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{file}: the JSON is nested too deeply") from None


def read_yaml(file: Path) -> Any:
    """Return the lists, mappings and texts that the YAML `file` holds.

    Every value stays text for its user to read, so that `no` or `007` can be a name, and `5e-2` a
    number. No tag makes an object.
    """
    try:
        return yaml.load(read_text(file), _TextLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{file}: not valid YAML: {' '.join(str(error).split())}") from None
    except RecursionError:
        raise InputError(f"{file}: the YAML is nested too deeply") from None


class _TextLoader(yaml.BaseLoader):
    """Refuses a key that is given twice, of which YAML would quietly keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping, keys = super().construct_mapping(node, deep), set()
        for key, _ in node.value:
            if key.value in keys:
                line = key.start_mark.line + 1
                raise yaml.YAMLError(f"line {line} gives {key.value!r:.40} again; keep only one")
            keys.add(key.value)
        return mapping


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        # Legacy code pages agree on ASCII, which is all that keywords and numbers use.
        return raw.decode("cp1252", errors="replace")
