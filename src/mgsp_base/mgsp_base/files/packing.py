"""Arrays as text, for JSON: zlib and base64."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mgsp_base.limits import MOST_UNPACKED


def packed(numbers: NDArray[Any], effort: int = 6) -> str:
    """Return the bytes of `numbers` as text."""
    return base64.b64encode(zlib.compress(numbers.tobytes(), effort)).decode()


def unpacked(text: str, kind: str) -> NDArray[Any]:
    """Return the flat array of a `kind` that was `packed`, or raise a `ValueError`."""
    unpacker = zlib.decompressobj()
    try:
        raw = unpacker.decompress(base64.b64decode(text), MOST_UNPACKED + 1)
    except zlib.error as error:
        raise ValueError(str(error)) from None
    if not unpacker.eof:
        raise ValueError("its array is cut short, or over the limit")
    return np.frombuffer(raw, kind)
