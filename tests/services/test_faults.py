import json
import signal

import psycopg
import pytest
import redis

from core.jobs import broker
from tests.services.sites import (
    ALL_ISSUED,
    BILL,
    BLOCKED,
    CHUNK_SIZE,
    CHUNKS,
    CONTRACTS,
    MONTHS,
    PERIODS,
    POSTGRESQL,
    postgresql_server,
)
from tests.workflows.test_bill_run import assert_portfolio
from tests.world import EXAMPLES
from tools import portfolio
from tools.installation import wait_until

QUEUE = "celery"

# `bill` does the chunks itself when no worker answers, which would hide a worker that never recovered.
LEAVE_IT_TO_WORKERS = """
from core.jobs import broker
def ask_until_one_answers(ask=broker.has_workers):
    while not ask():
        pass
    return True
broker.has_workers = ask_until_one_answers
"""

DIE_IN_THE_SECOND_CHUNK = """
import signal
from core import outbox
def queue_once(*arguments, queue=outbox.queue):
    outbox.queue = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
    queue(*arguments)
outbox.queue = queue_once
"""


# With no lease to speak of, only the row lock tells a second process that a chunk is taken.
REPORT_TASKS_AND_LEASE_NOTHING = """
from celery.signals import task_success
from core.jobs import work
work.LEASE *= 0
task_success.connect(lambda **_: print("handled a task", flush=True, file=sys.__stderr__), weak=False)
"""


def start_on_workers(site, *arguments):
    with site.rigged(LEAVE_IT_TO_WORKERS):
        return site.start(*arguments)


def queued(redis_server):
    with redis.Redis.from_url(redis_server.url) as client:
        tasks = [json.loads(message)["headers"]["task"] for message in client.lrange(QUEUE, 0, -1)]
    return tasks.count(broker.WORK_CHUNK)


def attempts(site):
    return site.column("SELECT attempts FROM core_chunk ORDER BY id")


def issued(log):
    return int(log.partition("issued=")[2].split()[0])


@pytest.mark.services
def test_a_real_worker_bills_the_example_portfolio_and_a_second_time_changes_nothing(redis_server, make_site):
    site = make_site("postgresql", "set_up", REDIS_URL=redis_server.url)
    site.worker()

    def import_and_bill():
        for what in ("prices", "contracts", "readings"):
            site.run(f"import_{what}", EXAMPLES / "portfolio" / f"{what}.csv")
        count = issued(site.outcome(start_on_workers(site, "bill", "--month", "2024-08", "--keep-due-dates")))
        tables = ("statements_bill", "statements_statement", "statements_hold", "ledger_ledgerentry")
        return count, [site.sql(f"SELECT * FROM {t} ORDER BY 1") for t in (*tables, "core_outboxmessage")]

    count, books = import_and_bill()
    assert count == 63
    assert_portfolio(site.statements())
    assert import_and_bill() == (0, books)
    site.run("check_books")


@pytest.mark.services
def test_the_chunk_of_a_killed_worker_is_done_by_another(site):
    doomed = site.worker(1)
    with site.chunks_stopped():
        bill = start_on_workers(site, *BILL)
        site.wait_for_blocked(1)
        site.worker(1)
        site.wait_for_blocked(2)
        site.kill(doomed)
    assert ALL_ISSUED in site.outcome(bill)
    assert attempts(site) == [2] + [1] * (CHUNKS - 1)
    site.assert_each_period_billed_once()


@pytest.mark.services
@pytest.mark.parametrize("fault", ["empty", "restart"])
def test_the_same_worker_finishes_a_run_whose_tasks_redis_lost(site, redis_server, fault):
    site.worker(1)
    with site.chunks_stopped():
        bill = start_on_workers(site, *BILL)
        site.wait_for_blocked(1)
        wait_until(lambda: queued(redis_server), "tasks to lose")
        getattr(redis_server, fault)()
    assert ALL_ISSUED in site.outcome(bill)
    site.assert_each_period_billed_once()


