"""Opens a bag's storage, whatever it says about the types of its topics.

Where `ros2 bag record` finds no definition of a type, it stores one in the encoding "unknown", and
for that rosbags refuses the whole bag. We use none of a bag's definitions, so it is shown none.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import apsw
from rosbags import rosbag1, rosbag2
from rosbags.rosbag2 import storage_mcap

_opening = threading.Lock()


@contextmanager
def open_storage(path: Path, *, is_ros1: bool) -> Iterator[Any]:
    """Yield a reader of the bag's connections and raw messages."""
    with ExitStack() as stack:
        with _opening, _definitions_hidden():
            reader = stack.enter_context(rosbag1.Reader(path) if is_ros1 else rosbag2.Reader(path))
        yield reader


@contextmanager
def _definitions_hidden() -> Iterator[None]:
    original = storage_mcap.get_msgdef
    storage_mcap.get_msgdef = lambda schema: original(None)
    apsw.connection_hooks.append(_hide_table)
    try:
        yield
    finally:
        storage_mcap.get_msgdef = original
        apsw.connection_hooks.remove(_hide_table)


def _hide_table(database: apsw.Connection) -> None:
    # SQLite looks among the temporary tables first, and keeps those out of the bag's file.
    database.execute(
        "PRAGMA temp_store = MEMORY; CREATE TEMP TABLE message_definitions"
        "(id, topic_type, encoding, encoded_message_definition, type_description_hash)"
    )
