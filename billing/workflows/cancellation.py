"""Cancelling a statement that was issued in error."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contract
from billing.statements.issuing.issues import cancellation, date_increases
from billing.statements.models import Bill
from billing.statements.periods.loading import load_contracts
from billing.statements.stored import load_stored
from billing.workflows.issuing import issue
from core import audit
from core.errors import RefusalError
from tariffs.published import PublishedRates


@transaction.atomic
def cancel_bill(bill: Bill, *, today: date, actor: audit.Actor, reason: str) -> None:
    """Its period is then unbilled: the next run bills it again unless its reading is withdrawn."""
    if not reason.strip():
        raise RefusalError(_("訂正には理由が必要です。お客さまにも表示されます。"))
    lock_contract(bill.contract_id)
    (contract,) = load_contracts([bill.contract_id], PublishedRates())
    billed = next(each for each in contract.bills if each.number == bill.number)
    if not billed.in_force:
        raise RefusalError(_("この請求は、すでに取り消されています。"))
    old = load_stored([billed.statement_id])[bill.number]
    issues = [cancellation(contract, billed, old, reason=reason)]
    date_increases(issues, today=today)  # cancelling a bill of −500 adds 500
    issue(issues, today=today, author=actor.label)
    audit.record(actor, "請求の取消", bill, {"請求額": (old.total, 0)}, reason)
