"""The one place where a user's text file is opened and decoded, and parsed as JSON or YAML."""

import gc
import json
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from bs4 import UnicodeDammit

from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.overwriting import ledger
from mgsp_base.limits import (
    MEGABYTE,
    MOST_JSON,
    MOST_LISTS,
    MOST_NESTING,
    MOST_TEXT,
    MOST_VALUES,
    MOST_YAML,
    require_at_most,
)
from mgsp_base.notices import quoted

_OPENING, _CLOSING = b"[{(", b"]})"
_NEITHER_BRACKET_NOR_QUOTE = bytes(set(range(256)) - set(_OPENING + _CLOSING + b'"'))
# A longer file was written by a program, and checking its keys would slow it down.
_WRITTEN_BY_HAND = 4 * MEGABYTE


def read_text(file: Path, most_bytes: int = MOST_TEXT) -> str:
    """Return the text of `file` with plain line ends, however an editor encoded it."""
    ledger().note_input(file)
    try:
        with file.open("rb") as stream:
            raw = stream.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: {getattr(error, 'strerror', error)}; check the path") from error
    if len(raw) > most_bytes:
        raise InputError(
            f"{file}: over the limit of {most_bytes / MEGABYTE:g} MB for its kind; check that it "
            "is the right file"
        )
    # Statistical detectors take some short UTF-8 files for Windows-1252. This goes by the order.
    encodings = [json.detect_encoding(raw), "windows-1252", "latin-1"]
    text = UnicodeDammit(raw, user_encodings=encodings).unicode_markup or ""
    if "\0" in text:
        raise InputError(f"{file}: holds binary data where text is expected; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_json(file: Path) -> Any:
    """Return the value that the JSON `file` holds."""
    text, was_collecting = read_text(file, MOST_JSON), gc.isenabled()
    repeated: set[str] = set()

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            repeated.update(
                key for key, count in Counter(pair[0] for pair in pairs).items() if count > 1
            )
        return members

    with naming_file(file):
        require_at_most("values", text.count(","), MOST_VALUES, "give a smaller file")
        require_modest_brackets(text)
        # Parsing makes no garbage, and looking for some would take most of its time.
        gc.disable()
        try:
            is_short = len(text) < _WRITTEN_BY_HAND
            value = json.loads(text, object_pairs_hook=checked if is_short else None)
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
        except ValueError:
            raise InputError("it has a number with thousands of digits; shorten it") from None
        finally:
            if was_collecting:
                gc.enable()
        if repeated:
            raise InputError(f"it gives the key {quoted(sorted(repeated))} twice; keep only one")
    return value


def read_yaml(file: Path) -> Any:
    """Return the lists, mappings and texts that the YAML `file` holds.

    Every value stays text for its user to read, so that `no` or `007` can be a name, and `5e-2` a
    number. No tag makes an object.
    """
    text = read_text(file, MOST_YAML)
    try:
        with naming_file(file):
            return yaml.load(text, _TextLoader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        cause = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        mend = "; indent and part with plain spaces" if "\t" in text or "\xa0" in text else ""
        raise InputError(f"{file}: not valid YAML: {cause:.300}{mend}") from None


def require_modest_brackets(text: str) -> None:
    """Refuse JSON or WKT that would overflow its parser's stack, or fill the memory."""
    unescaped = text.replace("\\\\", "").replace('\\"', "") if "\\" in text else text
    kept = unescaped.encode(errors="replace").translate(None, _NEITHER_BRACKET_NOR_QUOTE)
    require_at_most("brackets and quotes", len(kept), 4 * MOST_VALUES, "give a smaller file")
    marks = np.frombuffer(kept, np.uint8)
    marks = marks[~np.logical_xor.accumulate(marks == ord('"'))]
    opens, closes = (
        np.isin(marks, list(brackets), kind="table") for brackets in (_OPENING, _CLOSING)
    )
    depth = np.cumsum(opens.view(np.int8) - closes.view(np.int8), dtype=np.int32).max(initial=0)
    _require_shallow(int(depth))
    require_at_most("lists", int(opens.sum()), MOST_LISTS, "give a smaller file")


def _require_shallow(depth: int) -> None:
    if depth > MOST_NESTING:
        raise InputError(f"it is nested over {MOST_NESTING} levels deep; check its brackets")


class _TextLoader(yaml.BaseLoader):
    """Bounds what aliases grow into, and refuses a key that is given twice."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = 0
        # By node: how many values and levels it has with every alias written out.
        self._sizes: dict[int, tuple[int, int]] = {}

    def compose_node(self, parent: Any, index: Any) -> Any:
        is_alias, self._depth = self.check_event(yaml.AliasEvent), self._depth + 1
        _require_shallow(self._depth)
        node: Any = super().compose_node(parent, index)
        self._depth -= 1
        if not is_alias:
            members = node.value if isinstance(node, yaml.SequenceNode) else []
            if isinstance(node, yaml.MappingNode):
                members = [member for pair in node.value for member in pair]
            if any(id(member) not in self._sizes for member in members):
                raise InputError("an alias holds itself; write its value out")
            counts, levels = zip(
                (1, 0), *(self._sizes[id(member)] for member in members), strict=True
            )
            self._sizes[id(node)] = sum(counts), max(levels) + 1
            require_at_most("values", sum(counts), MOST_YAML, "give fewer aliases")
            _require_shallow(max(levels))
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping, keys = super().construct_mapping(node, deep), set()
        for key, _ in node.value:
            if key.value in keys:
                line = key.start_mark.line + 1
                raise yaml.YAMLError(f"line {line} gives {key.value!r:.40} again; keep only one")
            keys.add(key.value)
        return mapping
