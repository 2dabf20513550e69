"""Reminding customers of what is overdue, by mail or on paper."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from billing.contracts.models import Contract
from billing.ledger.debts import Debt
from billing.ledger.due_dates import overdue_after
from billing.ledger.position import positions
from billing.payments.models import Reminder, ReminderStep
from billing.payments.overdue import arrears
from billing.statements.display.printing import contract_letterhead
from core import blocks, formats, outbox, paper
from core.blocks import Block


def remind(contract_ids: Collection[int], today: date) -> int:
    """Send each debt's latest step that is due and unsent. The caller holds the contracts' locks."""
    debts, steps = arrears.refresh(contract_ids, today), list(ReminderStep.objects.all())
    if not (debts and steps):
        return 0
    earlier = list(Reminder.objects.filter(contract__in=debts).order_by("days"))
    last_step_sent = {reminder.entry_id: reminder.days for reminder in earlier}
    told_today = {reminder.contract_id for reminder in earlier if reminder.date == today}
    contracts = Contract.objects.filter(pk__in=debts.keys() - told_today).select_related("premises__customer")

    records, notices, letters = [], [], []
    for contract in contracts:
        billed = [debt for debt in debts[contract.pk] if debt.due_date]
        reached = _steps_reached(billed, steps, last_step_sent, today)
        if not reached:
            continue
        for entry_id, step in reached.items():
            records.append(Reminder(contract=contract, entry_id=entry_id, days=step.days, date=today))
        latest = max(reached.values(), key=lambda step: step.days)
        notices.append(_mail(contract, billed, latest, today))
        if not contract.customer.email:
            letters.append(f"{contract.pk}:{latest.days}")
    Reminder.objects.bulk_create(records)
    outbox.queue("reminder", notices)
    paper.queue("reminder", letters)
    return len(notices)


def _steps_reached(
    debts: Sequence[Debt], steps: Sequence[ReminderStep], last_step_sent: Mapping[int, int], today: date
) -> dict[int, ReminderStep]:
    """By the debt's entry. With steps at 5 and 30 days, a debt first seen on day 35 gets only the second."""
    reached = {}
    for debt in debts:
        days_late = (today - overdue_after(debt)).days
        for step in steps:
            if last_step_sent.get(debt.entry_id, 0) < step.days <= days_late:
                reached[debt.entry_id] = step
    return reached


def _mail(contract: Contract, debts: Sequence[Debt], step: ReminderStep, today: date) -> outbox.Notice:
    customer = contract.customer
    context = {
        "name": customer.name,
        "contract": contract.number,
        "debts": [[debt.due_date, debt.owed] for debt in debts],
        "message": step.message,
    }
    return outbox.Notice(f"reminder:{contract.pk}:{today}", customer.email, customer.language, context)


def reminder_letters(subjects: Sequence[str], day: date) -> list[list[Block]]:
    """A subject is a contract's id and its step's days. One who has paid meanwhile gets no letter."""
    steps = {int(pk): int(days) for pk, days in (subject.split(":") for subject in subjects)}
    messages = dict(ReminderStep.objects.values_list("days", "message"))
    contracts = Contract.objects.in_detail().in_bulk(steps)
    return [
        _letter(contracts[pk], debts, messages.get(steps[pk], ""), day)
        for pk, debts in arrears.overdue(positions(steps), day).items()
    ]


def _letter(contract: Contract, debts: Sequence[Debt], message: str, day: date) -> list[Block]:
    rows = [
        (debt.bill_number or "繰越残高", formats.day(overdue_after(debt)), formats.yen(debt.owed))
        for debt in debts
    ]
    return [
        contract_letterhead("お支払いのお願い", contract, day),
        blocks.paragraph(
            "次のご請求のお支払いを、まだ確認できていません。行き違いでお支払い済みのときは、ご容赦ください。"
        ),
        blocks.amount("未払いの額", formats.yen(sum(debt.owed for debt in debts))),
        blocks.facts([("契約番号", contract.number), ("作成日", formats.day(day))]),
        blocks.table(["請求番号", "お支払期日", "未払いの額"], rows, text_columns=2),
        blocks.paragraph("お手元の振込用紙でお支払いください。お手元にないときは、お問い合わせください。"),
        blocks.paragraph(message),
    ]
