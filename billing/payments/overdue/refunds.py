"""The list of what is owed to customers whose contracts are over."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.ledger.position import Position
from billing.payments.models import Deposit, RefundDue
from billing.statements.models import Bill
from core.db.bulk import among

COLUMNS = ("contract_number", "name", "amount", "since")


def deposits_held(contract_ids: Collection[int]) -> dict[int, int]:
    rows = Deposit.objects.filter(among("contract_id", contract_ids)).values_list("contract")
    return {pk: held for pk, held in rows.annotate(Sum("amount")) if held and pk in contract_ids}


def store(examined: Collection[int], found: Mapping[int, Position], today: date) -> None:
    """`found` has the positions of at least those examined that have credit or a deposit."""
    deposits = deposits_held(found)
    held = [pk for pk, position in found.items() if position.credit or pk in deposits]
    over = list(_over(Contract.objects.filter(pk__in=held)).values_list("pk", flat=True))
    items = PendingItem.objects.filter(contract__in=over, bill_number="")
    to_be_billed = dict(
        items.exclude(contract__ending=Contract.Ending.COOLING_OFF)
        .values_list("contract")
        .annotate(Sum("amount"))
    )
    rows = {}
    for pk in over:
        position = found[pk]
        # Interest of 43 that waits for a statement of its own will use that much of the credit.
        net_credit = -position.balance - max(0, to_be_billed.get(pk, 0))
        credit = max(0, net_credit)
        deposit = max(0, deposits.get(pk, 0) + min(0, net_credit))
        if credit or deposit:
            since = position.last_entry.entry_date if position.last_entry else today
            rows[pk] = RefundDue(contract_id=pk, credit=credit, deposit=deposit, since=since)
    nearby = RefundDue.objects.filter(among("pk", examined)).values_list("pk", flat=True)
    RefundDue.objects.filter(pk__in=set(nearby).intersection(examined) - rows.keys()).delete()
    RefundDue.objects.bulk_create(
        rows.values(), update_conflicts=True, unique_fields=["contract"], update_fields=["credit", "deposit"]
    )


def _over(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    """Those that will get no further bill for usage."""
    final_bill = Bill.objects.filter(
        contract=OuterRef("pk"), in_force=True, reading_date=OuterRef("end_date")
    )
    return contracts.filter(Q(ending=Contract.Ending.COOLING_OFF) | Exists(final_bill))


def refund_rows() -> Iterator[tuple[object, ...]]:
    """The rows of `COLUMNS`, oldest first."""
    for row in (
        RefundDue.objects.select_related("contract__premises__customer").order_by("since", "pk").iterator()
    ):
        yield row.contract.number, row.contract.customer.name, row.amount, row.since
