"""The demo's customers pay their bills, and its clerks have this month's collecting under way."""

from datetime import date, timedelta

from django.db import transaction

from billing.contracts.models import Contract
from billing.ledger.position import positions
from billing.payments.collecting import batches
from billing.payments.collecting.dues import Due, load_dues
from billing.payments.models import Payee, Payment, ReminderStep
from billing.payments.receiving import intake
from core.audit import Actor
from core.dates import add_months
from core.jobs import control
from portal.demo import files
from tariffs.models import PaymentMethod, Retailer


def set_terms() -> None:
    for retailer in Retailer.objects.all():
        Payee.objects.create(
            retailer=retailer,
            **files.BANK,
            holder="ﾐﾎﾝｴﾅｼﾞ-(ｶ",
            originator_code="0" * 10,
            barcode_company="000000",
        )
    ReminderStep.objects.create(days=5)
    ReminderStep.objects.create(days=30, message="お支払いが難しいときは、お早めにご相談ください。")


def _dues() -> dict[int, list[Due]]:
    return load_dues(positions(list(Contract.objects.values_list("pk", flat=True))))


def _day_paid(due: Due, *, pays_late: bool) -> date:
    if due.debit_date:
        return due.debit_date
    due_date = due.debt.due_date or add_months(due.debt.since, 1)
    if pays_late:
        return due_date + timedelta(days=40)
    return due_date - timedelta(days=3)


@transaction.atomic
def pay_until(today: date) -> None:
    late = Contract.objects.filter(
        number__in=[number for number, _, home, _ in files.deals() if home.pays_late]
    )
    slow = set(late.values_list("pk", flat=True))
    payments = []
    for pk, dues in _dues().items():
        for due in dues:
            debt = due.debt
            day = _day_paid(due, pays_late=pk in slow)
            if day <= today:
                details = {
                    "method": due.method,
                    "bill_number": debt.bill_number,
                    "on_time": bool(due.debit_date),
                }
                payments.append(
                    Payment(contract_id=pk, date=max(day, debt.since), amount=debt.owed, **details)
                )
    intake.receive(payments, today)


def start_collecting(today: date, actor: Actor) -> None:
    debit_dates = [due.debit_date for dues in _dues().values() for due in dues if due.debit_date]
    for method in batches.METHODS:
        day = min(debit_dates, default=None) if method == PaymentMethod.DEBIT else today
        if day:
            control.finish(batches.start_batches(method=method, day=day, today=today, actor=actor))
    with transaction.atomic():
        intake.receive([Payment(date=today, amount=5000, payer="ｶﾒｲ ｺﾞﾛｳ")], today)
