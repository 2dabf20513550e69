"""What a file holds, as unsaved rows that remember where they were written."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from core.errors import RefusalError
from tariffs import examples
from tariffs.files.keys import EXAMPLES
from tariffs.models import Plan, TariffVersion
from tariffs.models.faults import version_faults


class FileError(RefusalError):
    """Every fault found, each as its file, key and cause."""

    def __init__(self, faults: Iterable[str]) -> None:
        self.faults = list(dict.fromkeys(faults))  # a shared set's are found once for each use
        super().__init__("\n".join(self.faults))


@dataclass(frozen=True)
class Place:
    """Where a value stands, such as `plans[kansai-a].versions[1]`. Lists count from 1."""

    file: str
    path: str = ""
    # The keys that come from a shared set.
    elsewhere: dict[str, "Place"] = field(default_factory=dict)

    def key(self, name: str) -> "Place":
        if name in self.elsewhere:
            return self.elsewhere[name]
        shown = name if name.isprintable() else repr(name)
        return Place(self.file, ".".join(filter(None, (self.path, shown[:60]))))

    def item(self, name: object) -> "Place":
        return Place(self.file, f"{self.path}[{name}]")

    def says(self, cause: object) -> str:
        return ": ".join(filter(None, (self.file, self.path, str(cause))))


@dataclass
class VersionEntry:
    place: Place
    version: TariffVersion
    rows: dict[str, list[Any]]  # by table, the examples included
    places: dict[str, list[Place]]  # of those rows
    draft: bool = False  # the sample catalogue leaves it unpublished

    def faults(self) -> list[str]:
        """What breaks a tariff's rules, or else keeps an example from being rated."""
        found = []
        for table, fault in version_faults(self.version, self.rows):
            place = self.place.key(table) if fault.row is None else self.places[table][fault.row]
            place = place if table else self.place
            found.append(place.key(fault.field).says(fault.message))
        if found:
            return found
        tariff = self.version.as_tariff(self.rows)
        for place, example in zip(self.places[EXAMPLES], self.rows[EXAMPLES], strict=True):
            try:
                examples.check(self.version.plan, tariff, example)
            except examples.ExampleError as error:
                found.append(place.key(error.field).says(error))
        return found

    def save(self) -> None:
        self.version.save()
        for rows in self.rows.values():
            for row in rows:
                row.version = self.version
                row.save()


@dataclass
class PlanEntry:
    place: Place
    plan: Plan
    stated: list[str]  # the fields that the file gives
    retailer: dict[str, Any]  # likewise, with their values. It is empty if the file names none
    versions: list[VersionEntry] = field(default_factory=list)
    amended: list[str] = field(default_factory=list)  # the sample catalogue's alone


def plan_faults(plan: Plan, place: Place) -> Iterator[str]:
    try:
        plan.clean()
    except ValidationError as error:
        for name, messages in error.message_dict.items():
            yield place.key(name).says(" ".join(messages))
