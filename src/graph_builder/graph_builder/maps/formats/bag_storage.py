"""The files of a bag, and the raw messages in them, whatever state its metadata is in.

The metadata is never needed: each file says by its first bytes what it is, and a compressed message
does so too.
"""

import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import zstandard

from graph_builder.maps.formats.bag_records import (
    Record,
    Wanted,
    mcap_records,
    ros1_records,
    sqlite_records,
)
from mgsp_base.errors import InputError
from mgsp_base.files.overwriting import ledger
from mgsp_base.notices import notify

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_STORAGE = re.compile(r"(.*?)(?:_(\d+))?\.(?:db3|mcap|bag)(?:\.zstd|\.active)?", re.IGNORECASE)
# By the first bytes of a format, its reader and the command that repairs it.
_FORMATS = {
    b"\x89MCAP0\r\n": (mcap_records, "mcap recover {0} -o recovered.mcap"),
    b"#ROSBAG V2.0\n": (ros1_records, "rosbag reindex {0}"),
    b"SQLite format 3\0": (sqlite_records, "sqlite3 {0} .recover | sqlite3 recovered.db3"),
}


class _DamageError(Exception):
    """A file cannot be read to its end. The message follows the file's name."""


def is_storage(path: Path) -> bool:
    """Tell whether `path` is named like a file of messages."""
    return bool(_STORAGE.fullmatch(path.name))


def storage_files(path: Path) -> list[Path]:
    """Return the files of the bag at `path`, in the order of their recording."""
    if not path.is_dir():
        name, number = _name_and_number(path)
        siblings = map(_name_and_number, filter(is_storage, path.parent.iterdir()))
        if number >= 0 and any(other == name and later > number for other, later in siblings):
            notify("it is not the last file of a split bag; to read all of them, give the folder")
        return [path]
    # A recorder that is killed while it compresses leaves both forms, and the plain one is whole.
    files = [
        file
        for file in filter(is_storage, path.iterdir())
        if not (file.suffix == ".zstd" and file.with_suffix("").exists())
    ]
    if not files:
        raise InputError(
            "a folder without a .db3, .mcap or .bag file; give a map, or a bag's folder"
        )
    numbers = [_name_and_number(file)[1] for file in files]
    if len(files) > 1 and (min(numbers) < 0 or len(set(numbers)) < len(numbers)):
        raise InputError(
            f"it holds {len(files)} files that are not one split bag; give one of them"
        )
    if missing := max(numbers) + 1 - len(files) if min(numbers) >= 0 else 0:
        notify(f"{missing} of the {max(numbers) + 1} files of this split bag are missing")
    return sorted(files, key=lambda file: _name_and_number(file)[1])


def read_records(files: list[Path], wanted: Wanted) -> Iterator[Record]:
    """Yield the messages whose topic and type are `wanted`.

    A damaged file brings a notice, or an error that names its repair if no message can be had.
    """
    damages, is_empty = list[str](), True
    for file in files:
        ledger().note_input(file)
        try:
            with _uncompressed(file) as plain:
                for record in _records_in(plain, wanted):
                    is_empty = False
                    yield record
        except _DamageError as cause:
            damages.append(_damage(file, str(cause)))
        except OSError as error:
            raise InputError(f"not a readable bag ({error.strerror or error})") from None
    if damages and is_empty:
        raise InputError(f"not a readable bag, as {damages[0]}")
    for damage in damages:
        notify(f"some messages may be missing, as {damage}")


def _name_and_number(file: Path) -> tuple[str, int]:
    parts = _STORAGE.fullmatch(file.name)
    assert parts is not None
    return parts[1], int(parts[2] or -1)


def _magic_of(file: Path) -> bytes:
    with file.open("rb") as stream:
        beginning = stream.read(16)
    return next(filter(beginning.startswith, (*_FORMATS, _ZSTD_MAGIC)), b"")


def _damage(file: Path, cause: str) -> str:
    magic = _magic_of(file)
    repair = _FORMATS[magic][1] if magic in _FORMATS else "zstd -d {0}"
    advice = f"; `{repair.format(shlex.quote(file.name))}` may repair it" if magic else ""
    return f"{file.name} {cause}{advice}"


@contextmanager
def _uncompressed(file: Path) -> Iterator[Path]:
    if _magic_of(file) != _ZSTD_MAGIC:
        yield file
        return
    with TemporaryDirectory() as folder:
        plain = Path(folder, file.stem)
        # What cannot be decompressed shows as damage to the plain file.
        with file.open("rb") as source, plain.open("wb") as target, suppress(zstandard.ZstdError):
            zstandard.ZstdDecompressor().copy_stream(source, target)
        yield plain


def _records_in(file: Path, wanted: Wanted) -> Iterator[Record]:
    if (magic := _magic_of(file)) not in _FORMATS:
        is_empty = not file.stat().st_size
        raise _DamageError("is empty" if is_empty else "is neither sqlite3, MCAP nor a ROS 1 bag")
    read, _ = _FORMATS[magic]
    decompressor = zstandard.ZstdDecompressor()
    try:
        for record in read(file, wanted):
            if not record.is_ros1 and record.raw.startswith(_ZSTD_MAGIC):
                yield record._replace(raw=decompressor.decompressobj().decompress(record.raw))
            else:
                yield record
    except Exception as error:  # Each storage and compression library has errors of its own.
        raise _DamageError("was not closed, or is cut short or damaged") from error
