"""Interleaving two transactions on PostgreSQL in one fixed order."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import pytest
from django.db import connection

from tools.installation import wait_until

needs_threads = [
    pytest.mark.services,
    pytest.mark.skipif(connection.vendor != "postgresql", reason="DATABASE_URL names no PostgreSQL server"),
    pytest.mark.django_db(transaction=True),
]


class Race(NamedTuple):
    first: object  # what each returned
    second: object
    second_waited: bool  # for a lock of the first's; otherwise it ran to its end during the pause


def race(first, second, *, pause_before):
    """Run two functions, each in a thread with a connection of its own, and raise whatever they raise.

    `first` stops just before it first calls `pause_before`, a pair of a module and the name by which that
    module knows a function. `second` then runs until it ends or waits for `first`, and both go on.
    """
    module, name = pause_before
    original = getattr(module, name)
    paused, go_on, own = Future(), threading.Event(), threading.local()

    def pausing(*args, **kwargs):
        if own.is_first and not paused.done():
            paused.set_result(connection.connection.info.backend_pid)
            go_on.wait()
        return original(*args, **kwargs)

    def run(function, is_first):
        own.is_first = is_first
        try:
            return function()
        finally:
            connection.close()

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(2) as threads:
        patch.setattr(module, name, pausing)
        try:
            leader = threads.submit(run, first, True)
            wait_until(lambda: paused.done() or leader.done(), f"the first to reach {name}")
            assert paused.done(), f"the first returned {leader.result()!r} without calling {name}"
            follower = threads.submit(run, second, False)
            wait_until(
                lambda: follower.done() or _blocks_anyone(paused.result()), "the second to end or wait"
            )
            second_waited = not follower.done()
        finally:
            go_on.set()
    return Race(leader.result(), follower.result(), second_waited)


def unlocked_contracts(contracts):
    """Stands in for `lock_contracts`, for a twin to show what the lock prevents."""
    return list(contracts.order_by("pk").values_list("pk", flat=True))


def _blocks_anyone(pid):
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_stat_activity"
            " WHERE datname = current_database() AND %s = ANY(pg_blocking_pids(pid))",
            [pid],
        )
        return cursor.fetchone() is not None
