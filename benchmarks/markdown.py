"""Markdown tables, printed a row at a time so that a long run shows its progress."""


def print_header(*titles: str) -> None:
    """Begin a table."""
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: object) -> None:
    """Add a row to the table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_verdict(met: bool, figures: str) -> None:
    """End a benchmark with whether its target holds, and the figures that decide it."""
    print(f"\n**Target {'met' if met else 'missed'}.** {figures}", flush=True)
