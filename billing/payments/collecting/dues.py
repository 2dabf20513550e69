"""Unpaid bills, each with how and when it is to be collected."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.ledger import due_dates
from billing.ledger.debts import Debt
from billing.ledger.position import Position
from billing.payments.models import Collection, Mandate
from billing.statements.document import Document
from billing.statements.models import Bill
from billing.statements.stored import Stored, load_stored
from core.db.bulk import among
from tariffs.models import PaymentMethod


class Due(NamedTuple):
    debt: Debt
    month: date
    statement_number: str
    document: Document
    method: str  # empty if the customer pays by their own means
    debit_date: date | None  # the first scheduled, if the method is debit
    mandate: Mandate | None
    collection: Collection | None

    @property
    def as_billed(self) -> bool:
        """Whether the statement already named the method that will collect it."""
        return self.document.inputs.addressee.payment_method == self.method

    @property
    def has_failed(self) -> bool:
        return self.collection is not None and self.collection.state == Collection.State.FAILED

    @property
    def is_requested(self) -> bool:
        """Whether a request for it awaits its result."""
        return self.collection is not None and self.collection.state == Collection.State.REQUESTED

    @property
    def is_being_collected(self) -> bool:
        """Whether the customer need do nothing, and might pay twice if they did."""
        if self.collection:
            return self.is_requested
        if self.debit_date:
            return self.mandate is not None
        return self.method in (PaymentMethod.CARD, PaymentMethod.SMS, PaymentMethod.BULK)

    def is_overdue(self, today: date) -> bool:
        """A debit or a card payment that the retailer has yet to hear of is not."""
        if today <= due_dates.overdue_after(self.debt):
            return False
        if self.collection:
            return not self.is_requested or self.collection.batch.method == PaymentMethod.SMS
        if self.debit_date:
            return not self.mandate and today > self.debit_date + due_dates.RESULT_WITHIN
        return True


class _Payer(NamedTuple):
    """How a contract is paid now."""

    method: str
    debit_day: int | None
    mandate: Mandate | None


class _Billed(NamedTuple):
    month: date
    reading_date: date
    statement: Stored


def load_dues(positions: Mapping[int, Position]) -> dict[int, list[Due]]:
    """In a fixed number of queries. A balance brought from another system is no bill, and is left out."""
    bills = _load_bills([debt.bill_number for position in positions.values() for debt in position.unpaid])
    payers = _load_payers(list(positions))
    live = Collection.objects.filter(bill_number__in=bills).exclude(state=Collection.State.WITHDRAWN)
    collections = {(each.bill_number, each.revision): each for each in live.select_related("batch")}
    dues: dict[int, list[Due]] = {pk: [] for pk in positions}
    for pk, position in positions.items():
        for debt in position.unpaid:
            if debt.bill_number:
                collection = collections.get((debt.bill_number, debt.revision))
                dues[pk].append(_due(debt, bills[debt.bill_number], payers[pk], collection))
    return dues


def _due(debt: Debt, bill: _Billed, payer: _Payer, collection: Collection | None) -> Due:
    content = bill.statement.document
    method, debit_date = payer.method, None
    # A slip that is in the post stays the way to pay its bill.
    if content.inputs.addressee.payment_method == PaymentMethod.SLIP and debt.revision == 1:
        method = PaymentMethod.SLIP.value
    if method == PaymentMethod.DEBIT:
        day = content.tariff.debit_day or payer.debit_day
        debit_date = due_dates.of_debit(debt, reading_date=bill.reading_date, day_of_month=day)
    return Due(
        debt, bill.month, bill.statement.number, content, method, debit_date, payer.mandate, collection
    )


def _load_bills(numbers: list[str]) -> dict[str, _Billed]:
    rows = list(
        Bill.objects.filter(pk__in=numbers).values_list("statement_id", "pk", "month", "reading_date")
    )
    stored = load_stored([statement for statement, *_rest in rows])
    return {number: _Billed(month, read, stored[number]) for _statement, number, month, read in rows}


def _load_payers(contract_ids: list[int]) -> dict[int, _Payer]:
    active = Mandate.objects.filter(among("contract_id", contract_ids), state=Mandate.State.ACTIVE)
    mandates = {mandate.contract_id: mandate for mandate in active}
    contracts = Contract.objects.filter(among("pk", contract_ids))
    payers = {}
    for pk, method, debit_day, operator in contracts.values_list(
        "pk", "payment_method", "debit_day", "bulk_operator"
    ):
        if operator and not method:
            method = PaymentMethod.BULK.value
        payers[pk] = _Payer(method, debit_day, mandates.get(pk))
    return payers