@pytest.mark.services
def test_a_run_is_done_without_workers_while_redis_is_down(site, redis_server):
    redis_server.stop()
    log = site.outcome(site.start(*BILL))
    assert "応答するワーカーがない" in log
    assert ALL_ISSUED in log
    site.assert_each_period_billed_once()


def drop_connections(site):
    """All but this query's own, and the one by which the test holds its lock."""
    return site.column(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database()"
        " AND backend_type = 'client backend' AND pid <> pg_backend_pid() AND query NOT LIKE 'LOCK TABLE%'"
    )


@pytest.mark.services
def test_a_run_and_its_worker_outlive_their_database_connections(site):
    site.worker(1)
    with site.chunks_stopped():
        bill = start_on_workers(site, *BILL)
        site.wait_for_blocked(1)
        wait_until(lambda: f"(0/{CHUNKS})" in site.log(bill), "bill to follow the run")
        assert sum(drop_connections(site)) >= 2
    assert ALL_ISSUED in site.outcome(bill)
    assert attempts(site) == [2] + [1] * (CHUNKS - 1)
    site.assert_each_period_billed_once()


@pytest.mark.services
def test_a_run_without_redis_outlives_its_database_connection(make_site):
    site = make_site("postgresql")
    with site.chunks_stopped():
        bill = site.start(*BILL)
        site.wait_for_blocked(1)
        drop_connections(site)
    assert ALL_ISSUED in site.outcome(bill)
    assert attempts(site) == [2] + [1] * (CHUNKS - 1)
    site.assert_each_period_billed_once()


@pytest.mark.services
def test_a_run_that_loses_its_database_altogether_says_so_and_is_started_again(make_site):
    site = make_site("postgresql")
    (name,) = site.column("SELECT current_database()")
    with psycopg.connect(postgresql_server(), autocommit=True) as server:
        with site.chunks_stopped():
            bill = site.start(*BILL)
            site.wait_for_blocked(1)
            (pid,) = site.column(f"SELECT pid FROM {BLOCKED}")
            server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            server.execute("SELECT pg_terminate_backend(%s)", [pid])
            assert bill.wait(120) == 1
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert "CommandError: データベースを使えません" in site.log(bill)
    assert site.run(*BILL).stdout.strip() == ALL_ISSUED
    site.assert_each_period_billed_once()


def abandon_run(site, redis_server):
    """Leave a run with all its tasks in Redis and nobody following it."""
    bill = start_on_workers(site, *BILL)
    wait_until(lambda: queued(redis_server) == CHUNKS, "the tasks")
    site.kill(bill)


@pytest.mark.services
def test_a_task_delivered_again_during_its_work_and_after_it_is_done_once(site, redis_server):
    def wait_for_handled(count):
        wait_until(lambda: site.log(worker).count("handled a task") == count, f"{count} handled tasks")

    abandon_run(site, redis_server)
    with redis.Redis.from_url(redis_server.url) as client:
        first, *others = client.rpop(QUEUE, CHUNKS)
        with site.rigged(REPORT_TASKS_AND_LEASE_NOTHING):
            worker = site.worker(2)
        with site.chunks_stopped():
            client.lpush(QUEUE, first)
            site.wait_for_blocked(1)
            client.lpush(QUEUE, first)
            wait_for_handled(1)
        client.lpush(QUEUE, *others)
        wait_for_handled(1 + CHUNKS)
        client.lpush(QUEUE, first, *others)
        wait_for_handled(1 + 2 * CHUNKS)
    assert attempts(site) == [1] * CHUNKS
    site.assert_each_period_billed_once()


@pytest.mark.parametrize("database", ["sqlite", POSTGRESQL])
def test_a_run_killed_in_the_middle_of_a_chunk_is_simply_started_again(make_site, database):
    site = make_site(database)
    with site.rigged(DIE_IN_THE_SECOND_CHUNK):
        assert site.run(*BILL, check=False).returncode == -signal.SIGKILL
    assert site.count("statements_statement") == site.count("ledger_ledgerentry") == CHUNK_SIZE * MONTHS
    assert issued(site.run(*BILL).stdout) == (CONTRACTS - CHUNK_SIZE) * MONTHS
    site.assert_each_period_billed_once()


