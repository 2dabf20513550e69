"""What is wrong with mail now."""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from django.conf import settings
from django.utils import timezone

from core.models import OutboxMessage

_TOO_LONG = timedelta(hours=1)


class Trouble(NamedTuple):
    code: Literal["mail_no_relay", "mail_relay_failing", "mail_delayed", "mail_undeliverable"]
    text: str  # for staff. It may quote the relay, so it is not for the public
    route: str = "admin:core_outboxmessage_changelist"
    since: datetime | None = None


def troubles() -> list[Trouble]:
    """A few reads of small indexes, however large the outbox is."""
    found = []
    if settings.SITE_URL.startswith("https://") and "filebased" in settings.EMAIL_BACKEND:
        found.append(Trouble("mail_no_relay", "メールサーバー（EMAIL_URL）が設定されていません。"))
    queued = OutboxMessage.objects.filter(state=OutboxMessage.State.QUEUED)
    oldest = queued.order_by("next_try_at").values_list("next_try_at", flat=True).first()
    if oldest and oldest < timezone.now() - _TOO_LONG:
        found.append(Trouble("mail_delayed", "送信予定を 1 時間以上過ぎたメールがあります。", since=oldest))
    return found
