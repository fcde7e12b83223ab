"""Stored files: JSON that names its format and version, and is written whole or not at all."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

from mgsp_base.errors import InputError
from mgsp_base.files.overwriting import ledger
from mgsp_base.files.text import read_json


def write_atomically(file: Path, content: bytes, kind: str = "") -> None:
    """Replace `file` with `content`; a failure leaves the old file as it was.

    A file that has been read is refused, unless both are documents of this `kind`.
    """
    ledger().require_no_input(file, kind)
    try:
        if file.exists() and not file.is_file():
            # A device or a pipe, such as /dev/stdout, has nothing to keep and must not be replaced.
            file.write_bytes(content)
        else:
            _replace(file.resolve(), content)
            ledger().note_written(file)
    except OSError as error:
        raise InputError(f"{file}: cannot be written ({error.strerror}); check the path") from error


def write_document(file: Path, kind: str, version: int, body: dict[str, Any]) -> None:
    """Store `body` as a file of the format `mgsp-<kind>`, one top-level key a line."""
    document = {"format": f"mgsp-{kind}", "version": version, **body}
    lines = [
        f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
        for key, value in document.items()
    ]
    write_atomically(file, ("{\n" + ",\n".join(lines) + "\n}\n").encode(), kind)


def read_document(file: Path, kind: str, newest: int) -> dict[str, Any]:
    """Return a stored file of the format `mgsp-<kind>`, in a version up to `newest`."""
    return checked_document(file, read_json(file), kind, newest)


def checked_document(file: Path, document: Any, kind: str, newest: int) -> dict[str, Any]:
    """Return the `document` that was read from `file`, on the terms of `read_document`."""
    found = document.get("format") if isinstance(document, dict) else None
    if found != f"mgsp-{kind}":
        raise InputError(f"{file}: its format is {found!r:.40}; give a {kind} file that mgsp wrote")
    version = document.get("version")
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{file}: {version!r:.40} is not a version; give a file that mgsp wrote")
    if version > newest:
        raise InputError(
            f"{file}: a {kind} file of version {version}, and this mgsp reads up to version "
            f"{newest}; upgrade mgsp"
        )
    ledger().note_format(file, kind)
    return document


def _replace(file: Path, content: bytes) -> None:
    draft = file.with_name(f".mgsp-{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
