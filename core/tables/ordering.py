"""Putting a file's rows in another order, without holding them in memory."""

import pickle
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from core.tables.reader import Row

_ROWS_AT_ONCE = 5000


def in_order(rows: Iterator[Row], key: Callable[[Row], Any]) -> Iterator[Row]:
    """Like `sorted`, for a key with few values, such as a date. The rows wait in a temporary file."""
    offsets = defaultdict(list)
    with tempfile.TemporaryFile() as file:
        while some := list(islice(rows, _ROWS_AT_ONCE)):
            groups = defaultdict(list)
            for row in some:
                groups[key(row)].append(row)
            for value, group in groups.items():
                offsets[value].append(file.tell())
                pickle.dump(group, file)
        for value in sorted(offsets):
            for offset in offsets[value]:
                file.seek(offset)
                yield from pickle.load(file)
