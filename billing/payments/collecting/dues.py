"""Unpaid bills, each with how and when it is to be collected."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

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
    collected_since: date | None  # as on the contract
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
    def was_left_to_us(self) -> bool:
        """Whether the customer had arranged in time to be asked, and did not switch once they were late."""
        if self.document.inputs.addressee.payment_method in REQUESTED_IN_BATCHES:
            return True
        return (self.collected_since or date.min) <= due_dates.overdue_after(self.debt)

    def due_if_asked_on(self, day: date) -> date | None:
        """A first request by SMS, list or slip that comes late leaves time to pay, as a late bill does."""
        if self.debt.due_date is None or self.method in DRAWN or not self.was_left_to_us:
            return self.debt.due_date
        return due_dates.with_time_to_pay(self.debt.due_date, self.document.tariff, told=day)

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
    collected_since: date | None


def load_dues(positions: Mapping[int, Position]) -> dict[int, list[Due]]:
    """In a fixed number of queries. An opening balance is left out until a bill has shown it."""
    owing = {pk: position for pk, position in positions.items() if position.unpaid}
    bills = _load_bills([debt.collected_with for position in owing.values() for debt in position.unpaid])
    payers = _load_payers(list(owing))
    requests = _load_requests(owing)
    sent = _by_contract(
        Collection.objects.still_to_come().filter(among("contract_id", owing), batch__sent=True)
    )
    dues: dict[int, list[Due]] = {pk: [] for pk in positions}
    for pk, position in owing.items():
        for debt in position.unpaid:
            if debt.collected_with:
                dues[pk].append(_due(debt, *bills[debt.collected_with], payers[pk], requests[pk]))
        _spread_surplus(dues[pk], sent[pk])
    return dues


def _due(debt: Debt, month: date, statement: Stored, payer: _Payer, requests: Sequence[Collection]) -> Due:
    return Due(
        debt=debt,
        month=month,
        statement_number=statement.number,
        document=statement.document,
        method=PaymentMethod.SLIP.value if statement.document.went_as_slip else payer.method,
        mandate=payer.mandate,
        collected_since=payer.collected_since,
        collection=_request_for(debt, requests),
    )


def _request_for(debt: Debt, requests: Sequence[Collection]) -> Collection | None:
    """One made under the bill's present number, or else under a former one."""
    own = [request for request in requests if request.entry_id == debt.entry_id]
    for number in (debt.collected_with, *reversed(debt.former_bills)):
        for request in own:
            if request.bill_number == number:
                return request
    return None


def _spread_surplus(dues: list[Due], sent: Sequence[Collection]) -> None:
    """A request that has gone out draws its amount whatever has changed, and the surplus pays other debts.

    5,475 is requested, and the bill then falls to 4,546. The other 929 will go to the next debt.
    """
    for request in sent:
        surplus = request.amount - sum(due.debt.owed for due in dues if due.collection == request)
        for index, due in enumerate(dues):
            share = min(surplus, due.debt.owed - due.covered)
            has_gone_too = due.request_out is not None and due.request_out.batch.sent
            if share > 0 and not has_gone_too:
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
    for pk, method, operator, since in contracts.values_list(
        "pk", "payment_method", "bulk_operator", "collected_since"
    ):
        if operator and not method:
            method = PaymentMethod.BULK.value
        payers[pk] = _Payer(method, mandates.get(pk), since)
    return payers


def _load_requests(owing: Mapping[int, Position]) -> dict[int, list[Collection]]:
    """By contract, those for its unpaid debts."""
    unpaid = [debt.entry_id for position in owing.values() for debt in position.unpaid]
    return _by_contract(Collection.objects.standing().filter(entry_id__in=unpaid))


def _by_contract(rows: QuerySet[Collection]) -> dict[int, list[Collection]]:
    requests = defaultdict(list)
    for request in rows.select_related("batch").order_by("pk"):
        requests[request.contract_id].append(request)
    return requests
