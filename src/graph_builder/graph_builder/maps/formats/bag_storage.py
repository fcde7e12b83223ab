"""The raw messages in a bag's files, whatever state its index and its metadata are in.

The metadata is never needed: each file says by its first bytes what it is, and a compressed message
does so too. A file that was not closed is read up to where it breaks off.
"""

import re
import shlex
import shutil
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rosbags import rosbag1
from rosbags.rosbag2 import storage_mcap

from graph_builder.maps.formats.bag_records import (
    MCAP_MAGIC,
    ROS1_MAGIC,
    Record,
    Wanted,
    mcap_records,
    ros1_records,
    zstd,
)
from mgsp_base.errors import InputError
from mgsp_base.notices import notify

_SQLITE_MAGIC, _ZSTD_MAGIC = b"SQLite format 3\0", b"\x28\xb5\x2f\xfd"
_STORAGE = re.compile(r"(.*?)(?:_(\d+))?\.(?:db3|mcap|bag)(?:\.zstd|\.active)?", re.IGNORECASE)
_REPAIRS = {
    MCAP_MAGIC: "mcap recover {0} -o recovered.mcap",
    ROS1_MAGIC: "rosbag reindex {0}",
    _SQLITE_MAGIC: "sqlite3 {0} .recover | sqlite3 recovered.db3",
}
_opening = threading.Lock()


def is_storage(path: Path) -> bool:
    """Tell whether `path` is named like a file of messages."""
    return bool(_STORAGE.fullmatch(path.name))


def storage_files(path: Path) -> list[Path]:
    """Return the files of the bag at `path`, in the order of their recording."""
    if not path.is_dir():
        name, number = _name_and_number(path)
        siblings = map(_name_and_number, filter(is_storage, path.parent.iterdir()))
        if number >= 0 and any(it[0] == name and it[1] > number for it in siblings):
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
        try:
            with _uncompressed(file) as plain:
                causes: list[str] = []
                for record in _records_in(plain, wanted, causes.append):
                    is_empty = False
                    yield record
            damages += [_damage(file, cause) for cause in causes[:1]]
        except OSError as error:
            raise InputError(f"not a readable bag ({error.strerror or error})") from None
    if damages and is_empty:
        raise InputError(f"not a readable bag, as {damages[0]}")
    for damage in damages:
        notify(f"reading only its whole messages, as {damage}")


def _name_and_number(file: Path) -> tuple[str, int]:
    parts = _STORAGE.fullmatch(file.name)
    assert parts is not None
    return parts[1], int(parts[2] or -1)


def _magic_of(file: Path) -> bytes:
    with file.open("rb") as stream:
        beginning = stream.read(16)
    return next((it for it in (*_REPAIRS, _ZSTD_MAGIC) if beginning.startswith(it)), b"")


def _damage(file: Path, cause: str) -> str:
    repair = _REPAIRS.get(_magic_of(file), "zstd -d {0}" if file.suffix == ".zstd" else "")
    advice = f"; `{repair.format(shlex.quote(file.name))}` may repair it" if repair else ""
    return f"{file.name} {cause}{advice}"


@contextmanager
def _uncompressed(file: Path) -> Iterator[Path]:
    if _magic_of(file) != _ZSTD_MAGIC:
        yield file
        return
    with TemporaryDirectory() as folder:
        plain = Path(folder, file.stem)
        # What was cut off shows as damage to the plain file.
        with (
            zstd.open(file) as source,
            plain.open("wb") as target,
            suppress(EOFError, zstd.ZstdError),
        ):
            while block := source.read1():
                target.write(block)
        yield plain


def _records_in(file: Path, wanted: Wanted, on_damage: Callable[[str], None]) -> Iterator[Record]:
    magic = _magic_of(file)
    if magic not in _REPAIRS:
        on_damage("is neither sqlite3, MCAP nor a ROS 1 bag" if file.stat().st_size else "is empty")
        return
    try:
        is_sqlite = magic == _SQLITE_MAGIC
        for record in (
            _sqlite_records(file, wanted) if is_sqlite else _indexed(file, wanted, on_damage)
        ):
            is_compressed = not record.is_ros1 and record.raw[:4] == _ZSTD_MAGIC
            yield record._replace(raw=zstd.decompress(record.raw)) if is_compressed else record
    except InputError:
        raise
    except Exception as error:  # Each storage and compression library has errors of its own.
        on_damage(f"is damaged or cut short ({error!s:.100})")


def _indexed(file: Path, wanted: Wanted, on_damage: Callable[[str], None]) -> Iterator[Record]:
    """Read an MCAP file or a ROS 1 bag by its index, or from its start if it has none."""
    is_ros1 = _magic_of(file) == ROS1_MAGIC
    reader: Any = rosbag1.Reader(file) if is_ros1 else storage_mcap.McapReader(file)
    try:
        with _opening, _definitions_hidden():
            reader.open()
    except Exception:  # As above.
        on_damage("was not closed, or is cut short")
        with file.open("rb") as stream, suppress(EOFError):
            yield from (ros1_records if is_ros1 else mcap_records)(stream, wanted)
        return
    with closing(reader):
        connections = [it for it in reader.connections if wanted(it.topic, it.msgtype)]
        for connection, stamp, raw in reader.messages(connections) if connections else ():
            yield Record(connection.topic, connection.msgtype, stamp, bytes(raw), is_ros1)


def _sqlite_records(file: Path, wanted: Wanted) -> Iterator[Record]:
    with ExitStack() as stack:
        address = f"{file.absolute().as_uri()}?immutable=1"
        if journals := [
            it for end in ("-wal", "-journal") if (it := Path(f"{file}{end}")).exists()
        ]:
            # The latest messages are in the journal. SQLite merges that by writing, so it gets a
            # copy.
            folder = stack.enter_context(TemporaryDirectory())
            copies = [Path(shutil.copyfile(it, Path(folder, it.name))) for it in (file, *journals)]
            address = copies[0].as_uri()
        database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        # With this, SQLite opens a file that is shorter than its header says.
        database.execute("PRAGMA writable_schema = ON")
        rows = database.execute("SELECT id, name, type FROM topics").fetchall()
        topics = {number: (name, kind) for number, name, kind in rows if wanted(name, kind)}
        query = (
            "SELECT topic_id, timestamp, data FROM messages "
            f"WHERE topic_id IN ({', '.join('?' * len(topics))}) ORDER BY id"
        )
        for number, stamp, raw in database.execute(query, list(topics)):
            yield Record(*topics[number], stamp, raw, False)


@contextmanager
def _definitions_hidden() -> Iterator[None]:
    """Where the recorder finds no definition of a type, it stores one that rosbags refuses."""
    original = storage_mcap.get_msgdef
    storage_mcap.get_msgdef = lambda schema: original(None)
    try:
        yield
    finally:
        storage_mcap.get_msgdef = original
