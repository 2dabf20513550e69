"""Naming the first few of many things in a message."""

from collections.abc import Iterable
from itertools import islice

NAMED = 10


def first_few(items: Iterable[object], limit: int = NAMED) -> str:
    """With a limit of 2, rows 4, 7 and 9 are "4, 7, …". It reads only one item beyond the limit."""
    names = [str(item) for item in islice(items, limit + 1)]
    if len(names) > limit:
        names[limit] = "…"
    return ", ".join(names)
