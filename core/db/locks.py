"""Keeping concurrent transactions apart."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction


def lock(name: str, *, shared: bool = False) -> None:
    """Take a named lock until the transaction ends. On SQLite a transaction already excludes the others."""
    if not connection.in_atomic_block:
        raise RuntimeError("a lock needs a transaction")
    if connection.vendor == "postgresql":
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [zlib.crc32(name.encode())])


@contextmanager
def snapshot() -> Iterator[None]:
    """A transaction whose queries all see the data of one moment."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield
