"""Unpaid bills, each with how and when it is to be collected."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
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

# With these the customer waits to be asked. With the first two they need do nothing at all.
DRAWN = (PaymentMethod.DEBIT, PaymentMethod.CARD)
REQUESTED_IN_BATCHES = (*DRAWN, PaymentMethod.SMS, PaymentMethod.BULK)


class Due(NamedTuple):
    debt: Debt
    month: date
    statement_number: str
    document: Document
    method: str  # empty if the customer pays by their own means
    mandate: Mandate | None
    collection: Collection | None  # its own request
    # Another request that is out for more than its own debt, and whose surplus will pay some or all of this.
    covered_by: Collection | None = None
    covered: int = 0

    @property
    def debit_date(self) -> date | None:
        """The first scheduled, if the method is debit."""
        return self.debt.debit_date if self.method == PaymentMethod.DEBIT else None

    @property
    def collection_date(self) -> date:
        """When the money should come."""
        return self.debit_date or self.debt.due_date or self.debt.debit_date or self.debt.since

    @property
    def billed_method(self) -> str:
        return self.document.inputs.addressee.payment_method

    @property
    def has_failed(self) -> bool:
        return self.collection is not None and self.collection.state == Collection.State.FAILED

    @property
    def request_out(self) -> Collection | None:
        """The request that will pay it, if one awaits its result."""
        if self.collection and self.collection.state == Collection.State.REQUESTED:
            return self.collection
        return self.covered_by if self.covered == self.debt.owed else None

    @property
    def is_being_collected(self) -> bool:
        """Whether the customer need do nothing, and might pay twice if they did."""
        if self.request_out:
            return True
        if self.collection or (self.debit_date and not self.mandate):
            return False
        return self.method in REQUESTED_IN_BATCHES

    def is_overdue(self, today: date) -> bool:
        """Whether the customer is late. They are not while the retailer has yet to ask, or to hear."""
        if today <= due_dates.overdue_after(self.debt):
            return False
        request = self.request_out
        if request and request.batch.method == PaymentMethod.SMS and request.batch.sent:
            return today > (request.due_date or date.max)
        if self.debit_date and not (self.mandate or self.collection or request):
            return today > self.debit_date + due_dates.RESULT_WITHIN  # it may be drawn outside Kenshin
        return not self.is_being_collected

    def is_unrequested(self, today: date) -> bool:
        """Whether its date has passed with nobody asked for it, and no due date to chase it by."""
        needs_asking = self.method in REQUESTED_IN_BATCHES or self.debt.due_date is None
        return needs_asking and not (self.collection or self.request_out) and today > self.collection_date

    def is_stalled(self, today: date) -> bool:
        """Whether it has waited on the retailer for so long that it counts as an arrear."""
        expected = self.request_out.expected_date if self.request_out else self.collection_date
        return today > due_dates.overdue_after(self.debt) and today >= expected + due_dates.STALLED_AFTER


class _Payer(NamedTuple):
    """How a contract is paid now."""

    method: str
    mandate: Mandate | None


def load_dues(positions: Mapping[int, Position]) -> dict[int, list[Due]]:
    """In a fixed number of queries. A balance brought from another system is no bill, and is left out."""
    owing = {pk: position for pk, position in positions.items() if position.unpaid}
    bills = _load_bills([debt.bill_number for position in owing.values() for debt in position.unpaid])
    payers = _load_payers(list(owing))
    requests = _load_requests(owing)
    dues: dict[int, list[Due]] = {pk: [] for pk in positions}
    for pk, position in owing.items():
        for debt in position.unpaid:
            if debt.bill_number:
                month, statement = bills[debt.bill_number]
                method = PaymentMethod.SLIP.value if statement.document.went_as_slip else payers[pk].method
                own = request_for(debt, requests[pk])
                dues[pk].append(
                    Due(debt, month, statement.number, statement.document, method, payers[pk].mandate, own)
                )
        _spread_surplus(dues[pk], requests[pk])
    return dues


def request_for(debt: Debt, requests: Sequence[Collection]) -> Collection | None:
    """One made under the bill's present number, or else under a former one."""
    own = [request for request in requests if request.entry_id == debt.entry_id]
    for number in (debt.bill_number, *reversed(debt.former_bills)):
        for request in own:
            if request.bill_number == number:
                return request
    return None


def _spread_surplus(dues: list[Due], requests: Sequence[Collection]) -> None:
    """A request that has gone out draws its amount whatever has changed, and the surplus pays other debts.

    5,475 is requested, and the bill then falls to 4,546. The other 929 will go to the next debt.
    """
    for request in requests:
        if request.state != Collection.State.REQUESTED or not request.batch.sent:
            continue
        surplus = request.amount - sum(due.debt.owed for due in dues if due.collection is request)
        for index, due in enumerate(dues):
            share = min(surplus, due.debt.owed - due.covered)
            if share > 0 and not due.request_out:
                dues[index] = due._replace(covered_by=request, covered=due.covered + share)
                surplus -= share


def _load_bills(numbers: list[str]) -> dict[str, tuple[date, Stored]]:
    rows = list(Bill.objects.filter(pk__in=numbers).values_list("pk", "month", "statement_id"))
    stored = load_stored([statement for _number, _month, statement in rows])
    return {number: (month, stored[number]) for number, month, _statement in rows}


def _load_payers(contract_ids: list[int]) -> dict[int, _Payer]:
    active = Mandate.objects.filter(among("contract_id", contract_ids), state=Mandate.State.ACTIVE)
    mandates = {mandate.contract_id: mandate for mandate in active}
    contracts = Contract.objects.filter(among("pk", contract_ids))
    payers = {}
    for pk, method, operator in contracts.values_list("pk", "payment_method", "bulk_operator"):
        if operator and not method:
            method = PaymentMethod.BULK.value
        payers[pk] = _Payer(method, mandates.get(pk))
    return payers


def _load_requests(owing: Mapping[int, Position]) -> dict[int, list[Collection]]:
    """By contract, those for its unpaid debts and any other that awaits its result."""
    unpaid = [debt.entry_id for position in owing.values() for debt in position.unpaid]
    standing = Collection.objects.standing().select_related("batch")
    found = {*standing.filter(entry_id__in=unpaid), *standing.in_flight().filter(among("contract_id", owing))}
    requests = defaultdict(list)
    for request in sorted(found, key=lambda request: request.pk):
        requests[request.contract_id].append(request)
    return requests
