"""Reads MCAP files and ROS 1 bags from their start, for when they lack the index at their end.

rosbags reads only files that were closed. Both formats are a row of records, some of which are
chunks that hold further records. Reading ends with an `EOFError` where the file breaks off.
"""

import bz2
import io
import struct
import sys
from collections.abc import Callable, Iterator
from typing import IO, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd

MCAP_MAGIC, ROS1_MAGIC = b"\x89MCAP0\r\n", b"#ROSBAG V2.0\n"
_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 3, 4, 5, 6
_ROS1_MESSAGE, _ROS1_CHUNK, _ROS1_CONNECTION = b"\x02", b"\x05", b"\x07"
_DECOMPRESSORS: dict[str, Callable[[], object]] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}

Wanted = Callable[[str, str], bool]


class Record(NamedTuple):
    """A `raw` message of a type, and when it was recorded on its `topic`, in nanoseconds."""

    topic: str
    kind: str
    stamp: int
    raw: bytes
    is_ros1: bool


def mcap_records(stream: IO[bytes], wanted: Wanted) -> Iterator[Record]:
    """Yield the whole messages of an MCAP file whose topic and type are `wanted`."""
    kinds: dict[int, str] = {}
    channels: dict[int, tuple[str, str]] = {}
    stream.seek(len(MCAP_MAGIC))
    for opcode, body in _mcap_contents(stream):
        if opcode == _SCHEMA:
            number = _number(body, "<H")
            kinds[number] = _sized(body).decode()
        elif opcode == _CHANNEL:
            number, schema = _number(body, "<H"), _number(body, "<H")
            channel = _sized(body).decode(), kinds.get(schema, "")
            if wanted(*channel):
                channels[number] = channel
        elif opcode == _MESSAGE and (number := _number(body, "<H")) in channels:
            stamp = _number(body, "<4xQ8x")
            yield Record(*channels[number], stamp, body.read(), False)


def ros1_records(stream: IO[bytes], wanted: Wanted) -> Iterator[Record]:
    """Yield the same of a ROS 1 bag."""
    connections: dict[bytes, tuple[str, str]] = {}
    stream.seek(len(ROS1_MAGIC))
    for header, data in _ros1_contents(stream):
        if header["op"] == _ROS1_CONNECTION:
            kind = _fields(data)["type"].decode().replace("/", "/msg/")
            if wanted(topic := header["topic"].decode(), kind):
                connections[header["conn"]] = topic, kind
        elif header["op"] == _ROS1_MESSAGE and header["conn"] in connections:
            seconds, nanoseconds = struct.unpack("<II", header["time"])
            yield Record(*connections[header["conn"]], seconds * 10**9 + nanoseconds, data, True)


def _mcap_contents(stream: IO[bytes]) -> Iterator[tuple[int, IO[bytes]]]:
    while opcode := stream.read(1):
        size = _number(stream, "<Q")
        body = _up_to(stream, size)
        if opcode[0] == _CHUNK:
            chunk = io.BytesIO(body)
            chunk.seek(28)
            compression = _sized(chunk).decode()
            yield from _mcap_contents(_decompressed(chunk.read()[8:], compression))
        elif len(body) < size:
            raise EOFError
        else:
            yield opcode[0], io.BytesIO(body)


def _ros1_contents(stream: IO[bytes]) -> Iterator[tuple[dict[str, bytes], bytes]]:
    while stream.read(1):
        stream.seek(-1, io.SEEK_CUR)
        header = _fields(_sized(stream))
        if header["op"] != _ROS1_CHUNK:
            yield header, _sized(stream)
        else:
            # The size of a chunk stays 0 until the chunk is closed.
            body = _up_to(stream, _number(stream, "<I") or sys.maxsize)
            yield from _ros1_contents(_decompressed(body, header["compression"].decode()))


def _decompressed(body: bytes, compression: str) -> IO[bytes]:
    """Return as much of a chunk as there is."""
    if compression in ("", "none"):
        return io.BytesIO(body)
    return io.BytesIO(_DECOMPRESSORS[compression]().decompress(body))  # type: ignore[attr-defined]


def _fields(header: bytes) -> dict[str, bytes]:
    stream, fields = io.BytesIO(header), {}
    while stream.tell() < len(header):
        name, _, value = _sized(stream).partition(b"=")
        fields[name.decode()] = value
    return fields


def _up_to(stream: IO[bytes], size: int) -> bytes:
    """Read no more than there is, since a damaged size would otherwise be allocated."""
    here, end = stream.tell(), stream.seek(0, io.SEEK_END)
    stream.seek(here)
    return stream.read(min(size, end - here))


def _exactly(stream: IO[bytes], size: int) -> bytes:
    if len(content := _up_to(stream, size)) < size:
        raise EOFError
    return content


def _number(stream: IO[bytes], layout: str) -> int:
    return struct.unpack(layout, _exactly(stream, struct.calcsize(layout)))[0]


def _sized(stream: IO[bytes]) -> bytes:
    return _exactly(stream, _number(stream, "<I"))
