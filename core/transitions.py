"""The moves that a row's `state` may make. A model declares them beside its states."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.db.models import QuerySet


class Transition(NamedTuple):
    sources: Collection[str]
    target: str

    def is_open_to(self, row: Any) -> bool:
        return row.state in self.sources

    def apply(self, rows: QuerySet, **values: Any) -> int:
        """Move those of the rows that may move, and return how many did.

        It is one UPDATE, so of two people who try at once, only one gets through.
        """
        return rows.filter(state__in=self.sources).update(state=self.target, **values)
