"""Checking a range of contracts' payments, late charges and monthly movements against the ledger."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry
from billing.ledger.position import positions
from billing.payments.accounting import movements
from billing.payments.fairness import check_fairness
from billing.payments.models import Payment
from billing.payments.overdue import late_charges
from billing.statements.checks import Finding
from core.dates import Period, month_of


def check_payments(first: int, last: int) -> Iterator[Finding]:
    numbers = dict(Contract.objects.filter(pk__range=(first, last)).values_list("pk", "number"))
    by_payment: Counter[tuple[int, int]] = Counter()
    by_month: Counter[tuple[int, date]] = Counter()
    balances: Counter[int] = Counter()
    entries = LedgerEntry.objects.filter(contract__id__range=(first, last))
    for pk, day, amount, kind, payment in entries.values_list(
        "contract", "entry_date", "amount", "kind", "payment_id"
    ):
        balances[pk] += amount
        by_month[pk, month_of(day)] += amount
        if kind in (LedgerEntry.Kind.PAYMENT, LedgerEntry.Kind.REVERSAL):
            by_payment[pk, payment or 0] += amount

    applied = Payment.objects.filter(contract__id__range=(first, last), state=Payment.State.APPLIED)
    for pk, payment, amount in applied.values_list("contract", "pk", "amount"):
        by_payment[pk, payment] += amount
    for (pk, payment), difference in by_payment.items():
        if difference:
            yield Finding(
                numbers[pk],
                _("入金 No.%(payment)s が、元帳と %(difference)s 円違います。")
                % {"payment": payment, "difference": difference},
            )

    for pk, day, column, amount, _supplied in movements.movements(first, last, Period(date.min, date.max)):
        by_month[pk, month_of(day)] -= movements.SIGNS[column] * amount
    for (pk, month), difference in by_month.items():
        if difference:
            problem = _("%(month)s の前月末の残高に増減を足すと、月末の残高と %(difference)s 円違います。")
            yield Finding(numbers[pk], problem % {"month": f"{month:%Y-%m}", "difference": difference})

    found = positions(numbers)
    for pk, position in found.items():
        if position.lapsed_write_off or position.balance != balances[pk]:
            yield Finding(numbers[pk], _("未払いと過入金の内訳が、元帳の残高と合いません。"))
    for each in late_charges.differences(found):
        problem = _("延滞利息・遅収加算額は %(wanted)s 円のはずですが、%(stored)s 円になっています。")
        yield Finding(
            each.bill_number,
            problem % {"wanted": each.wanted.amount, "stored": sum(item.amount for item in each.items)},
        )

    yield from check_fairness(first, last, found)