@pytest.mark.services
def test_a_run_killed_and_started_again_goes_beside_what_the_workers_still_have(site):
    site.worker(2)
    with site.chunks_stopped():
        killed = start_on_workers(site, *BILL)
        site.wait_for_blocked(2)
        site.kill(killed)
        again = start_on_workers(site, *BILL)
        wait_until(lambda: site.count("core_job") == 2, "the second run")
    site.outcome(again)
    site.assert_each_period_billed_once()


@pytest.mark.services
def test_beat_and_a_worker_resume_a_stalled_run_and_send_mail_with_nobody_asking(site, redis_server):
    # An earlier month's mail is waiting, so that one tick has both kinds of work to do.
    with site.rigged("from django.conf import settings; settings.REDIS_URL = ''"):
        site.run("bill", "--month", f"{portfolio.month(1):%Y-%m}")
    abandon_run(site, redis_server)
    redis_server.empty()
    site.sql("UPDATE core_job SET started_at = started_at - interval '1 hour'")
    assert site.count("statements_statement") == CONTRACTS
    site.start("beat")
    site.worker(1)
    wait_until(lambda: site.count("core_job WHERE state = 'done'") == 2, "the run", 300)
    wait_until(lambda: site.count("core_outboxmessage WHERE state = 'sent'") >= CONTRACTS, "the mail", 300)
    site.assert_each_period_billed_once()


def test_without_redis_the_server_resumes_a_killed_run_with_nobody_asking(make_site):
    site = make_site("sqlite")
    with site.rigged(DIE_IN_THE_SECOND_CHUNK):
        assert site.run(*BILL, check=False).returncode == -signal.SIGKILL
    site.sql("UPDATE core_chunk SET leased_until = datetime(leased_until, '-1 hour')")
    site.serve()
    wait_until(lambda: site.count("core_job WHERE state = 'done'"), "the run")
    site.assert_each_period_billed_once()


def assert_runs_shared_the_work(site, runs):
    assert sum(issued(site.outcome(run)) for run in runs) == PERIODS
    assert attempts(site) == [1] * CHUNKS * len(runs)
    site.assert_each_period_billed_once()


@pytest.mark.services
def test_six_runs_at_once_on_postgresql_bill_each_period_once(make_site):
    site = make_site("postgresql")
    with site.chunks_stopped():
        runs = [site.start(*BILL) for _ in range(6)]
        site.wait_for_blocked(6)
    assert_runs_shared_the_work(site, runs)


@pytest.mark.services
def test_six_runs_at_once_on_shared_workers_bill_each_period_once(site):
    site.worker(3)
    with site.writes_stopped("core_job"):
        runs = [start_on_workers(site, *BILL) for _ in range(6)]
        site.wait_for_blocked(6)
    assert_runs_shared_the_work(site, runs)


def test_six_runs_at_once_on_sqlite_bill_each_period_once(make_site):
    site = make_site("sqlite")
    with site.connect() as gate, site.rigged("print('started', flush=True)"):
        gate.execute("BEGIN IMMEDIATE")
        runs = [site.start(*BILL) for _ in range(6)]
        wait_until(lambda: all(map(site.log, runs)), "every run to start")
    assert_runs_shared_the_work(site, runs)


TICK_OFTEN = """
from portal.celery import app
entry = app.conf.beat_schedule["tick"]
entry["schedule"], entry["options"]["expires"] = 0.5, None
"""


@pytest.mark.services
def test_a_tick_does_not_wait_behind_a_runs_chunks(site, redis_server):
    abandon_run(site, redis_server)
    with site.rigged(TICK_OFTEN):
        beat = site.start("beat")
    with redis.Redis.from_url(redis_server.url) as client:
        wait_until(lambda: client.llen(QUEUE) + client.llen("kenshin-ticks") > CHUNKS, "a tick")
    site.kill(beat)
    site.worker(1)
    wait_until(lambda: site.count("core_job WHERE state = 'done'") and site.count("core_heartbeat"), "both")
    assert site.count("core_chunk, core_heartbeat WHERE finished_at > at") > 0
