"""What is wrong with mail now."""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from core.models import MailRelay, OutboxMessage
from core.models.outbox import Cause
from core.outbox import relay
from core.outbox.backends import NoRelayBackend
from core.outbox.queueing import undeliverable, waiting

_TOO_LONG = timedelta(hours=1)
_TOO_LONG_AT_ALL = timedelta(hours=27)  # even for a long mailing, or where only `daily` sends
_UNDER_WAY = timedelta(minutes=5)
_COUNT_LIMIT = 1000


class Trouble(NamedTuple):
    code: Literal["mail_no_relay", "mail_relay_failing", "mail_delayed", "mail_undeliverable"]
    text: str  # for staff. It may quote the relay, so it is not for the public
    route: str = "admin:mail_status"
    since: datetime | None = None


def troubles() -> list[Trouble]:
    """A few reads of small indexes, however large the outbox is."""
    known = relay.current()
    return [trouble for trouble in (_of_the_relay(known), _delayed(known), _undeliverable()) if trouble]


def how_many(messages: QuerySet[OutboxMessage]) -> str:
    count = messages.values("pk")[:_COUNT_LIMIT].count()
    return f"{count:,} 通以上" if count == _COUNT_LIMIT else f"{count} 通"


def _of_the_relay(known: MailRelay) -> Trouble | None:
    if settings.EMAIL_BACKEND.endswith(NoRelayBackend.__name__) or known.cause == Cause.NO_RELAY:
        text = f"{Cause.NO_RELAY.label}メールは送らずに保管しています。EMAIL_URL を設定して、再起動してください。"
        return Trouble("mail_no_relay", text, since=known.failing_since)
    if not known.failing_since:
        return None
    text = (
        f"{known.get_cause_display()}応答は「{known.error}」です。メールは保管してあり、直れば自動で送ります。"
        "EMAIL_URL、KENSHIN_MAIL_FROM と、メールサーバーの状態を確かめてください。"
    )
    return Trouble("mail_relay_failing", text, since=known.failing_since)


def _delayed(known: MailRelay) -> Trouble | None:
    now = timezone.now()
    is_under_way = known.accepted_at is not None and now - known.accepted_at < _UNDER_WAY
    limit = _TOO_LONG_AT_ALL if is_under_way or settings.DAILY_HOUR >= 24 else _TOO_LONG
    oldest = waiting().order_by("next_try_at").values_list("next_try_at", flat=True).first()
    if not oldest or now - oldest <= limit:
        return None
    text = (
        f"送信の予定を {limit // timedelta(hours=1)} 時間以上過ぎたメールがあります。"
        "定期処理（beat、serve または daily）とメールサーバーが動いているか、確かめてください。"
    )
    return Trouble("mail_delayed", text, since=oldest)


def _undeliverable() -> Trouble | None:
    oldest = undeliverable().order_by("queued_at").values_list("queued_at", flat=True).first()
    if not oldest:
        return None
    text = (
        f"届けられず、郵送にも切り替わっていないメールが {how_many(undeliverable())}あります。"
        "再送するか、別の方法で連絡して対応済みにしてください。"
    )
    return Trouble("mail_undeliverable", text, since=oldest)
