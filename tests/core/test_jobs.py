from datetime import timedelta

import pytest
from django.utils import timezone

from core.jobs import control, work
from core.models import AuditEntry, Job
from tests.world import ACTOR


@pytest.fixture
def calls(db):
    made = []

    def handler(job, params):
        made.append(params["n"])
        AuditEntry.objects.create(actor="job", action="wrote", subject=str(params["n"]))
        if params["n"] in job.params["failing"]:
            raise ValueError("it broke")
        outcome = work.Outcome()
        outcome.counts["sum"] = params["n"]
        return outcome

    work.register({"test": handler})
    return made


def start(failing=()):
    return control.start(
        kind="test", title="t", params={"failing": failing}, chunks=[{"n": 1}, {"n": 2}], actor=ACTOR
    )


def test_a_chunk_that_is_delivered_twice_is_done_once(calls):
    first = start().chunks.earliest("pk")
    assert [work.work(first.pk), work.work(first.pk)] == [True, False]
    assert calls == [1]


def test_a_leased_chunk_is_taken_over_only_when_its_lease_ends(calls):
    job = start()
    job.chunks.update(leased_until=timezone.now() + timedelta(minutes=1))
    control.work_off()
    assert calls == []
    job.chunks.update(leased_until=timezone.now() - timedelta(seconds=1))
    assert control.finish(job).counts == {"sum": 3}


def test_working_off_begins_no_more_chunks_once_its_turn_is_over(calls):
    start()
    control.work_off(seconds=0)
    assert calls == [1]


def test_a_cancelled_job_resumes_where_it_stopped(calls):
    job = start()
    work.work(job.chunks.earliest("pk").pk)
    control.cancel(job, actor=ACTOR)
    control.work_off()
    assert calls == [1]
    control.resume(job, actor=ACTOR)
    control.finish(job)
    assert (calls, job.state) == ([1, 2], Job.State.DONE)


def test_a_chunk_that_keeps_failing_writes_nothing_and_fails_only_itself(calls):
    job = start(failing=[1])
    assert control.finish(job).counts == {"sum": 2}
    assert (job.state, calls.count(1)) == (Job.State.FAILED, work.MAX_ATTEMPTS)
    assert list(AuditEntry.objects.filter(action="wrote").values_list("subject", flat=True)) == ["2"]
