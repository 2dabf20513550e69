"""Cancelling a statement that was issued in error."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contract
from billing.statements.accounts import load_accounts
from billing.statements.issue import issue
from billing.statements.models import Bill
from billing.statements.revise import cancellation, load_stored
from core import audit
from core.errors import RefusalError
from tariffs.ratebook import RateBook


@transaction.atomic
def cancel_bill(bill: Bill, *, today: date, actor: audit.Actor, reason: str) -> None:
    """Its period is then unbilled: the next run bills it again unless its reading is withdrawn."""
    if not reason.strip():
        raise RefusalError(_("訂正には理由が必要です。お客さまにも表示されます。"))
    lock_contract(bill.contract_id)
    (account,) = load_accounts([bill.contract_id], RateBook())
    billed = next(each for each in account.bills if each.number == bill.number)
    if not billed.in_force:
        raise RefusalError(_("この請求は、すでに取り消されています。"))
    old = load_stored([billed.statement_id])[bill.number]
    issue([cancellation(account, billed, old, reason)], today=today, author=actor.label)
    audit.record(actor, "請求の取消", bill, {"請求額": (old.previous.total, 0)}, reason)
