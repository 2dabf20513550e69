"""All that has passed between the retailer and one customer, newest first, in a fixed number of queries."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from functools import reduce
from operator import or_
from typing import NamedTuple

from django.db.models import Q

from billing.contracts.models import Access, Contract, Customer, Invitation, LinkCode
from billing.ledger.position import Position, positions
from billing.lifecycle.models import Delivery, Request
from billing.payments.models import Payment
from billing.statements.models import Statement
from billing.workflows.correspondence import SLIP, Correspondence, Topic
from billing.workflows.invitations.standing import KIND as INVITATION
from core import clock, formats, paper
from core.admin.base import link
from core.models import Letter, OutboxMessage
from core.outbox import queueing
from core.outbox.kind import kind_of

KINDS = BILL, PAYMENT, MAIL, LETTER, REQUEST, DOCUMENT, NOTE = (
    "請求",
    "入金",
    "メール",
    "郵送",
    "手続き",
    "書面",
    "通話メモ",
)
_ABOUT_A_LOGIN = ("account", "login_changed", "address_changed")
_LOGIN_MAIL_SHOWN = 50
_FAILED = (OutboxMessage.State.REJECTED, OutboxMessage.State.DISMISSED, OutboxMessage.State.NO_ADDRESS)


class Event(NamedTuple):
    when: date  # a `datetime`, where the time is known
    kind: str
    text: str
    contract: Contract | None = None
    detail: str = ""
    state: str = ""
    needs_attention: bool = False
    links: Sequence[tuple[object, ...]] = ()  # arguments of `link`, which is called only for those shown

    @property
    def has_time(self) -> bool:
        return isinstance(self.when, datetime)

    @property
    def actions(self) -> list[str]:
        return [link(str(route), *rest) for route, *rest in self.links]

    @property
    def moment(self) -> datetime:
        if isinstance(self.when, datetime):
            return self.when
        # A letter follows whatever it tells of.
        return datetime.combine(self.when, time.max if self.kind == LETTER else time.min, clock.JAPAN)


def events(customer: Customer, contracts: Sequence[Contract]) -> list[Event]:
    by_id = {contract.pk: contract for contract in contracts}
    sent = Correspondence(contracts)
    statements, owing = _statements(by_id), positions(list(by_id))
    deliveries = list(Delivery.objects.filter(contract__in=by_id).defer("details", "content").order_by("pk"))
    invitations = list(Invitation.objects.filter(customer=customer))
    names = {each.key: str(each) for each in deliveries}
    for each in statements:
        names[each.number] = names[each.bill_id] = formats.billing_month(each.month)
    found = [
        *(_bill(each, by_id[each.bill.contract_id], owing[each.bill.contract_id]) for each in statements),
        *_payments(by_id),
        *_requests(by_id),
        *(_document(each, by_id[each.contract_id or 0]) for each in deliveries),
        *(_mail(row, names.get(topic.subject, ""), topic, contract) for row, topic, contract in sent.mail()),
        *(_mail(row) for row in _sign_in_mail(customer, by_id, invitations)),
        *_invitation_letters(invitations),
        *(_letter(row, names.get(topic.subject, ""), topic, owner) for row, topic, owner in sent.letters()),
        *(
            Event(note.written_at, NOTE, note.text or "（消去済み）", detail=note.author)
            for note in customer.call_notes.order_by("pk")
        ),
    ]
    return sorted(found, key=lambda event: event.moment)[::-1]


def _resend(contract: Contract, topic: Topic, text: str = "再送") -> tuple[object, ...]:
    return ("resend", text, contract.number, *topic)


def _statements(by_id: dict[int, Contract]) -> list[Statement]:
    found = Statement.objects.filter(bill__contract__in=by_id).select_related("bill")
    return list(found.defer("inputs", "result").order_by("pk"))


def _bill(statement: Statement, contract: Contract, position: Position) -> Event:
    number, is_latest = statement.number, statement.bill.statement_id == statement.number
    owed = position.owed_on(statement.bill_id) if is_latest else 0
    links: list[tuple[object, ...]] = [
        ("statement_page", "明細", number),
        ("customers_eye", "お客さまの画面", contract.premises.customer_id, f"statements/{number}/"),
    ]
    if is_latest:
        links.append(_resend(contract, Topic("statement", number)))
    if owed:
        links.append(_resend(contract, Topic(SLIP, statement.bill_id), "振込用紙を送る"))
    if statement.cancels:
        state = "取消"
    elif not is_latest:
        state = "のちに訂正"
    else:
        state = f"未払い {formats.yen(owed)}" if owed else "未払いなし"
    text = f"{formats.billing_month(statement.month)} {formats.yen(statement.total)}"
    if statement.revision > 1:
        text += f"（第{statement.revision}版）"
    detail = f"期日 {formats.day(statement.due_date)}" if statement.due_date and not statement.cancels else ""
    return Event(statement.issued_date, BILL, text, contract, detail, state, links=links)


def _payments(by_id: dict[int, Contract]) -> Iterator[Event]:
    for payment in Payment.objects.filter(contract__in=by_id).order_by("pk"):
        yield Event(
            payment.date,
            PAYMENT,
            f"{payment.get_method_display()} {formats.yen(payment.amount)}",
            by_id[payment.contract_id or 0],
            state=payment.get_state_display(),
            needs_attention=payment.state == Payment.State.REVERSED,
            links=[("payments_payment_change", "詳細", payment.pk)],
        )


def _requests(by_id: dict[int, Contract]) -> Iterator[Event]:
    for request in Request.objects.filter(contract__in=by_id).order_by("pk"):
        yield Event(
            request.asked_at,
            REQUEST,
            request.get_kind_display(),
            by_id[request.contract_id],
            f"希望日 {formats.day(request.date)}",
            request.get_state_display(),
            links=[("request_page", "詳細", request.pk)],
        )


def _document(delivery: Delivery, contract: Contract) -> Event:
    links: list[tuple[object, ...]] = [("delivery_page", "内容", delivery.pk)]
    if delivery.held:
        state = "保留中"
    elif delivery.withdrawn_date:
        state = "取消"
    else:
        state = (
            "お客さまが確認済み"
            if delivery.acknowledged_at
            else "交付済み"
            if delivery.delivered_date
            else "未交付"
        )
        links.append(_resend(contract, Topic.of_delivery(delivery.key)))
    return Event(
        delivery.created_at, DOCUMENT, str(delivery), contract, "", state, bool(delivery.held), links
    )


def _mail(
    message: OutboxMessage, name: str = "", topic: Topic | None = None, contract: Contract | None = None
) -> Event:
    links: list[tuple[object, ...]] = [("mail_message", "内容", message.key)]
    if topic and contract and message.state != OutboxMessage.State.UNNEEDED:
        links.append(_resend(contract, topic))
    elif not message.has_secret and message.state != OutboxMessage.State.UNNEEDED:
        links.append(("mail_resend", "再送", message.key))
    details = [
        message.recipient,
        message.get_cause_display(),
        message.resends and f"再送 {message.resends} 回",
    ]
    return Event(
        message.sent_at or message.queued_at,
        MAIL,
        _titled(kind_of(message.template).label, name),
        contract,
        " ".join(str(each) for each in details if each),
        message.state_label,
        message.state in _FAILED,
        links,
    )


def _sign_in_mail(
    customer: Customer, by_id: dict[int, Contract], invitations: list[Invitation]
) -> list[OutboxMessage]:
    """What is about the customer's logins and link codes, rather than a contract."""
    logins = Access.objects.filter(contract__in=by_id, withdrawn_at=None).values_list(
        "user__email", flat=True
    )
    codes = LinkCode.objects.filter(customer=customer).values_list("pk", flat=True)
    wanted = [
        Q(template__in=_ABOUT_A_LOGIN) & queueing.addressed_to(each)
        for each in {customer.email, *logins}
        if each
    ]
    of_codes = Q(
        pk__in=[f"link_code:{pk}" for pk in codes] + [f"{INVITATION}:{each.pk}" for each in invitations]
    )
    found = OutboxMessage.objects.filter(reduce(or_, wanted, of_codes))
    # Sorted here, or the database might walk all mail by its date.
    return sorted(found, key=lambda message: message.queued_at)[-_LOGIN_MAIL_SHOWN:]


def _invitation_letters(invitations: list[Invitation]) -> list[Event]:
    letters = Letter.objects.filter(kind=INVITATION, subject__in=[str(each.pk) for each in invitations])
    return [_letter(letter) for letter in letters.select_related("batch")]


def _letter(
    letter: Letter, name: str = "", topic: Topic | None = None, contract: Contract | None = None
) -> Event:
    text = _titled(paper.kinds[letter.kind].label, name)
    if letter.batch:
        links = [_resend(contract, topic)] if topic and contract else []
        return Event(
            letter.batch.printed_date, LETTER, text, contract, str(letter.batch), "印刷済み", links=links
        )
    state = "宛先の確認待ち" if letter.set_aside_for else "印刷待ち"
    return Event(clock.today(), LETTER, text, contract, "", state, bool(letter.set_aside_for))


def _titled(label: str, name: str) -> str:
    return f"{label}（{name}）" if name else label
