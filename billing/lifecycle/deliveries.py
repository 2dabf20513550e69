"""Giving documents to customers, once each."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

import msgspec
from django.db.models import Exists, OuterRef, prefetch_related_objects
from django.utils import timezone

from billing.contracts import options, terms
from billing.contracts.models import Contract, ContractQuerySet, Customer
from billing.lifecycle.models import Delivery
from billing.lifecycle.own_documents import OwnDocuments, Prepared
from core import clock, formats, outbox, paper
from core.blocks import Block
from core.dates import add_months
from core.db.bulk import insert_records, update_rows
from core.language import in_japanese
from tariffs.contract_rules import LEAVING_OVER_CHANGE_MONTHS
from tariffs.disclosures.models import DisclosureVersion
from tariffs.models import Plan
from tariffs.published import PublishedRates

LETTER = "delivery"
Details = Iterable[tuple[str, object]]
Reason, Channel = Delivery.Reason, Delivery.Channel


def key(reason: str, contract: Contract, event: object) -> str:
    return f"{reason}:{contract.pk}:{event}"


def mail_address(customer: Customer, reason: str) -> str:
    """Empty if it must go on paper. Only an acknowledgement is not statutory, and so needs no consent."""
    return customer.email if customer.takes_documents_by_mail or reason == Reason.ACKNOWLEDGEMENT else ""


class _Waiting(NamedTuple):
    contract: Contract
    reason: str
    plan: Plan
    day: date
    details: list[list[str]]
    content: Sequence[Block]
    version_id: int | None
    on_paper: bool
    frees: bool
    with_document: bool


class _Row(msgspec.Struct):
    key: str
    contract: int
    recipient: str
    reason: str
    version: int | None
    copy: str | None
    details: str
    content: str
    day: date
    held: str
    leave_until: date | None
    channel: str
    on_paper: bool


class Courier:
    """Collects deliveries and sends those that were never sent. The caller holds the contracts' locks.

    One whose document is incomplete is stored as held, until `release` finds it complete.
    """

    def __init__(self, rates: PublishedRates | None = None) -> None:
        self.rates = rates or PublishedRates()
        self.documents = OwnDocuments(self.rates)
        self.held = 0  # how many it could not send
        self._waiting: dict[str, _Waiting] = {}
        self._earliest = date.min

    def add(
        self,
        contract: Contract,
        reason: str,
        event: object,
        day: date,
        details: Details,
        version: DisclosureVersion | None = None,
        *,
        on_paper: bool = False,
        with_document: bool = True,
        content: Sequence[Block] = (),
        frees: bool = False,
    ) -> None:
        """The document is drawn as it stands on `day`. By default it is the plan's important matters.

        `on_paper` posts it even if it is mailed too. `frees` lets the customer leave without penalty.
        """
        self._waiting[key(reason, contract, event)] = _Waiting(
            contract,
            str(reason),
            contract.plan_on(day).plan,
            day,
            _pairs(details),
            content,
            version.pk if version else None,
            on_paper or reason == Reason.TERMINATION,
            frees,
            with_document and (reason != Reason.NOTICE or version is not None),
        )

    def release(self, contracts: Sequence[Contract], today: date) -> None:
        """Try again what is held for a chunk of contracts. None is drawn for a day before today."""
        by_id: dict[int | None, Contract] = {contract.pk: contract for contract in contracts}
        self._earliest = today
        for row in Delivery.objects.held().filter(contract__in=by_id).order_by("pk"):
            contract, day = by_id[row.contract_id], row.day or today
            now = _holder_details(contract)  # there may have been a succession or a change of name
            self._waiting[row.key] = _Waiting(
                contract,
                row.reason,
                contract.plan_on(day).plan,
                day,
                [[label, now.get(label, value)] for label, value in row.details],
                row.content,
                row.version_id,
                row.on_paper,
                frees=row.leave_until is not None,
                with_document=True,
            )

    @in_japanese()
    def send(self) -> int:
        """Returns how many went."""
        known = dict(Delivery.objects.filter(key__in=self._waiting).values_list("key", "held"))
        leavers = [each.contract for each in self._waiting.values() if each.contract.end_date]
        prefetch_related_objects(leavers, "premises__customer__premises__contracts")  # for their addresses
        new: list[_Row] = []
        rewritten: list[_Row] = []
        notices, posted = [], []
        for name, waiting in self._waiting.items():
            was_held = bool(known.get(name))
            if name in known and not was_held:
                continue
            day = max(waiting.day, self._earliest) if was_held else waiting.day
            document = self._document(waiting, day)
            if document.lacking:
                self.held += 1
                row = _row(name, waiting, waiting.day, waiting.details, document)
            else:
                details = self._details(waiting, day)
                row = _row(name, waiting, day, details, document)
                notices.append(_mail(name, waiting, details, document))
                if waiting.on_paper:
                    posted.append(name)
            (rewritten if was_held else new).append(row)
        insert_records(Delivery, new)
        if rewritten:
            update_rows(Delivery, _Row.__struct_fields__, [msgspec.structs.astuple(row) for row in rewritten])
            # The guard fixes a row once it is no longer held, but not the time at which it was written.
            released = [row.key for row in rewritten if not row.held]
            Delivery.objects.filter(key__in=released).update(created_at=timezone.now())
        paper.queue(LETTER, posted)
        outbox.queue("delivery", notices)
        self._waiting = {}
        return len(notices)

    def _document(self, waiting: _Waiting, day: date) -> Prepared:
        """A notice waits only for what it contains. One that merely links to a document goes without."""
        retailer = waiting.plan.retailer
        if waiting.reason == Reason.RENEWAL and not retailer.address:
            return Prepared(lacking=f"「{retailer}」の所在地を入力してください。")
        if not waiting.with_document or waiting.reason == Reason.ACKNOWLEDGEMENT:
            return Prepared()
        found = self.documents.prepare(waiting.contract, waiting.plan, day, waiting.version_id)
        if not found.lacking:
            return found
        if waiting.reason in Delivery.WITH_DOCUMENT:
            return found._replace(version_id=waiting.version_id)
        return Prepared()

    def _details(self, waiting: _Waiting, day: date) -> list[list[str]]:
        contract, plan = waiting.contract, waiting.plan
        more: list[tuple[str, object]] = []
        if last_day := _leave_until(waiting, day):
            text = "までにお申し出いただければ、違約金や割引額の返還なしに解約できます。"
            more.append(("ご同意いただけないとき", formats.day(last_day) + text))
        elif waiting.reason == Reason.RATES and contract.runs_on(day):
            more.append(("ご同意いただけないとき", "契約期間の途中でも解約できます。"))
        if more:
            more.append(("解約のお申出", self.documents.how_to_ask(contract, plan)))
        more += self.documents.particulars(contract, plan)
        given = {label for label, _value in waiting.details}
        own = [pair for pair in _pairs(more) if pair[0] not in given]
        return [["契約番号", contract.number], *waiting.details, *own]


def _pairs(details: Details) -> list[list[str]]:
    return [[label, str(value)] for label, value in details if value]


def _leave_until(waiting: _Waiting, day: date) -> date | None:
    day = max(day, clock.today())
    if waiting.frees and waiting.contract.runs_on(day):
        return add_months(day, LEAVING_OVER_CHANGE_MONTHS)
    return None


def _row(name: str, waiting: _Waiting, day: date, details: list[list[str]], document: Prepared) -> _Row:
    contract = waiting.contract
    email = "" if waiting.on_paper else mail_address(contract.customer, waiting.reason)
    return _Row(
        key=name,
        contract=contract.pk,
        recipient=f"{contract.customer.name}（{email or contract.postal_address}）",
        reason=waiting.reason,
        version=document.version_id,
        copy=document.digest,
        details=msgspec.json.encode(details).decode(),
        content=msgspec.json.encode(waiting.content).decode(),
        day=day,
        held=document.lacking,
        leave_until=_leave_until(waiting, day),
        channel=(Channel.EMAIL if email else Channel.PAPER).value,
        on_paper=waiting.on_paper,
    )


def _mail(name: str, waiting: _Waiting, details: list[list[str]], document: Prepared) -> outbox.Notice:
    customer = waiting.contract.customer
    context = {
        "name": customer.name,
        "reason": waiting.reason,
        "content": waiting.content,
        "details": details,
        "digest": document.digest,
        "summarised": bool(document.digest) and waiting.reason in Delivery.WITH_DOCUMENT,
        "contract": waiting.contract.number,
    }
    return outbox.Notice(
        f"delivery:{name}", mail_address(customer, waiting.reason), customer.language, context
    )


@in_japanese()
def _holder_details(contract: Contract) -> dict[str, str]:
    return {"ご契約名義": contract.customer.name, "お支払方法": contract.get_payment_method_display()}


@in_japanese()
def contract_details(
    contract: Contract, day: date, rates: PublishedRates | None = None
) -> list[tuple[str, object]]:
    plan, two_years = contract.plan_on(day), terms.two_year_term(contract, day)
    return [
        *_holder_details(contract).items(),
        ("ご使用場所", contract.premises.address),
        ("料金プラン", str(plan)),
        ("オプション", "、".join(each.option.name for each in options.held(contract, day, rates))),
        ("使用開始日", formats.day(contract.start_date)),
        ("契約期間", formats.period(terms.term_on(contract, day))),
        ("2年契約割引の期間", two_years and formats.period(two_years)),
    ]


def never_given(today: date) -> ContractQuerySet:
    """Running contracts with no contract document on record, such as those taken over from elsewhere."""
    given = Delivery.objects.filter(contract=OuterRef("pk"), reason=Delivery.Reason.CONTRACT)
    return Contract.objects.running(today).filter(~Exists(given))
