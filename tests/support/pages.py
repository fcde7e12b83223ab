"""The manual's pages, and the samples and tables in them."""

import re

from tests.conftest import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def samples(page, language):
    """Return the page's blocks in this language, less those that need more than the tests have."""
    blocks = re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    return [block for block in blocks if not block.startswith("# Needs ")]


def section(page, heading):
    """Return the text from this heading to the next."""
    pattern = rf"^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)"
    return re.search(pattern, (DOCS / page).read_text(), re.DOTALL | re.MULTILINE)[1]


def rows(text, first_title):
    """Return the cells of each row, in the tables whose first column has this title."""
    tables = re.findall(rf"^\| {first_title} \|.*\n.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in "".join(tables).splitlines()]


def code_in(text):
    return re.findall(r"`([^`]+)`", text)


def listed(text, first_title):
    """Return the names in the first column of such tables."""
    return {name for first, *_ in rows(text, first_title) for name in code_in(first)}
