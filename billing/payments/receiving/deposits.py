"""The security (保証金) held for a contract."""

from datetime import date

from django.db import transaction
from django.db.models import Sum

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.payments import follow_up
from billing.payments.models import Deposit, Payment
from billing.payments.receiving.adjustments import require_within
from billing.payments.receiving.intake import receive
from core import audit
from core.errors import RefusalError
from core.formats import yen
from tariffs.contract_rules import DEPOSIT_MONTHS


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
    require_within(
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
    require_within(amount, deposit_held(contract), "預かっている保証金")
    Deposit.objects.create(contract=contract, date=today, amount=-amount, reason=reason)
    if apply:
        receive([Payment(contract=contract, date=today, amount=amount, method=Payment.Method.DEPOSIT)], today)
    follow_up.follow([contract.pk], today)
    audit.record(actor, "保証金の充当" if apply else "保証金の返還", contract, {"金額": ("", amount)}, reason)
