"""The mail and letters of some contracts. Neither table names a contract, so they are found by their keys."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from django.db.models import Q

from billing.contracts.details import MAILING_CHANGED
from billing.contracts.models import Contract
from billing.lifecycle.models import Delivery, Request, State
from billing.payments.agreements.notices import KIND as AGREEMENT
from billing.payments.collecting.mandate_notices import Event
from billing.payments.models import Collection, Mandate
from billing.statements.models import Statement
from core.admin.base import starts_with
from core.models import Letter, OutboxMessage
from core.outbox.kind import kind_of

SLIP = "slip"  # it has no mail
_APPLICATION = "application"  # its mail is keyed as a delivery
# The subjects of these go on after the part that is known here.
_OPEN_ENDED = ("reminder", "surplus", "mandate", AGREEMENT, MAILING_CHANGED)


class Topic(NamedTuple):
    """One thing that a customer is told, by mail, on paper or both."""

    kind: str  # the template of its mail, or `SLIP`
    subject: str  # its mail's event, or its letter's subject

    @classmethod
    def of_delivery(cls, key: str) -> "Topic":
        return cls(_APPLICATION if key.startswith(_APPLICATION) else "delivery", key)

    @property
    def letter(self) -> str:
        return SLIP if self.kind == SLIP else kind_of(self.kind).letter

    @property
    def mail_key(self) -> str:
        return f"{'delivery' if self.kind == _APPLICATION else self.kind}:{self.subject}"


class Correspondence:
    """It takes the same number of queries, however long the contracts have run."""

    def __init__(self, contracts: Sequence[Contract]) -> None:
        by_id = {contract.pk: contract for contract in contracts}
        self._owners = {topic: by_id[pk] for topic, pk in _topics(list(by_id))}

    def _contract_of(self, topic: Topic) -> Contract | None:
        subject = topic.subject
        while subject:
            if contract := self._owners.get(Topic(topic.kind, subject)):
                return contract
            subject = subject.rpartition(":")[0] if topic.kind in _OPEN_ENDED else ""
        return None

    def has(self, topic: Topic) -> bool:
        """Whether it was sent about these contracts. Any bill can have a slip, though it has had none."""
        if topic.kind in (SLIP, "statement", "delivery", _APPLICATION):
            return topic in self._owners
        return any(each == topic for _row, each, _contract in [*self.mail(), *self.letters()])

    def mail(self) -> list[tuple[OutboxMessage, Topic, Contract]]:
        keys = {topic: topic.mail_key for topic in self._owners if topic.kind != SLIP}
        found = OutboxMessage.objects.filter(_named("key", keys))
        topics = [(message, Topic(message.template, message.event)) for message in found]
        return [(row, topic, contract) for row, topic in topics if (contract := self._contract_of(topic))]

    def letters(self) -> list[tuple[Letter, Topic, Contract]]:
        kinds = {topic.letter: topic.kind for topic in self._owners}
        subjects = {topic: topic.subject for topic in self._owners}
        found = Letter.objects.filter(_named("subject", subjects)).select_related("batch").order_by("pk")
        topics = [(letter, Topic(kinds.get(letter.kind, ""), letter.subject)) for letter in found]
        return [(row, topic, contract) for row, topic in topics if (contract := self._contract_of(topic))]


def _named(field: str, names: dict[Topic, str]) -> Q:
    starts = {f"{name}:" for topic, name in names.items() if topic.kind in _OPEN_ENDED}
    return reduce(
        or_, (starts_with(field, start) for start in starts), Q(**{f"{field}__in": set(names.values())})
    )


def _topics(ids: list[int]) -> Iterator[tuple[Topic, int]]:
    """All that may have been sent, each with its contract's id."""
    for pk in ids:
        yield Topic("reminder", str(pk)), pk
        yield Topic(AGREEMENT, str(pk)), pk
        yield Topic(MAILING_CHANGED, str(pk)), pk
    revised = set()
    statements = Statement.objects.filter(bill__contract__in=ids)
    for number, bill, revision, pk in statements.values_list("pk", "bill", "revision", "bill__contract"):
        yield Topic("statement", number), pk
        yield Topic(SLIP, bill), pk
        if revision > 1:
            revised.add(bill)
    for own, bill, pk in Collection.objects.filter(contract__in=ids).values_list(
        "pk", "bill_number", "contract"
    ):
        yield Topic("uncollected", str(own)), pk
        if bill in revised:
            yield Topic("surplus", str(own)), pk
    for own, pk in Mandate.objects.filter(contract__in=ids).values_list("pk", "contract"):
        for event in Event.values:
            yield Topic("mandate", f"{event}:{own}"), pk
    for key, pk in Delivery.objects.filter(contract__in=ids).values_list("key", "contract"):
        yield Topic.of_delivery(key), pk
    for own, pk in Request.objects.filter(contract__in=ids, state=State.DECLINED).values_list(
        "pk", "contract"
    ):
        yield Topic("declined", f"request:{own}"), pk
