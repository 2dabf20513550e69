"""Recording that a delivery was mailed, posted or read."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Value
from django.db.models.functions import Concat
from django.utils import timezone

from billing.lifecycle.deliveries import mail_address
from billing.lifecycle.models import Delivery
from core import clock, outbox
from core.db.bulk import update_rows
from core.models import OutboxMessage


def confirm_mail() -> None:
    """Date the deliveries whose mail has gone, and note those that go by post instead."""
    waiting = Delivery.objects.filter(delivered_date=None, channel=Delivery.Channel.EMAIL)
    mail = OutboxMessage.objects.filter(key=Concat(Value("delivery:"), OuterRef("key")))
    ended = mail.exclude(state=OutboxMessage.State.QUEUED)
    while waiting.filter(Exists(ended)).exists():
        with transaction.atomic():
            keys = list(
                waiting.filter(Exists(ended)).select_for_update().values_list("key", flat=True)[:2000]
            )
            by_day: dict[date, list[str]] = {}
            posted = []
            for message in OutboxMessage.objects.filter(pk__in=[f"delivery:{name}" for name in keys]):
                if message.sent_at:
                    by_day.setdefault(message.sent_at.astimezone(clock.JAPAN).date(), []).append(
                        message.event
                    )
                else:
                    outbox.give_up(message)  # version 0.1.0 left a refused one without its letter
                    posted.append(message.event)
            waiting.filter(key__in=posted).update(channel=Delivery.Channel.PAPER)
            for day, names in by_day.items():
                mark_delivered(names, day)


def mark_delivered(keys: Sequence[str], day: date | None) -> None:
    Delivery.objects.filter(key__in=keys, delivered_date=None).update(delivered_date=day)


def mark_posted(keys: Sequence[str], day: date) -> None:
    """The address is recorded now, since the customer may have moved while the letter waited."""
    first_time = Delivery.objects.for_post(keys).filter(posted_to="")
    addresses = [(each.pk, str(each.contract.postal_address_on(day))) for each in first_time if each.contract]
    update_rows(Delivery, ("id", "posted_to"), addresses)
    waiting = Delivery.objects.undelivered().filter(key__in=keys)
    waiting.update(channel=Delivery.Channel.PAPER, delivered_date=day)


@transaction.atomic
def acknowledge(delivery: Delivery, *, user: Any, today: date) -> None:
    """Reading on the site counts as delivery only where mail would."""
    if (
        delivery.contract
        and not delivery.on_paper
        and mail_address(delivery.contract.customer, delivery.reason)
    ):
        mark_delivered([delivery.key], today)
    Delivery.objects.filter(pk=delivery.pk, acknowledged_at=None).update(
        acknowledged_at=timezone.now(), acknowledged_by=user
    )
