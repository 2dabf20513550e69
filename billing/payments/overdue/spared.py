"""Late charges that today's rules would not have made, on the statements of version 0.1.0.

Each contract's ledger is replayed as this version would have written it, and its late charges compared.
"""

from collections import Counter, defaultdict
from collections.abc import Collection as Many
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from django.db import transaction

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger import due_dates
from billing.ledger.entries import Entry, load_entries
from billing.ledger.models import LedgerEntry, PendingItem
from billing.ledger.position import Position
from billing.payments.models import Collection
from billing.payments.overdue import late_charges
from billing.statements.models import Replacement, Statement
from core import audit
from core.db.bulk import among
from core.errors import RefusalError
from tariffs.models import PaymentMethod

Kind, ItemKind = LedgerEntry.Kind, PendingItem.Kind


class Spared(NamedTuple):
    contract_id: int
    bill_number: str
    kind: str
    amount: int  # that has not been returned yet


def spared_charges(contract_ids: Many[int]) -> list[Spared]:
    late_items = PendingItem.objects.filter(
        among("contract_id", contract_ids), kind__in=PendingItem.LATE_KINDS
    )
    old = Statement.objects.filter(bill__contract__in=late_items.values("contract"), dating="")
    statements = {(each.bill_id, each.revision): each for each in old.select_related("basis", "bill")}
    if not statements:
        return []
    charged = {statement.bill.contract_id for statement in statements.values()}.intersection(contract_ids)
    fair = _FairLedger(statements, charged)
    found = {pk: Position(fair.entries(entries)) for pk, entries in load_entries(charged).items()}
    returned = late_charges.returned_by_hand(charged)
    spared = []
    for each in late_charges.differences_above(found, Counter()):
        still_charged = sum(item.amount for item in each.items) - returned[each.bill_number, each.kind]
        if (amount := still_charged - each.wanted.amount) > 0:
            spared.append(Spared(each.contract_id, each.bill_number, each.kind, amount))
    return spared


@transaction.atomic
def return_spared(contract: Contract, *, actor: audit.Actor, reason: str) -> None:
    """Take them off the contract's next statement."""
    lock_contract(contract.pk)
    if not (spared := spared_charges([contract.pk])):
        raise RefusalError("お返しする延滞利息・遅収加算額はありません。")
    for each in spared:
        PendingItem.objects.create(
            contract=contract,
            kind=ItemKind.GOODWILL,
            amount=-each.amount,
            taxable=each.kind == ItemKind.LATE_CHARGE,
            description=f"{ItemKind(each.kind).label}のお返し（請求 {each.bill_number}）",
            reason=reason,
            about_bill=each.bill_number,
        )
    audit.record(
        actor,
        "延滞利息などのお返し",
        contract,
        {each.bill_number: ("", each.amount) for each in spared},
        reason,
    )


class _FairLedger:
    """Rewrites the entries of the old statements, in memory."""

    def __init__(self, statements: Mapping[tuple[str, int], Statement], contract_ids: Many[int]) -> None:
        self._statements = statements
        self._replaced_due: dict[str, list[date | None]] = defaultdict(list)  # by the replacing statement
        self._traded: set[tuple[str, date]] = set()  # each bill that traded days, and when
        links = Replacement.objects.filter(statement__bill__contract__in=contract_ids, statement__dating="")
        for link in links.select_related("statement").order_by("statement__issued_date"):
            statement = link.statement
            self._replaced_due[statement.number].append(self._fair_due(link.original_id))
            self._traded |= {
                (statement.bill_id, statement.issued_date),
                (link.original_id, statement.issued_date),
            }
        failed = Collection.objects.filter(contract__in=contract_ids, state=Collection.State.FAILED)
        self._failed_debits = set(failed.values_list("entry_id", flat=True))

    def entries(self, entries: list[Entry]) -> list[Entry]:
        debits = [entry for entry in entries if self._is_scheduled_debit(entry)]
        fair = [self._rewritten(entry, debits) for entry in entries]
        # The entries of a handover must stand together, at the place of the first.
        places: dict[str, int] = {}
        for entry in fair:
            places.setdefault(entry.handover, entry.id)
        return sorted(fair, key=lambda entry: places[entry.handover] if entry.handover else entry.id)

    def _rewritten(self, entry: Entry, debits: list[Entry]) -> Entry:
        if entry.kind == Kind.PAYMENT:
            is_debit = any(
                each.debit_date == entry.paid_date and -entry.amount <= each.amount for each in debits
            )
            return entry._replace(paid_date=None) if is_debit else entry
        statement = self._statements.get((entry.bill_number, entry.revision or 0))
        if statement is None:
            return entry
        due = self._fair_due(entry.bill_number)
        if entry.due_date and due:
            entry = entry._replace(due_date=max(entry.due_date, due))
        if (entry.bill_number, entry.entry_date) not in self._traded:
            return entry
        increase_due = due and due_dates.of_increase(due, today=entry.entry_date)
        return entry._replace(handover=str(entry.entry_date), bill_due_date=due, due_date=increase_due)

    def _fair_due(self, bill_number: str) -> date | None:
        """That of the bill's first statement, had it left time to pay or taken over its original's."""
        first = self._statements.get((bill_number, 1))
        if first is None or first.due_date is None:
            return None
        if first.number in self._replaced_due:
            return min(filter(None, self._replaced_due[first.number]), default=first.due_date)
        return due_dates.with_time_to_pay(first.due_date, first.document.tariff, told=first.issued_date)

    def _is_scheduled_debit(self, entry: Entry) -> bool:
        statement = self._statements.get((entry.bill_number, entry.revision or 0))
        if statement is None or entry.debit_date is None or entry.id in self._failed_debits:
            return False
        return statement.document.inputs.addressee.payment_method == PaymentMethod.DEBIT
