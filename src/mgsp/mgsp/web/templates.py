"""Fills the template of a page that holds its own styles and script."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from mgsp.pictures import palette
from mgsp.web import plot
from mgsp_planner.model.headline import chance_text

_FOLDER = Path(__file__).parent


def render(folder: Path, scripts: Sequence[str], **values: Any) -> str:
    """Return the page.html in `folder`, with drawing.js and these `scripts` as its one script.

    The page's content security policy lets only the script of that `script_hash` run.
    """
    files = [_FOLDER / "drawing.js", *(folder / name for name in scripts)]
    script = "\n".join(file.read_text("utf-8") for file in files)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _FOLDER]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"chance": chance_text, "percent": percent, "seconds": seconds}
    templates.globals |= {"palette": palette, "plot": plot}
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return templates.get_template("page.html").render(
        script=script, script_hash=script_hash, **values
    )


def percent(fraction: float, digits: int = 1) -> str:
    """Return a `fraction` as text, which is never 0% unless it is 0."""
    least = 0.01 / 10**digits
    return f"under {least:.{digits}%}" if 0 < fraction < least else f"{fraction:.{digits}%}"


def seconds(time: float | None) -> str:
    """Return a `time`, if there is one, as text."""
    return "never" if time is None else f"{time:.1f}\N{NO-BREAK SPACE}s"
