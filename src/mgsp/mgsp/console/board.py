"""The latest value of each part of the page, which every browser reads at its own pace."""

import json
import threading
import time
from typing import Any


class Board:
    """A writer never waits for a reader, and a slow reader misses only values that are outdated."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._texts: dict[str, str] = {}
        self._heard_at: float | None = None

    def put(self, **parts: Any) -> None:
        """Replace some `parts` by plain data, all at once."""
        texts = {
            name: json.dumps(value, separators=(",", ":"), allow_nan=False)
            for name, value in parts.items()
        }
        with self._lock:
            self._texts |= {
                name: text for name, text in texts.items() if text != self._texts.get(name)
            }

    def note_sign_of_life(self) -> None:
        """Note that the source of the parts has just been heard. Frames then say how long ago."""
        self._heard_at = time.monotonic()

    def news(self, sent: dict[str, str]) -> str | None:
        """Return a frame of the parts that differ from those `sent`, if any do, and note them."""
        with self._lock:
            changed = {
                name: text for name, text in self._texts.items() if sent.get(name) is not text
            }
        sent |= changed
        return self._frame(changed) if changed else None

    def heartbeat(self) -> str:
        """Return a frame without parts."""
        return self._frame({})

    def _frame(self, texts: dict[str, str]) -> str:
        silence = 0.0 if self._heard_at is None else time.monotonic() - self._heard_at
        parts = ",".join(f'"{name}":{text}' for name, text in texts.items())
        return f'{{"silent_for":{silence:.2f},"parts":{{{parts}}}}}'
