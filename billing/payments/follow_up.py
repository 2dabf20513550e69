"""All that follows from an entry in the ledger. The caller holds the contracts' locks."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from billing.ledger import posting
from billing.ledger.position import Position, positions
from billing.payments.collecting import in_flight, slips, surplus_notices
from billing.payments.collecting.dues import Due, load_dues
from billing.payments.models import Payee
from billing.payments.overdue import late_charges, reminders, worklists
from tariffs.models import PaymentMethod


def post(postings: Sequence[posting.Posting], *, today: date) -> None:
    posting.post(postings, today=today)
    follow({each.contract for each in postings}, today)


def follow(contract_ids: Collection[int], today: date) -> dict[int, Position]:
    """Bring write-offs, late charges, unsent batches and the staff's lists into line with the ledger."""
    found = positions(contract_ids)
    _take_back_lapsed_write_offs(found, today)
    late_charges.assess(found)
    in_flight.update_unsent(found)
    worklists.update(found, found, today)
    return found


def after_correction(bills: Mapping[str, int], today: date) -> None:
    """These bills, by number with their contracts' ids, were corrected, replaced or cancelled."""
    found = follow(set(bills.values()), today)
    dues = [due for own in load_dues(found).values() for due in own if due.debt.collected_with in bills]
    slips.queue(_paid_by_slip(dues))
    events = {pk: str(position.last_entry.id) for pk, position in found.items() if position.last_entry}
    surplus_notices.tell(found, bills, event=events)


def after_opening_correction(contract_ids: Collection[int], today: date) -> None:
    """What a balance rises by waits for the next bill. One that falls changes what its bill asks for."""
    bills: dict[str, int] = {}
    for pk, position in follow(contract_ids, today).items():
        if position.last_entry and position.last_entry.amount < 0:
            bills |= {debt.shown_with: pk for debt in position.debts if debt.shown_with}
    if bills:
        after_correction(bills, today)


def as_days_pass(contract_ids: Collection[int], today: date) -> int:
    """The daily work: update the lists, and remind whoever is late. Returns how many were reminded."""
    found = worklists.with_money(contract_ids)
    _take_back_lapsed_write_offs(found, today)
    return reminders.remind(worklists.update(contract_ids, found, today), today)


def _take_back_lapsed_write_offs(found: Mapping[int, Position], today: date) -> None:
    lapsed = [
        posting.lapsed_write_off(pk, amount=position.lapsed_write_off)
        for pk, position in found.items()
        if position.lapsed_write_off
    ]
    posting.post(lapsed, today=today)
    for each in lapsed:
        found[each.contract].lapsed_write_off = 0


def _paid_by_slip(dues: Sequence[Due]) -> set[str]:
    """The bills whose customers hold a slip for the old amount: by their choice, or since a debit failed."""
    sending_no_slips = set(Payee.objects.filter(slip_after_failure=False).values_list("retailer", flat=True))
    numbers = set()
    for due in dues:
        failed = due.collection if due.has_failed else None
        if due.method == PaymentMethod.SLIP or (failed and failed.batch.retailer_id not in sending_no_slips):
            numbers.add(due.debt.collected_with)
    return numbers
