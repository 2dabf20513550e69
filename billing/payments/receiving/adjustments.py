"""Refunds and write-offs."""

from datetime import date

from django.db import transaction

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger import posting
from billing.ledger.position import Position, position_of
from billing.payments import follow_up
from core import audit
from core.errors import RefusalError
from core.formats import yen


def _locked(contract: Contract) -> Position:
    lock_contract(contract.pk)
    return position_of(contract.pk)


def require_within(amount: int, limit: int, what: str) -> None:
    if limit <= 0:
        raise RefusalError(f"{what}はありません。")
    if not 0 < amount <= limit:
        raise RefusalError(f"{what}（{yen(limit)}）までの金額にしてください。")


@transaction.atomic
def refund(contract: Contract, *, amount: int, today: date, actor: audit.Actor, reason: str) -> None:
    """Record that credit was paid back. Kenshin sends no money itself."""
    require_within(amount, _locked(contract).credit, "過入金の残り")
    follow_up.post([posting.refund(contract.pk, amount=amount, reason=reason)], today=today)
    audit.record(actor, "返金", contract, {"金額": ("", amount)}, reason)


@transaction.atomic
def write_off(
    contract: Contract, *, bill_number: str, amount: int, today: date, actor: audit.Actor, reason: str
) -> None:
    """An empty `bill_number` is the balance that has no bill."""
    require_within(amount, _locked(contract).owed_on(bill_number), "この請求の未払いの額")
    entry = posting.write_off(contract.pk, amount=amount, bill_number=bill_number, reason=reason)
    follow_up.post([entry], today=today)
    audit.record(actor, "請求の免除", contract, {bill_number or "繰越残高": ("", amount)}, reason)


@transaction.atomic
def write_back(
    contract: Contract, *, bill_number: str, amount: int, today: date, actor: audit.Actor, reason: str
) -> None:
    debts = _locked(contract).debts_of(bill_number)
    require_within(amount, sum(debt.written_off for debt in debts), "この請求で免除した額")
    entry = posting.write_back(contract.pk, amount=amount, bill_number=bill_number, reason=reason)
    follow_up.post([entry], today=today)
    audit.record(actor, "請求の免除の取消", contract, {bill_number or "繰越残高": ("", amount)}, reason)
