"""Invariants that triggers enforce, so that bulk writes and raw SQL cannot get round them.

A model lists its own in a `guards` attribute. They are installed after every `migrate` rather than by
migrations, because SQLite drops a table's triggers whenever a migration rebuilds it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from django.apps import apps
from django.db import transaction
from django.db.backends.base.base import BaseDatabaseWrapper

_PREFIX = "guard_"

_REFUSE = """
CREATE OR REPLACE FUNCTION guard_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN RAISE EXCEPTION USING MESSAGE = TG_ARGV[0], ERRCODE = 'integrity_constraint_violation'; END $$
"""


@dataclass(frozen=True)
class Guard:
    """Refuses `events` on the rows for which `when`, SQL over OLD and NEW, is true."""

    name: str
    message: str
    events: tuple[str, ...] = ("UPDATE", "DELETE")
    when: str = ""
    sqlite_only: bool = False


def append_only(what: str) -> Guard:
    return Guard("final", f"{what} can never be changed or deleted")


def install(connection: BaseDatabaseWrapper) -> None:
    """Replace whatever guards the database has with those that the models declare."""
    with transaction.atomic(connection.alias), connection.cursor() as cursor:
        remove(connection)
        if connection.vendor == "postgresql":
            cursor.execute(_REFUSE)
        for _, _, statements in _declared(connection):
            for statement in statements:
                cursor.execute(statement)


def remove(connection: BaseDatabaseWrapper) -> None:
    with connection.cursor() as cursor:
        for name, table in _installed(connection):
            on_table = f" ON {table}" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TRIGGER {name}{on_table}")


def missing(connection: BaseDatabaseWrapper) -> list[str]:
    """The tables that lack a guard which their model declares."""
    declared = {(name, table) for name, table, _ in _declared(connection)}
    return sorted({table for _, table in declared - set(_installed(connection))})


def _installed(connection: BaseDatabaseWrapper) -> list[tuple[str, str]]:
    query = (
        "SELECT tgname, relname FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid"
        " WHERE tgenabled <> 'D' AND pg_table_is_visible(c.oid)"
        if connection.vendor == "postgresql"
        else "SELECT name, tbl_name FROM sqlite_master WHERE type = 'trigger'"
    )
    with connection.cursor() as cursor:
        cursor.execute(query)
        return [(name, table) for name, table in cursor.fetchall() if name.startswith(_PREFIX)]


def _declared(connection: BaseDatabaseWrapper) -> Iterator[tuple[str, str, list[str]]]:
    """Each trigger's name, its table, and the SQL that creates it."""
    postgres = connection.vendor == "postgresql"
    tables = set(connection.introspection.table_names())
    for model in apps.get_models():
        table = model._meta.db_table
        for guard in getattr(model, "guards", ()) if table in tables else ():
            if guard.sqlite_only and postgres:
                continue
            truncate = ("TRUNCATE",) if postgres and "DELETE" in guard.events else ()
            for event in guard.events + truncate:
                name = f"{_PREFIX}{table}_{guard.name}_{event[0].lower()}"
                yield name, table, (_postgres if postgres else _sqlite)(name, table, event, guard)


def _sqlite(name: str, table: str, event: str, guard: Guard) -> list[str]:
    return [
        f"CREATE TRIGGER {name} BEFORE {event} ON {table} WHEN {guard.when or 1}"
        f" BEGIN SELECT RAISE(ABORT, '{guard.message}'); END"
    ]


def _postgres(name: str, table: str, event: str, guard: Guard) -> list[str]:
    head = f"CREATE TRIGGER {name} BEFORE {event} ON {table}"
    if event == "TRUNCATE" or not guard.when:
        scope = "STATEMENT" if event == "TRUNCATE" else "ROW"
        return [f"{head} FOR EACH {scope} EXECUTE FUNCTION guard_refuse('{guard.message}')"]
    # A trigger's own WHEN clause cannot hold a subquery, so the condition goes into a function.
    return [
        f"""CREATE OR REPLACE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF {guard.when} THEN
                RAISE EXCEPTION '{guard.message}' USING ERRCODE = 'integrity_constraint_violation';
            END IF;
            RETURN {"OLD" if event == "DELETE" else "NEW"};
        END $$""",
        f"{head} FOR EACH ROW EXECUTE FUNCTION {name}()",
    ]
