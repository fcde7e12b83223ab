"""Which kinds of picture there are. This is known without loading Matplotlib."""

from pathlib import Path

from mgsp_base.errors import InputError

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")


def picture_format(file: Path) -> str:
    """Return the format that the name of `file` asks for."""
    kind = file.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(
            f"{file}: not a kind of picture that mgsp draws; name a .png, .svg or .pdf"
        )
    return kind
