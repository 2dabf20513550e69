"""What is wrong with the installation now, for the console, `/statusz` and `kenshin status`."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.workflows import daily
from core import chores, clock, outbox, redis_link
from core.models import Chunk, Job

_SILENT_AFTER = timedelta(minutes=5)
_CHORE_FAILING_FOR = timedelta(minutes=5)
_STUCK_AFTER = timedelta(minutes=15)
_DAILY_LATE_AFTER = timedelta(hours=3)


class Fault(NamedTuple):
    code: str  # monitoring depends on it, and it is all that is shown without signing in
    text: str
    remedy: str = ""
    since: datetime | None = None
    url: str = ""  # the console's page for it
    permission: str = ""  # which that page needs


def faults() -> list[Fault]:
    """Causes come before their effects."""
    now = timezone.now()
    return [
        *redis_down(),
        *silent_scheduler(now),
        *_failing_chores(now),
        *_late_daily_job(now),
        *_stuck_jobs(now),
        *_failed_jobs(),
        *_mail(),
    ]


def redis_down() -> Iterator[Fault]:
    if settings.REDIS_URL and not redis_link.answers():
        yield Fault(
            "redis_down",
            _("Redis を使えません。画面は使えますが、請求などの実行とメールの送信は復旧まで待ちます。"),
            _("Redis を起動し、REDIS_URL と証明書を確認してください。復旧すると自動で再開します。"),
        )


def silent_scheduler(now: datetime) -> Iterator[Fault]:
    if settings.DAILY_HOUR >= 24:  # left to cron, whose silence shows as a late daily job
        return
    last = chores.last_heartbeat()
    if last and now - last < _SILENT_AFTER:
        return
    if settings.REDIS_URL:
        remedy = _(
            "kenshin beat と kenshin worker を起動してください。cron で kenshin daily を実行している場合は、KENSHIN_DAILY_HOUR=24 を設定します。"
        )
    else:
        remedy = _("kenshin serve を起動し直してください。")
    text = _("定期処理が動いていません。メールの送信と日次処理が止まっています。")
    yield Fault("scheduler_silent", text, remedy, last)


def _failing_chores(now: datetime) -> Iterator[Fault]:
    if failing := list(chores.failing().filter(since__lt=now - _CHORE_FAILING_FOR)):
        yield Fault(
            "chore_failing",
            _("定期処理の一部が失敗し続けています（%(names)s）。") % {"names": ", ".join(map(str, failing))},
            _("サーバーのログで原因を確認してください。原因がなくなれば、自動で再開します。"),
            failing[0].since,
        )


def _late_daily_job(now: datetime) -> Iterator[Fault]:
    if settings.DEMO:  # it runs only while someone tries it
        return
    allowed = timedelta(hours=min(settings.DAILY_HOUR, 24)) + _DAILY_LATE_AFTER
    day = (now - allowed).astimezone(clock.JAPAN).date()  # the latest whose job should be done by now
    midnight = datetime.combine(day, time.min, clock.JAPAN)
    if Job.objects.filter(kind=daily.KIND, state=Job.State.DONE, finished_at__gte=midnight).exists():
        return
    was_installed = MigrationRecorder(connection).migration_qs.filter(applied__lt=midnight).exists()
    if was_installed:
        yield Fault(
            "daily_late",
            _("日次処理が完了していません。契約の更新、お知らせ、督促が遅れています。"),
            _("「日次処理をいま実行」か kenshin daily で実行してください。遅れた分もまとめて処理します。"),
            midnight + allowed,
            reverse("admin:run_daily"),
            "operations.add_delivery",
        )


def _stuck_jobs(now: datetime) -> Iterator[Fault]:
    """A job that waits its turn behind one that moves is not stuck."""
    lately = now - _STUCK_AFTER
    running = Job.objects.filter(state=Job.State.RUNNING)
    old = running.annotate(begun_at=Coalesce("resumed_at", "started_at")).filter(begun_at__lt=lately)
    if not old.exists():
        return
    active = Job.objects.filter(Q(state=Job.State.RUNNING) | Q(finished_at__gte=lately))
    if Chunk.objects.filter(job__in=active, finished_at__gte=lately).exists():
        return
    text = _("15 分以上進んでいない実行が %(count)s 件あります。") % {"count": old.count()}
    if settings.REDIS_URL:
        remedy = _("kenshin worker と kenshin beat を確認してください。起動すると、続きから再開します。")
    else:
        remedy = _("kenshin serve を起動し直してください。")
    yield Fault("job_stuck", text, remedy, None, _list_of(Job.State.RUNNING), "core.view_job")


def _failed_jobs() -> Iterator[Fault]:
    if failed := list(_not_done_since().order_by("pk").values_list("finished_at", flat=True)):
        yield Fault(
            "job_failed",
            _("失敗したままの実行が %(count)s 件あります。") % {"count": len(failed)},
            _("「実行の履歴」で原因を確認し、再開するか中止してください。"),
            failed[0],
            _list_of(Job.State.FAILED),
            "core.view_job",
        )


def _not_done_since() -> QuerySet[Job]:
    """Failed jobs, but for those that were started anew and completed. Any daily job catches up on all."""
    later = Job.objects.filter(state=Job.State.DONE, kind=OuterRef("kind"), pk__gt=OuterRef("pk"))
    same_work = later.filter(Q(kind=daily.KIND) | Q(params=OuterRef("params")))
    return Job.objects.filter(~Exists(same_work), state=Job.State.FAILED)


def _list_of(state: str) -> str:
    return reverse("admin:core_job_changelist", query={"state__exact": state})


def _mail() -> Iterator[Fault]:
    for trouble in outbox.troubles():
        headline, stop, rest = trouble.text.partition("。")
        url = reverse(trouble.route)
        yield Fault(trouble.code, headline + stop, rest, trouble.since, url, "core.view_outboxmessage")
