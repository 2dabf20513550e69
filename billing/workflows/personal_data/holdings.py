"""The words in which the inventory is written."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.apps import apps
from django.db.models import Model, Q, QuerySet

from billing.workflows.personal_data.person import Person

Finder = Callable[[Person], Q]
# A field's name, or a heading with a field's name or a function of the row.
Column = str | tuple[str, str | Callable[[Any], object]]


@dataclass(frozen=True)
class Delete:
    what: str = "すべて"


@dataclass(frozen=True)
class Blank:
    """The row stays, because others point to it. Its fields are emptied, or get what is in `instead`."""

    what: str
    fields: tuple[str, ...]
    instead: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Keep:
    why: str
    how_long: str


@dataclass(frozen=True)
class Holding:
    model_label: str
    title: str
    find: Finder
    exported: tuple[Column, ...]  # empty for secrets, and for working copies of what is exported elsewhere
    erasure: Delete | Blank | Keep
    erases: Finder | None = None  # if those are other rows than `find`'s
    remainder: Keep | None = None  # what outlasts a `Delete` or `Blank`

    @property
    def model(self) -> type[Model]:
        return apps.get_model(self.model_label)

    def rows(self, person: Person) -> QuerySet[Any]:
        return self.model._default_manager.filter(self.find(person)).order_by("pk")

    def rows_to_erase(self, person: Person) -> QuerySet[Any]:
        return self.model._default_manager.filter((self.erases or self.find)(person))
