"""Reminding customers of what is overdue, by mail or on paper."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from billing.contracts.models import Contract
from billing.ledger.debts import Debt
from billing.ledger.due_dates import overdue_after
from billing.ledger.position import positions
from billing.payments.collecting import slips
from billing.payments.collecting.dues import Due, load_dues
from billing.payments.models import Payee, Reminder, ReminderStep
from billing.statements.display.printing import contract_letterhead
from core import blocks, formats, outbox
from core.blocks import Block
from core.models import OutboxMessage


def remind(dues: Mapping[int, Sequence[Due]], today: date) -> int:
    """Send each debt's latest step that is due and unsent. The caller holds the contracts' locks."""
    debts = {pk: [due.debt for due in late] for pk, late in _late(dues, today).items()}
    steps = list(ReminderStep.objects.all())
    if not (debts and steps):
        return 0
    earlier = list(Reminder.objects.filter(contract__in=debts).order_by("days"))
    last_step_sent = {reminder.entry_id: reminder.days for reminder in earlier}
    told_today = {reminder.contract_id for reminder in earlier if reminder.date == today}
    contracts = Contract.objects.filter(pk__in=debts.keys() - told_today).select_related("premises__customer")

    records, notices = [], []
    for contract in contracts:
        reached = _steps_reached(debts[contract.pk], steps, last_step_sent, today)
        if not reached:
            continue
        for entry_id, step in reached.items():
            records.append(Reminder(contract=contract, entry_id=entry_id, days=step.days, date=today))
        latest = max(reached.values(), key=lambda step: step.days)
        notices.append(_mail(contract, debts[contract.pk], latest, today))
    Reminder.objects.bulk_create(records)
    outbox.queue("reminder", notices)
    return len(notices)


def _late(dues: Mapping[int, Sequence[Due]], today: date) -> dict[int, list[Due]]:
    """Only what the customer is late with, and not what waits on the retailer."""
    late = {pk: [due for due in own if due.is_overdue(today)] for pk, own in dues.items()}
    return {pk: own for pk, own in late.items() if own}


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
        "debts": _as_listed(debts),
        "message": step.message,
    }
    return outbox.Notice(f"reminder:{contract.pk}:{today}", customer.email, customer.language, context)


def _as_listed(debts: Sequence[Debt]) -> list[list[object]]:
    return [[str(debt.due_date), debt.owed] for debt in debts]


def refresh_mail(message: OutboxMessage, today: date) -> dict[str, Any] | None:
    """A reminder that has waited in the outbox tells of what is late now, or is not sent."""
    pk = Contract.objects.get(number=message.context["contract"]).pk
    late = _late(load_dues(positions([pk])), today)
    return {**message.context, "debts": _as_listed([due.debt for due in late[pk]])} if late else None


def reminder_letters(subjects: Sequence[str], day: date) -> list[list[Block]]:
    """One who has paid meanwhile gets no letter."""
    steps = _steps_of(subjects)
    messages = dict(ReminderStep.objects.values_list("days", "message"))
    contracts = Contract.objects.for_post().in_bulk(steps)
    payees = {payee.retailer_id: payee for payee in Payee.objects.all()}
    letters = []
    found = positions(steps)
    for pk, late in _late(load_dues(found), day).items():
        contract = contracts[pk]
        without_bill = [
            debt for debt in found[pk].unpaid if not debt.collected_with and overdue_after(debt) < day
        ]
        letter = _letter(
            contract, without_bill + [due.debt for due in late], messages.get(steps[pk], ""), day
        )
        if payee := payees.get(contract.plan_on(day).plan.retailer_id):
            letter.append(blocks.paragraph("この書面で、次のとおりお支払いいただけます。"))
            letter += slips.ways_to_pay(slips.of_dues(contract, late), payee, day)
        else:
            letter.append(blocks.paragraph("お支払いの方法は、お問い合わせください。"))
        letters.append(letter)
    return letters


def _steps_of(subjects: Sequence[str]) -> dict[int, int]:
    """By contract, the days of the step. A subject is a contract's id and the day of its reminder.

    In those of version 0.1.0, the step's days stand in place of the day.
    """
    pairs = [(int(pk), when) for pk, when in (subject.split(":") for subject in subjects)]
    reminders = Reminder.objects.filter(contract__in={pk for pk, _when in pairs}).order_by("days")
    reached = {(each.contract_id, str(each.date)): each.days for each in reminders}
    return {pk: int(when) if when.isdecimal() else reached[pk, when] for pk, when in pairs}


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
        blocks.paragraph(message),
    ]
