"""Tells the user what a reader has passed over or guessed."""

import logging
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from mgsp_base.errors import file_being_read

WARNING = "Warning: "
_MOST_LISTED = 4


def notify(message: str) -> None:
    """Log a warning about the file that `naming_file` has named, if it has."""
    file = file_being_read.get()
    logging.getLogger("mgsp").warning("%s%s%s.", WARNING, f"{file}: " if file else "", message)


def counted(number: int, noun: str) -> str:
    """Return the likes of `1 line` and `3 lines`."""
    return f"{number} {noun}{'s' * (number != 1)}"


def quoted(texts: Iterable[str]) -> str:
    """Return the first few of a user's `texts`, safe to print."""
    all_texts = list(texts)
    shown = ", ".join(repr(text[:40]) for text in all_texts[:_MOST_LISTED])
    return shown + (
        f" and {len(all_texts) - _MOST_LISTED} more" if len(all_texts) > _MOST_LISTED else ""
    )


def notify_of_case_twins(names: Iterable[str], kind: str) -> None:
    """Warn of `names` that read alike, since each is taken for a `kind` of its own."""
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[unicodedata.normalize("NFKC", name).casefold()].append(name)
    if twins := [name for alike in spellings.values() if len(alike) > 1 for name in alike]:
        notify(
            f"the names {quoted(twins)} differ only in case or in encoding, and are taken for "
            f"different {kind}s; if they are one, spell them the same"
        )
