"""All that follows from an entry in the ledger. The caller holds the contracts' locks."""

from collections.abc import Collection, Sequence
from datetime import date

from billing.ledger import posting
from billing.ledger.position import positions
from billing.payments.overdue import arrears, late_charges


def post(postings: Sequence[posting.Posting], *, today: date) -> None:
    """Post movements of money, and bring late charges and the list of arrears into line with them."""
    posting.post(postings, today=today)
    found = positions({each.contract for each in postings})
    late_charges.assess(found)
    arrears.refresh_listed(found, today)


def after_correction(contract_ids: Collection[int], today: date) -> None:
    """Some of these contracts' bills were corrected or cancelled."""
    found = positions(contract_ids)
    late_charges.assess(found)
    lapsed = [
        posting.lapsed_write_off(pk, amount=position.lapsed_write_off)
        for pk, position in found.items()
        if position.lapsed_write_off
    ]
    posting.post(lapsed, today=today)
