from core import chores, clock
from core.models import Job
from tests.world import day


def test_the_daily_job_starts_by_itself_once_a_day_from_six(world, monkeypatch):
    started = []
    for today, hour in (("2025-03-01", 5), ("2025-03-01", 6), ("2025-03-01", 23), ("2025-03-04", 12)):
        world.today = day(today)
        monkeypatch.setattr(clock, "hour", lambda hour=hour: hour)
        assert chores.run(chores.often) == 0
        started.append(Job.objects.filter(kind="daily").count())
    assert started == [0, 1, 1, 2]
