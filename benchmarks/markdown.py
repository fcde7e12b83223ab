"""Markdown tables, printed a row at a time so that a long run shows its progress."""


def print_header(*titles: str) -> None:
    """Begin a table."""
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: object) -> None:
    """Add a row to the table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_summary(text: str) -> None:
    """Follow a table with the figures that sum it up."""
    print(f"\n{text}", flush=True)
