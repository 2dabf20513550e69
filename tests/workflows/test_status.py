from datetime import datetime, timedelta

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.urls import reverse
from django.utils import timezone

from billing.workflows import daily, status
from core import chores, clock
from core.jobs import control, work
from core.models import Job
from portal import roles
from portal.celery import tick
from tests.world import ACTOR


class Time:
    """It begins at 10:00 on 1 December, just after `setup`."""

    def __init__(self):
        self.now = datetime(2026, 12, 1, 10, tzinfo=clock.JAPAN)

    def passes(self, **length):
        self.now += timedelta(**length)


@pytest.fixture
def time(world, monkeypatch):
    made = Time()
    monkeypatch.setattr(timezone, "now", lambda: made.now)
    MigrationRecorder(connection).migration_qs.update(applied=made.now)
    return made


@pytest.fixture
def cron(time, settings):
    settings.DAILY_HOUR = 24


def codes():
    return [fault.code for fault in status.faults()]


def start(time, kind="test", chunks=1, **params):
    def handler(job, chunk):
        if job.title == "broken":
            raise ValueError("it broke")
        return work.Outcome()

    work.register({"test": handler})
    job = control.start(kind=kind, title="sound", params=params, chunks=[{}] * chunks, actor=ACTOR)
    Job.objects.filter(pk=job.pk).update(started_at=time.now)
    return job


def fail(job):
    Job.objects.filter(pk=job.pk).update(title="broken")
    control.finish(job)
    return job


@pytest.mark.parametrize("role", roles.GRANTS)
def test_every_role_sees_that_the_scheduler_is_silent_until_it_runs(world, time, client, role):
    client.force_login(world.staff("clerk", role))
    page = client.get("/admin/").text
    assert ("定期処理が動いていません" in page, "kenshin serve を起動し直して" in page) == (True, True)
    tick()
    assert "対応が必要な障害" not in client.get("/admin/").text


def test_monitoring_and_the_command_tell_of_a_scheduler_silent_for_five_minutes(world, time, client):
    tick()
    time.passes(minutes=4)
    answer = client.get("/statusz")
    assert (answer.status_code, answer.json()) == (200, {"status": "ok", "faults": []})
    assert world.run("status").out == "ok\n"
    time.passes(minutes=1)
    answer = client.get("/statusz")
    assert (answer.status_code, answer.json()) == (503, {"status": "failing", "faults": ["scheduler_silent"]})
    line = world.run("status", fails=True).out
    assert (line.startswith("scheduler_silent: 定期処理"), "2026-12-01 10:00" in line) == (True, True)


def test_having_no_relay_is_a_fault_that_staff_see(world, cron, client, settings):
    settings.EMAIL_BACKEND = "core.outbox.backends.NoRelayBackend"
    assert client.get("/statusz").json()["faults"] == ["mail_no_relay"]
    client.force_login(world.staff("editor", roles.EDITOR))
    page = client.get("/admin/").text
    assert ("EMAIL_URL" in page, reverse("admin:mail_status") in page) == (True, False)


def test_an_installation_run_from_cron_is_alarmed_only_by_a_day_that_was_missed(world, cron, time):
    time.passes(hours=19)  # 05:00 on the 2nd, before cron's first run
    assert codes() == []
    world.run("daily")
    time.passes(hours=45)  # 02:00 on the 4th
    assert codes() == []
    time.passes(hours=1)
    assert codes() == ["daily_late"]
    world.run("daily")
    assert codes() == []


def test_the_daily_job_is_late_three_hours_after_its_hour_but_not_in_the_demo(time, settings):
    time.passes(hours=22, minutes=59)
    chores.note_heartbeat()
    assert codes() == []
    time.passes(minutes=1)  # 09:00
    assert codes() == ["daily_late"]
    settings.DEMO = True
    assert codes() == []


def test_a_job_is_stuck_when_nothing_has_moved_for_a_quarter_of_an_hour(cron, time):
    ahead, behind = start(time, chunks=2), start(time)
    time.passes(minutes=14)
    assert codes() == []
    work.work(ahead.chunks.earliest("pk").pk)
    time.passes(minutes=14)
    assert codes() == []
    time.passes(minutes=2)
    assert codes() == ["job_stuck"]
    for job in (ahead, behind):
        control.cancel(job, actor=ACTOR)
    control.resume(behind, actor=ACTOR)
    assert codes() == []


def test_a_job_whose_process_died_just_after_its_last_chunk_is_closed_by_the_chores(cron, time):
    job = start(time)
    job.chunks.update(state="done", finished_at=time.now)
    time.passes(minutes=16)
    assert codes() == ["job_stuck"]
    chores.run(chores.often)
    assert codes() == []


def test_a_failed_job_is_a_fault_until_the_same_work_is_done(cron, time):
    fail(start(time, month="July"))
    control.finish(start(time, month="August"))
    assert codes() == ["job_failed"]
    control.finish(start(time, month="July"))
    assert codes() == []


def test_a_failed_daily_job_is_made_good_by_the_next_days(world, cron, time):
    yesterdays = start(time, daily.KIND, today="2026-11-30")
    Job.FAIL.apply(Job.objects.filter(pk=yesterdays.pk))
    assert codes() == ["job_failed"]
    world.run("daily")
    assert codes() == []


def test_staff_can_give_up_a_failed_job(world, cron, time, client):
    job = start(time, daily.KIND)
    Job.FAIL.apply(Job.objects.filter(pk=job.pk))
    client.force_login(world.staff("clerk", roles.OPERATOR))
    assert "/admin/core/job/?state__exact=failed" in client.get("/admin/").text
    assert "再開せずに中止する" in client.get(f"/admin/jobs/{job.pk}/").text
    client.post(f"/admin/jobs/{job.pk}/", {"cancel": ""})
    assert codes() == []


def test_a_chore_is_a_fault_once_it_has_failed_for_five_minutes_and_until_it_works(cron, time, monkeypatch):
    outcomes = [None, OSError(), OSError()]

    def sweep():
        if error := outcomes.pop():
            raise error

    monkeypatch.setattr(chores, "often", [sweep])
    chores.run(chores.often)
    assert codes() == []
    time.passes(minutes=6)
    chores.run(chores.often)
    assert [(fault.code, "sweep" in fault.text) for fault in status.faults()] == [("chore_failing", True)]
    chores.run(chores.often)
    assert codes() == []
