"""Sending a customer something again, to the address now on record and free of charge."""

from datetime import date

from django.db import transaction

from billing.contracts.details import MAILING_CHANGED
from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract, PostalAddress
from billing.lifecycle.models import Application, Delivery
from billing.payments.collecting.mandate_notices import Event
from billing.payments.models import Mandate
from billing.statements.models import Statement
from billing.workflows import former_holders
from billing.workflows.correspondence import SLIP, Topic
from core import audit, paper
from core.errors import RefusalError
from core.models import OutboxMessage
from core.outbox import remedies
from core.outbox.kind import kind_of

RESENT = "再送"
MAIL, POST = "mail", "post"


class Resending:
    """`topic` is one of the contract's."""

    def __init__(self, contract: Contract, topic: Topic, today: date) -> None:
        self.contract, self.topic, self.today = contract, topic, today
        self.message = OutboxMessage.objects.filter(pk=topic.mail_key).first()

    @property
    def label(self) -> str:
        return paper.kinds[self.topic.letter].label

    def addresses(self) -> dict[str, str]:
        """Where it would go, by each way that it can. Refuses what is not to be sent at all."""
        self._require_still_true()
        found = {}
        is_inherited = former_holders.is_theirs(self.contract, self.message)
        if self.message and remedies.may_resend(self.message) and not is_inherited:
            found[MAIL] = kind_of(self.message.template).address(self.message)
        found[POST] = str(self._postal_address())
        return {way: address for way, address in found.items() if address}

    @transaction.atomic
    def send(self, *, way: str, actor: audit.Actor) -> None:
        lock_contract(self.contract.pk)
        if not (address := self.addresses().get(way)):
            raise RefusalError("この方法では送れません。宛先の登録を確かめてください。")
        if self.message and way == MAIL:
            remedies.resend(self.message.key, actor=actor)
        else:
            paper.queue_once(self.topic.letter, [self._letter_subject], again_if_printed=True)
        facts = {self.label: ("", self.topic.subject), "宛先": ("", address)}
        audit.record(actor, RESENT, self.contract, facts)

    def _postal_address(self) -> PostalAddress:
        if self.topic.kind == "application":  # its letter goes where the applicant asked
            return Application.objects.get(consent__key=self.topic.subject).postal_address
        return self.contract.postal_address_on(self.today)

    @property
    def _letter_subject(self) -> str:
        return kind_of(self.topic.kind).letter_subject(self.message) if self.message else self.topic.subject

    def _require_still_true(self) -> None:
        kind, subject = self.topic
        if hasattr(self.contract.customer, "erasure"):
            raise RefusalError("個人データを消去したお客さまには、送れません。")
        former_holders.refuse_theirs(self.contract, kind, self.message)
        if kind == "statement" and not Statement.objects.filter(pk=subject, bill__statement=subject).exists():
            raise RefusalError("この明細は、あとから訂正または取り消されました。最新の明細を送ってください。")
        if kind == "delivery" and Delivery.objects.filter(key=subject).exclude(held="").exists():
            raise RefusalError("この書面は保留中です。内容がそろうと、自動で送ります。")
        if self._is_outdated():
            raise RefusalError("そのあとに変更があったため、このお知らせは、いまの内容と合いません。")
        if not paper.kinds[self.topic.letter].draw([self._letter_subject], self.today):
            if kind == SLIP:
                raise RefusalError("このご請求は、お支払い済みか、引落しや決済の結果を待っています。")
            raise RefusalError("お支払いや変更が済んでいるため、このお知らせはもう必要ありません。")

    def _is_outdated(self) -> bool:
        kind, subject = self.topic
        if kind == MAILING_CHANGED and self.message:
            return self.message.context["address"] != str(self.contract.customer.mailing)
        if kind == "mandate" and subject.startswith(Event.REGISTERED):
            return Mandate.objects.filter(pk=int(subject.split(":")[1]), state=Mandate.State.ENDED).exists()
        return False
