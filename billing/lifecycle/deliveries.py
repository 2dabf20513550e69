"""Giving documents to customers, once each, and keeping the proof."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import msgspec
from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, Value
from django.db.models.functions import Concat
from django.urls import reverse
from django.utils import timezone

from billing.contracts import terms
from billing.contracts.models import Contract, ContractQuerySet
from billing.lifecycle.models import Delivery
from billing.statements.display.printing import contract_letterhead
from core import blocks, clock, formats, outbox
from core.blocks import Block
from core.db.bulk import insert_rows
from core.language import in_japanese
from core.models import OutboxMessage
from tariffs.disclosures import drawing, editions
from tariffs.disclosures.models import DisclosureVersion
from tariffs.models import Plan
from tariffs.published import PublishedRates

LETTER = "delivery"
Details = Iterable[tuple[str, object]]


def key(reason: str, contract: Contract, event: object) -> str:
    return f"{reason}:{contract.pk}:{event}"


class _Waiting(NamedTuple):
    contract: Contract
    reason: str
    day: date
    details: Details
    version: DisclosureVersion | None


class Courier:
    """Collects deliveries and sends those that were never sent. The caller holds the contracts' locks."""

    def __init__(self, rates: PublishedRates | None = None) -> None:
        self._rates = rates or PublishedRates()
        self._documents: dict[object, tuple[int | None, str | None]] = {}
        self._waiting: dict[str, _Waiting] = {}

    def add(
        self,
        contract: Contract,
        reason: str,
        event: object,
        day: date,
        details: Details,
        version: DisclosureVersion | None = None,
    ) -> None:
        """The document is drawn as it stands on `day`. By default it is the plan's important matters."""
        self._waiting[key(reason, contract, event)] = _Waiting(contract, reason, day, details, version)

    def send(self) -> int:
        sent = set(Delivery.objects.filter(key__in=self._waiting).values_list("key", flat=True))
        rows, notices = [], []
        for name, (contract, reason, day, details, version) in self._waiting.items():
            if name in sent:
                continue
            customer = contract.customer
            version_id, digest = self._document(contract.plan_on(day).plan, day, version)
            pairs = [
                ["契約番号", contract.number],
                *([label, str(value)] for label, value in details if value),
            ]
            channel = Delivery.Channel.EMAIL if customer.email else Delivery.Channel.PAPER
            recipient = f"{customer.name}（{customer.email or contract.premises.address}）"
            rows.append(
                (
                    name,
                    contract.pk,
                    recipient,
                    str(reason),
                    version_id,
                    digest,
                    msgspec.json.encode(pairs).decode(),
                    channel.value,
                )
            )
            context = {
                "name": customer.name,
                "reason": reason,
                "details": pairs,
                "digest": digest,
                "contract": contract.number,
            }
            notices.append(outbox.Notice(f"delivery:{name}", customer.email, customer.language, context))
        insert_rows(
            Delivery,
            ("key", "contract", "recipient", "reason", "version", "copy", "details", "channel"),
            rows,
        )
        outbox.queue("delivery", notices)
        self._waiting = {}
        return len(rows)

    def _document(
        self, plan: Plan, day: date, version: DisclosureVersion | None
    ) -> tuple[int | None, str | None]:
        asked = (plan.pk, day, version)
        if asked not in self._documents:
            version = version or editions.important_matters(plan, day)
            if version:
                copy = drawing.keep(drawing.draw(version, day, self._rates))
                self._documents[asked] = (version.pk, copy.pk)
            else:
                self._documents[asked] = (None, None)
        return self._documents[asked]


@in_japanese()
def contract_details(contract: Contract, day: date) -> list[tuple[str, object]]:
    plan, two_years = contract.plan_on(day), terms.two_year_term(contract, day)
    return [
        ("ご契約名義", contract.customer.name),
        ("ご使用場所", contract.premises.address),
        ("供給地点特定番号", contract.supply_point),
        ("料金プラン", str(plan)),
        ("使用開始日", formats.day(contract.start_date)),
        ("契約期間", formats.period(terms.term_on(contract, day))),
        ("2年契約割引の期間", two_years and formats.period(two_years)),
        ("お支払方法", contract.get_payment_method_display()),
    ]


def never_given(today: date) -> ContractQuerySet:
    """Running contracts with no contract document on record, such as those taken over from elsewhere."""
    given = Delivery.objects.filter(contract=OuterRef("pk"), reason=Delivery.Reason.CONTRACT)
    return Contract.objects.running(today).filter(~Exists(given))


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
    waiting = Delivery.objects.filter(key__in=keys, delivered_date=None)
    waiting.update(channel=Delivery.Channel.PAPER, delivered_date=day)


@transaction.atomic
def acknowledge(delivery: Delivery, *, user: Any, today: date) -> None:
    mark_delivered([delivery.key], today)
    Delivery.objects.filter(pk=delivery.pk, acknowledged_at=None).update(
        acknowledged_at=timezone.now(), acknowledged_by=user
    )


def letters(keys: Sequence[str], day: date) -> list[list[Block]]:
    found = Delivery.objects.filter(key__in=keys).select_related("copy", "contract__premises__customer")
    return [
        delivery_blocks(each, day)
        for each in found.prefetch_related("contract__plans__plan__retailer").order_by("pk")
    ]


@in_japanese()
def delivery_blocks(delivery: Delivery, day: date) -> list[Block]:
    title, contract = str(delivery), delivery.contract
    found = [
        contract_letterhead(title, contract, day) if contract else blocks.heading(title, 1),
        blocks.facts(delivery.details),
    ]
    if delivery.copy and delivery.needs_reading:
        found += drawing.read(delivery.copy).blocks
    elif delivery.copy:
        address = settings.SITE_URL + reverse("disclosure_copy", args=[delivery.copy_id])
        found.append(blocks.note(f"重要事項の全文は、こちらでご覧いただけます。{address}"))
    return found
