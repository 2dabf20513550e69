"""A person's data as a zip of workbooks, one for each kind (個人情報保護法 33条)."""

import io
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any
from zipfile import ZipFile

from django.db.models import Model
from django.utils import timezone

from billing.contracts.models import Customer
from billing.workflows.personal_data.holdings import Column, Holding
from billing.workflows.personal_data.inventory import INVENTORY
from billing.workflows.personal_data.person import Person
from core import audit
from core.language import in_japanese
from core.tables.writer import write_xlsx

EXPORTED = "個人データの開示"


@in_japanese()
def export(customer: Customer, file: IO[bytes], *, today: date, actor: audit.Actor, reason: str) -> None:
    audit.record(actor, EXPORTED, customer, reason=reason)
    person = Person(customer, today)
    contents = []
    with ZipFile(file, "w") as archive:
        for holding in INVENTORY:
            if holding.exported and (count := holding.rows(person).count()):
                contents.append((holding.title, count))
                header = [_heading(holding, column) for column in holding.exported]
                archive.writestr(f"{holding.title}.xlsx", _workbook(header, _rows(holding, person)))
        archive.writestr("00 目次.xlsx", _workbook(["保有している情報", "件数"], iter(contents)))


def _workbook(header: Sequence[str], rows: Iterator[Sequence[object]]) -> bytes:
    file = io.BytesIO()
    write_xlsx(file, header, rows)
    return file.getvalue()


def _heading(holding: Holding, column: Column) -> str:
    if isinstance(column, str):
        field: Any = holding.model._meta.get_field(column)
        return str(field.verbose_name)
    return column[0]


def _rows(holding: Holding, person: Person) -> Iterator[list[object]]:
    for row in holding.rows(person).select_related().iterator():
        yield [_readable(_value(row, column)) for column in holding.exported]


def _value(row: Model, column: Column) -> object:
    source = column if isinstance(column, str) else column[1]
    if callable(source):
        return source(row)
    if display := getattr(row, f"get_{source}_display", None):
        return display()
    return getattr(row, source)


def _readable(value: object) -> object:
    if isinstance(value, bool):
        return "はい" if value else "いいえ"
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
    if isinstance(value, dict):
        return "、".join(f"{key}：{each}" for key, each in value.items())
    if value is None or isinstance(value, int | Decimal):
        return value
    return str(value)
