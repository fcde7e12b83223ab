"""The raw messages in one file of a bag, by the library that reads its format.

Each reader raises its library's error where the file is damaged, after the messages before that.
"""

import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from mcap.reader import NonSeekingReader, SeekingReader
from rosbags import rosbag1, rosbag2

Wanted = Callable[[str, str], bool]


class Record(NamedTuple):
    """A `raw` message of a type, and when it was recorded on its `topic`, in nanoseconds."""

    topic: str
    kind: str
    stamp: int
    raw: bytes
    is_ros1: bool


def ros1_records(file: Path, wanted: Wanted) -> Iterator[Record]:
    """Yield the messages of a ROS 1 bag whose topic and type are `wanted`. It needs its index."""
    with rosbag1.Reader(file) as reader:
        yield from _rosbags_records(reader, wanted)


def mcap_records(file: Path, wanted: Wanted) -> Iterator[Record]:
    """Yield the same of an MCAP file.

    rosbags passes over other topics several times faster than mcap does, but it opens only a file
    that was closed, and whose recorder had the definition of every type.
    """
    with ExitStack() as stack:
        try:
            reader = stack.enter_context(rosbag2.Reader(file))
        except Exception:  # Its errors depend on what the file lacks.
            yield from _mcap_library_records(file, wanted)
        else:
            yield from _rosbags_records(reader, wanted)


def sqlite_records(file: Path, wanted: Wanted) -> Iterator[Record]:
    """Yield the same of an sqlite3 file. rosbags would miss what a killed recorder left."""
    with ExitStack() as stack:
        address = f"{file.absolute().as_uri()}?immutable=1"
        journals = [Path(f"{file}{ending}") for ending in ("-wal", "-journal")]
        if journals := list(filter(Path.exists, journals)):
            # The latest messages are in the journal. SQLite merges that by writing, so it gets a
            # copy.
            folder = Path(stack.enter_context(TemporaryDirectory()))
            for part in (file, *journals):
                shutil.copyfile(part, folder / part.name)
            address = (folder / file.name).as_uri()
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


def _rosbags_records(reader: rosbag1.Reader | rosbag2.Reader, wanted: Wanted) -> Iterator[Record]:
    chosen = [each for each in reader.connections if wanted(each.topic, each.msgtype)]
    is_ros1 = isinstance(reader, rosbag1.Reader)
    # Given no connections, rosbags reads all.
    for connection, stamp, raw in reader.messages(chosen) if chosen else ():
        yield Record(connection.topic, connection.msgtype, stamp, bytes(raw), is_ros1)


def _mcap_library_records(file: Path, wanted: Wanted) -> Iterator[Record]:
    with file.open("rb") as stream:
        try:
            reader = SeekingReader(stream, validate_crcs=True)
            summary = reader.get_summary()
        except Exception:  # The end of a file that was not closed is any bytes.
            summary = None
        if summary and summary.schemas and summary.channels:
            kinds = {number: schema.name for number, schema in summary.schemas.items()}
            topics = {
                channel.topic
                for channel in summary.channels.values()
                if wanted(channel.topic, kinds.get(channel.schema_id, ""))
            }
            messages = reader.iter_messages(topics)
        else:
            stream.seek(0)
            messages = NonSeekingReader(stream).iter_messages(log_time_order=False)
        for schema, channel, message in messages:
            if schema and wanted(channel.topic, schema.name):
                yield Record(channel.topic, schema.name, message.log_time, message.data, False)
