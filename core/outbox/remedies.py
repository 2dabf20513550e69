"""What staff can do about a message. Each is audited."""

from datetime import date

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from core import audit, paper
from core.errors import RefusalError
from core.models import OutboxMessage
from core.models.outbox import SECRET
from core.outbox import composing, sending
from core.outbox.kind import kind_of
from core.outbox.queueing import undeliverable

State = OutboxMessage.State


def may_resend(message: OutboxMessage) -> bool:
    return not message.has_secret and message.state != State.UNNEEDED


def may_post(message: OutboxMessage) -> bool:
    return bool(kind_of(message.template).letter) and message.state != State.UNNEEDED


@transaction.atomic
def resend(key: str, *, actor: audit.Actor) -> None:
    """To today's address, with today's figures."""
    message = _locked(key)
    if message.has_secret:
        raise RefusalError("リンクやコードを含むメールは、再送できません。新しく発行してください。")
    kind_of(message.template).check_repeat(message, True)
    before = message.recipient
    _require_still_true(message)
    if not message.recipient:
        raise RefusalError(
            "メールアドレスが登録されていないか、この書面に必要な電子交付の同意がありません。登録するか、郵送してください。"
        )
    _queue_again(OutboxMessage.objects.filter(pk=key), recipient=message.recipient)
    audit.record(actor, "メールの再送", message, {"宛先": (before, message.recipient)})
    sending.try_on_commit(key)


@transaction.atomic
def resend_undeliverable(*, since: date | None, actor: audit.Actor) -> int:
    failed = undeliverable().exclude(context__has_key=SECRET)
    if since:
        failed = failed.filter(queued_at__date__gte=since)
    barred = [message.pk for message in failed.iterator() if not _may_repeat(message)]
    count = _queue_again(failed.exclude(pk__in=barred))
    if not count:
        raise RefusalError("再送できる不達のメールはありません。")
    audit.record(
        actor, "メールの再送", "不達のメール", {"通数": ("", count), "登録日": ("", since or "すべて")}
    )
    return count


@transaction.atomic
def post(key: str, *, actor: audit.Actor) -> None:
    """Even if the letter has been posted before, since staff may know that it never came."""
    message = _locked(key)
    kind = kind_of(message.template)
    if not kind.letter:
        raise RefusalError("このメールには、代わりに郵送できる書面がありません。")
    kind.check_repeat(message, False)
    _require_still_true(message)
    paper.queue_once(kind.letter, [kind.letter_subject(message)], again_if_printed=True)
    OutboxMessage.objects.filter(pk=key).update(state=State.PAPER)
    audit.record(actor, "メールを郵送に切替", message)


@transaction.atomic
def dismiss(key: str | None, *, actor: audit.Actor, reason: str) -> None:
    """Take one undeliverable message, or all of them, off the staff's list."""
    rows = undeliverable().filter(pk=key) if key else undeliverable()
    if not (count := rows.update(state=State.DISMISSED)):
        raise RefusalError("対応を待っている不達のメールはありません。")
    subject = OutboxMessage(key=key) if key else "不達のメール"
    audit.record(actor, "不達メールの対応", subject, {"通数": ("", count)}, reason)


def try_relay(*, actor: audit.Actor) -> int:
    """One connection, however lately the last one failed. Returns how many messages went."""
    audit.record(actor, "メールサーバーの確認", "メールサーバー")
    return sending.deliver(seconds=0, insist=True)


def _locked(key: str) -> OutboxMessage:
    return OutboxMessage.objects.select_for_update().get(pk=key)


def _may_repeat(message: OutboxMessage) -> bool:
    try:
        kind_of(message.template).check_repeat(message, True)
    except RefusalError:
        return False
    return True


def _require_still_true(message: OutboxMessage) -> None:
    if not composing.bring_up_to_date(message):
        raise RefusalError("お支払いや変更が済んでいるため、このお知らせはもう必要ありません。")


def _queue_again(rows: QuerySet[OutboxMessage], **values: str) -> int:
    return rows.update(
        state=State.QUEUED,
        next_try_at=timezone.now(),
        resends=F("resends") + 1,
        attempts=0,
        refused_since=None,
        cause="",
        error="",
        **values,
    )
