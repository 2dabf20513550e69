"""Unpaid bills, each with how and when it is to be collected."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.ledger.position import Debt, Position
from billing.payments.models import Collection, Mandate
from billing.statements.document import Document
from billing.statements.models import Bill
from billing.statements.revise import load_stored
from core.business_days import business_day_from
from core.dates import add_months, day_in_month, month_of
from core.db.bulk import among
from tariffs.models import PaymentMethod

# A debit that is drawn outside Kenshin has this long for its result to be imported.
_RESULT_WITHIN = timedelta(days=10)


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
    def is_being_collected(self) -> bool:
        """Whether the customer need do nothing, and might pay twice if they did."""
        if self.collection:
            return self.collection.state == Collection.State.REQUESTED
        return self.method in (PaymentMethod.CARD, PaymentMethod.SMS, PaymentMethod.BULK) or bool(
            self.debit_date and self.mandate
        )

    def is_overdue(self, today: date) -> bool:
        """A debit or a card payment that the retailer has yet to hear of is not."""
        if today <= (self.debt.due_date or date.max):
            return False
        if self.collection:
            return (
                self.collection.state != Collection.State.REQUESTED
                or self.collection.batch.method == PaymentMethod.SMS
            )
        return not (self.debit_date and (self.mandate or today <= self.debit_date + _RESULT_WITHIN))


def debit_date(debt: Debt, reading_date: date, day: int | None) -> date:
    """`day` is that of the tariff, or else the customer's. An increase counts from its own issue."""
    arose = reading_date if debt.revision == 1 else debt.since
    if day:
        return business_day_from(day_in_month(add_months(month_of(arose), 1), day))
    return business_day_from(debt.due_date or add_months(arose, 1))


def load_dues(found: Mapping[int, Position]) -> dict[int, list[Due]]:
    """In a fixed number of queries. A balance brought from another system is no bill, and is left out."""
    numbers = [debt.bill_number for position in found.values() for debt in position.unpaid]
    bills = {
        row[0]: row[1:]
        for row in Bill.objects.filter(pk__in=numbers).values_list(
            "pk", "statement_id", "month", "reading_date"
        )
    }
    stored = load_stored([statement for statement, *_rest in bills.values()])
    live = Collection.objects.filter(bill_number__in=bills).exclude(state=Collection.State.WITHDRAWN)
    collections = {(each.bill_number, each.revision): each for each in live.select_related("batch")}
    mandates = {
        m.contract_id: m
        for m in Mandate.objects.filter(among("contract_id", found), state=Mandate.State.ACTIVE)
    }
    dues: dict[int, list[Due]] = {pk: [] for pk in found}
    contracts = Contract.objects.filter(among("pk", found)).values_list(
        "pk", "payment_method", "debit_day", "bulk_operator"
    )
    for pk, chosen, own_day, operator in contracts:
        for debt in found[pk].unpaid if pk in found else ():
            if debt.bill_number not in bills:
                continue
            (number, month, reading_date), content = (
                bills[debt.bill_number],
                stored[debt.bill_number].document,
            )
            # A slip that is in the post stays the way to pay its bill.
            by_slip = content.inputs.addressee.payment_method == PaymentMethod.SLIP and debt.revision == 1
            method = PaymentMethod.SLIP if by_slip else chosen or (PaymentMethod.BULK if operator else "")
            day = (
                debit_date(debt, reading_date, content.tariff.debit_day or own_day)
                if method == PaymentMethod.DEBIT
                else None
            )
            collection = collections.get((debt.bill_number, debt.revision))
            dues[pk].append(Due(debt, month, number, content, str(method), day, mandates.get(pk), collection))
    return dues
