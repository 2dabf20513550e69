"""Reading and writing many rows at once."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from itertools import islice
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models
from msgspec import Struct
from msgspec.structs import astuple

from core.db.fields import ExactDecimalField


def insert_rows(
    model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]], **shared: Any
) -> None:
    """Insert `rows`, by COPY on PostgreSQL. Their values stand in the order of the fields in `names`.

    Every other field takes its value from `shared`, or else its default. A JSON field in `names` takes
    text that is already encoded.
    """
    rows = list(rows)
    if not rows:
        return
    connection = connections[DEFAULT_DB_ALIAS]
    by_name = {field.name: field for field in model._meta.concrete_fields}
    given = [by_name.pop(name) for name in names]
    rest = {
        field: field.get_db_prep_save(shared.pop(field.name, field.get_default()), connection)
        for field in by_name.values()
        if not field.primary_key
    }
    if shared:
        raise TypeError(f"{model.__name__} has no fields {sorted(shared)}")
    rest = {field: value for field, value in rest.items() if value is not None}
    # Written out once, rather than for every row.
    constants = tuple(str(value) if isinstance(value, date) else value for value in rest.values())
    for index, field in enumerate(given):
        if isinstance(field, ExactDecimalField | models.DateTimeField):
            prepare = field.get_db_prep_save
            rows = [(*row[:index], prepare(row[index], connection), *row[index + 1 :]) for row in rows]

    quote = connection.ops.quote_name
    columns = [quote(str(field.column)) for field in (*given, *rest)]
    target = f"{quote(model._meta.db_table)} ({', '.join(columns)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row((*row, *constants))
        else:
            places = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({places})", [(*r, *constants) for r in rows])


def insert_records(model: type[models.Model], records: Sequence[Struct], **shared: Any) -> None:
    """`insert_rows` for records whose attributes are named after the model's fields."""
    if records:
        insert_rows(model, records[0].__struct_fields__, map(astuple, records), **shared)


def update_records(model: type[models.Model], records: Sequence[Struct]) -> None:
    """`update_rows` for such records. Their first attribute is the primary key."""
    if records:
        update_rows(model, records[0].__struct_fields__, [astuple(record) for record in records])


def insert_new(model: type[models.Model], instances: Sequence[models.Model]) -> None:
    """Like `bulk_create`, at the speed of `insert_rows`. Call it inside a transaction."""
    if not instances:
        return
    fields = model._meta.concrete_fields
    relations = [field for field in fields if field.is_relation]
    for instance, pk in zip(instances, _reserve_ids(model, len(instances)), strict=True):
        instance.pk, instance._state.adding = pk, False
        for field in relations:
            if getattr(instance, field.attname) is None and (related := getattr(instance, field.name)):
                setattr(instance, field.name, related)  # it had no id when it was assigned
    values = attrgetter(*(field.attname for field in fields))
    insert_rows(model, [field.name for field in fields], map(values, instances))


def _reserve_ids(model: type[models.Model], count: int) -> Sequence[int]:
    connection, table = connections[DEFAULT_DB_ALIAS], model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT nextval(s) FROM pg_get_serial_sequence(%s, 'id') s, generate_series(1, %s)"
            cursor.execute(query, [table, count])
            return [pk for (pk,) in cursor.fetchall()]
        cursor.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = %s", [table])
        (last,) = cursor.fetchone()
        return range(last + 1, last + 1 + count)


def update_rows(model: type[models.Model], names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Update each row by its first value, the primary key. Values go to the database as they are."""
    if not rows:
        return
    connection = connections[DEFAULT_DB_ALIAS]
    quote = connection.ops.quote_name
    columns = {field.name: str(field.column) for field in model._meta.concrete_fields}
    key, *others = (f"{quote(columns[name])} = %s" for name in names)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(model._meta.db_table)} SET {', '.join(others)} WHERE {key}",
            [(*row[1:], row[0]) for row in rows],
        )


def among(field: str, ids: Collection[int]) -> models.Q:
    """A filter that finds at least these ids: a range when they lie close together, which is far cheaper."""
    if ids and max(ids) - min(ids) < 2 * len(ids):
        return models.Q(**{f"{field}__gte": min(ids), f"{field}__lte": max(ids)})
    return models.Q(**{f"{field}__in": ids})


def id_ranges(rows: models.QuerySet, size: int) -> Iterator[tuple[int, int]]:
    """The first and last id of each `size` rows."""
    ids = rows.order_by("pk").values_list("pk", flat=True).iterator(20_000)
    while batch := list(islice(ids, size)):
        yield batch[0], batch[-1]
