"""Looks a size up in tables/series.py."""

from els.tables.series import SERIES


def entries(series: str) -> str:
    """With a space at each end; empty for a series that has no table."""
    table = SERIES.get(series)
    return f" {table} " if table else ""


def listed(series: str, size: str) -> list[str]:
    """The pitches (or threads per inch) that a series has at a size, coarsest first."""
    table = entries(series)
    at = max(table.find(" " + size + " "), table.find(" " + size + ":"))
    if at < 0:
        return []
    at = table.find(":", at) + 1
    return table[at : table.find(" ", at)].split(",")


def sizes(series: str) -> list[str]:
    return [entry.partition(":")[0] for entry in entries(series).split()]
