"""Refunds, write-offs and deposits."""

from datetime import date

from django.db import transaction
from django.db.models import Sum

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry
from billing.ledger.position import Position, position_of
from billing.payments.models import Deposit, Payment
from billing.payments.receiving import follow_up, receive
from core import audit
from core.errors import RefusalError
from core.formats import yen

DEPOSIT_MONTHS = 3


def _locked(contract: Contract) -> Position:
    lock_contract(contract.pk)
    return position_of(contract.pk)


def _within(amount: int, limit: int, what: str) -> None:
    if limit <= 0:
        raise RefusalError(f"{what}はありません。")
    if not 0 < amount <= limit:
        raise RefusalError(f"{what}（{yen(limit)}）までの金額にしてください。")


def _book(
    contract: Contract, kind: str, amount: int, today: date, reason: str, bill_number: str = ""
) -> None:
    LedgerEntry.objects.create(
        contract=contract, kind=kind, amount=amount, entry_date=today, bill_number=bill_number, note=reason
    )
    follow_up([contract.pk], today)


@transaction.atomic
def refund(contract: Contract, *, amount: int, today: date, actor: audit.Actor, reason: str) -> None:
    """Record that credit was paid back. Kenshin sends no money itself."""
    _within(amount, _locked(contract).credit, "過入金の残り")
    _book(contract, LedgerEntry.Kind.REFUND, amount, today, reason)
    audit.record(actor, "返金", contract, {"金額": ("", amount)}, reason)


@transaction.atomic
def write_off(
    contract: Contract, *, bill_number: str, amount: int, today: date, actor: audit.Actor, reason: str
) -> None:
    """An empty `bill_number` is the balance that has no bill."""
    _within(amount, _locked(contract).owed_on(bill_number), "この請求の未払いの額")
    _book(contract, LedgerEntry.Kind.WRITE_OFF, -amount, today, reason, bill_number)
    audit.record(actor, "請求の免除", contract, {bill_number or "繰越残高": ("", amount)}, reason)


@transaction.atomic
def write_back(
    contract: Contract, *, bill_number: str, amount: int, today: date, actor: audit.Actor, reason: str
) -> None:
    debts = [debt for debt in _locked(contract).debts if debt.bill_number == bill_number]
    _within(amount, sum(debt.written_off for debt in debts), "この請求で免除した額")
    _book(contract, LedgerEntry.Kind.WRITE_OFF, amount, today, reason, bill_number)
    audit.record(actor, "請求の免除の取消", contract, {bill_number or "繰越残高": ("", amount)}, reason)


def deposit_held(contract: Contract) -> int:
    return contract.deposits.aggregate(held=Sum("amount", default=0))["held"]


def usual_charge(contract: Contract) -> int | None:
    """The average of the last twelve bills."""
    bills = contract.bills.filter(in_force=True, start_date__isnull=False).order_by("-reading_date")
    totals = list(bills.values_list("statement__total", flat=True)[:12])
    return sum(totals) // len(totals) if totals else None


@transaction.atomic
def take_deposit(
    contract: Contract,
    *,
    amount: int,
    today: date,
    actor: audit.Actor,
    reason: str,
    expected: int | None = None,
) -> None:
    """`expected` is the monthly charge that staff foresee; by default, the usual one."""
    lock_contract(contract.pk)
    if (expected := expected or usual_charge(contract)) is None:
        raise RefusalError("請求の実績がないため、予想月額料金を入力してください。")
    _within(
        amount,
        max(0, DEPOSIT_MONTHS * expected - deposit_held(contract)),
        f"予想月額料金 {yen(expected)} の {DEPOSIT_MONTHS} か月分の残り",
    )
    Deposit.objects.create(contract=contract, date=today, amount=amount, reason=reason)
    audit.record(
        actor, "保証金の預り", contract, {"金額": ("", amount), "予想月額料金": ("", expected)}, reason
    )


@transaction.atomic
def release_deposit(
    contract: Contract, *, amount: int, apply: bool, today: date, actor: audit.Actor, reason: str
) -> None:
    """Return it, or with `apply`, pay the oldest debts with it."""
    lock_contract(contract.pk)
    _within(amount, deposit_held(contract), "預かっている保証金")
    Deposit.objects.create(contract=contract, date=today, amount=-amount, reason=reason)
    if apply:
        receive([Payment(contract=contract, date=today, amount=amount, method=Payment.Method.DEPOSIT)], today)
    audit.record(actor, "保証金の充当" if apply else "保証金の返還", contract, {"金額": ("", amount)}, reason)
