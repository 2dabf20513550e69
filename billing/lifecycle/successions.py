"""Passing a holder's contracts to a successor (承継), and stopping what was personal to the holder.

The successor is a new customer, since one customer number is one person. Whole homes pass, so that gas and
electricity stay paired.
"""

from collections.abc import Collection
from datetime import date

from django.db import transaction

from billing.contracts import access, amendments, consents, notice_address, pairing
from billing.contracts.locks import lock_contracts
from billing.contracts.models import Access, Contract, ContractQuerySet, Customer, Premises
from billing.lifecycle.deliveries import Courier, contract_details
from billing.lifecycle.models import Delivery, Request, State, Succession
from billing.payments.collecting import in_flight, mandates
from core import audit, formats
from core.db.locks import lock
from core.errors import RefusalError
from core.language import in_japanese
from core.models import User
from tariffs.models import PaymentMethod

SUCCEEDED, DIED = "承継", "死亡の連絡"


def contracts_of(customer: Customer) -> ContractQuerySet:
    return Contract.objects.filter(premises__customer=customer)


def warnings(contracts: ContractQuerySet) -> list[str]:
    """What a succession cannot stop, and staff must see to."""
    found = [
        f"契約 {sent.request.contract} の {formats.yen(sent.request.amount)} は、{sent.request.batch} で請求済みです。"
        "前の名義人から収納されないようにするには、金融機関などの依頼先に連絡してください。"
        for sent in in_flight.sent_requests(list(contracts.values_list("pk", flat=True)))
    ]
    for request in Request.objects.filter(contract__in=contracts, state=State.OPEN):
        found.append(
            f"契約 {request.contract} に、未処理の手続き「{request.get_kind_display()}」があります。"
            "進めてよいか、引き継ぐ方に確かめてください。"
        )
    return found


@transaction.atomic
@in_japanese()
def report_death(
    holder: Customer,
    *,
    day: date,
    checked: str,
    kept_logins: Collection[User],
    today: date,
    actor: audit.Actor,
) -> None:
    """The contracts stay in the holder's name, paid by slip, until a successor is known."""
    lock("importing")
    if Succession.objects.deceased([holder.pk]):
        raise RefusalError(
            "死亡の連絡は、すでに登録されています。引き継ぐ方が決まったら、承継を登録してください。"
        )
    record = Succession(holder=holder, cause=Succession.Cause.DEATH, date=day, checked=checked)
    _record(record, DIED, today, actor)
    _release(contracts_of(holder), record, kept_logins, today, actor)


@transaction.atomic
@in_japanese()
def succeed(
    record: Succession,
    successor: Customer,
    *,
    homes: Collection[Premises],
    kept_logins: Collection[User],
    today: date,
    actor: audit.Actor,
) -> None:
    """`record` and `successor` are unsaved."""
    lock("importing")
    holder = record.holder
    if holder.premises.filter(pk__in=[home.pk for home in homes]).count() != len(homes):
        raise RefusalError("このご使用場所は、すでに承継されています。")
    if Customer.objects.filter(number=successor.number).exists():
        raise RefusalError(
            f"お客さま番号 {successor.number} は、すでに使われています。新しい番号を付けてください。"
        )
    successor.save()
    record.successor = successor
    _record(record, SUCCEEDED, today, actor)
    contracts = Contract.objects.filter(premises__in=homes)
    _release(contracts, record, kept_logins, today, actor)
    for contract in contracts.exclude(forwarding_address=""):
        amendments.change_fields(
            contract, actor=actor, action=SUCCEEDED, forwarding_postal_code="", forwarding_address=""
        )
    _keep_from_successor(contracts, today)
    Premises.objects.filter(joined_to__in=homes).update(customer=successor)
    Premises.objects.filter(pk__in=[home.pk for home in homes]).update(customer=successor)
    pairing.refresh([holder.pk, successor.pk])
    _tell_successor(contracts, record, today)


def _record(record: Succession, action: str, today: date, actor: audit.Actor) -> None:
    if record.date > today:
        raise RefusalError("今日までの日付にしてください。先の日付の承継は、その日になってから登録します。")
    record.save()
    facts = {label: ("", value) for label, value in audit.snapshot(record).items() if value}
    for customer in filter(None, (record.holder, record.successor)):
        audit.record(actor, action, customer, facts, record.checked)


def _release(
    contracts: ContractQuerySet,
    record: Succession,
    kept_logins: Collection[User],
    today: date,
    actor: audit.Actor,
) -> None:
    """End the holder's ways of paying for these contracts, of seeing them, and of hearing about them."""
    reason = record.get_cause_display()
    lock_contracts(contracts)
    for contract in contracts.in_detail():
        mandates.end_for_former_holder(contract, today=today, actor=actor, reason=reason)
    for row in Access.objects.filter(contract__in=contracts, withdrawn_at=None).exclude(user__in=kept_logins):
        access.withdraw(row, actor=actor, reason=reason)
    # A request's answer is mailed to the login that made it.
    asked = Request.objects.filter(contract__in=contracts, state=State.OPEN, by_staff=False)
    asked.exclude(user__in=kept_logins).update(user=None)
    notice_address.void_link_codes(record.holder)
    if record.cause == Succession.Cause.DEATH:
        _clear_personal_details(record.holder, reason, today, actor)


def _keep_from_successor(contracts: ContractQuerySet, today: date) -> None:
    """The holder's new address and phone, and their own letters, which would now be addressed to another."""
    waiting = Request.objects.filter(contract__in=contracts, state=State.OPEN)
    waiting.update(forwarding_postal_code="", forwarding_address="", phone="")
    unposted = Delivery.objects.undelivered().filter(contract__in=contracts)
    personal = (Delivery.Reason.ACKNOWLEDGEMENT, Delivery.Reason.TERMINATION, Delivery.Reason.END)
    unposted.filter(reason__in=personal).update(withdrawn_date=today)


def _clear_personal_details(holder: Customer, reason: str, today: date, actor: audit.Actor) -> None:
    """Unlike an ordinary change of address, this is not told to the old mailbox."""
    holder.refresh_from_db()
    before = audit.snapshot(holder)
    holder.email = holder.phone = holder.mailing_postal_code = holder.mailing_address = ""
    holder.save()
    if differences := audit.differences(before, audit.snapshot(holder)):
        audit.record(actor, audit.CHANGED, holder, differences, reason)
    for consent in consents.Consent:
        consents.withdraw(holder, consent, day=today, how=reason, actor=actor)


def _tell_successor(contracts: ContractQuerySet, record: Succession, today: date) -> None:
    courier = Courier()
    for contract in contracts.running(today).in_detail() or contracts.in_detail():
        details: list[tuple[str, object]] = [
            ("これまでのご名義", record.holder.name),
            ("引き継いだ日", formats.day(record.date)),
            *contract_details(contract, today),
            ("解約日", contract.end_date and formats.day(contract.end_date)),
        ]
        if contract.payment_method == PaymentMethod.SLIP:
            paying = "これまでのご名義の口座やカードは使いません。未払いの分も、振込用紙でお支払いください。お支払方法は、お申出により変更できます。"
            details.append(("お支払いについて", paying))
        courier.add(contract, Delivery.Reason.SUCCESSION, record.pk, today, details, on_paper=True)
    courier.send()
