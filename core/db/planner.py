from django.db import connection

_SETTINGS = "; ".join(
    f"SET LOCAL {name} = off" for name in ("enable_seqscan", "enable_hashjoin", "enable_mergejoin", "jit")
)


def prefer_indexes() -> None:
    """For a transaction whose every query concerns a few thousand rows, however large the tables.

    PostgreSQL has no statistics of the rows that a long transaction or a running job has just written. It
    would then scan whole tables for each batch, and the time would grow with the square of their size.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"{_SETTINGS}; SET LOCAL max_parallel_workers_per_gather = 0")
