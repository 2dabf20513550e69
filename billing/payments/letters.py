"""Receipts, notices of a debit's result, and reminders, on paper."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.ledger.position import position_of, positions
from billing.payments import arrears
from billing.payments.models import Collection, Payment, ReminderStep
from billing.statements.printing import contract_letterhead
from core import blocks, formats, pdf
from core.blocks import Block


def receipt_pdf(payment: Payment, contract: Contract) -> bytes:
    debts = position_of(contract.pk).debts
    bills = [d.bill_number for d in debts if any(m.payment_id == payment.pk and m.amount for m in d.paid)]
    facts = [
        (_("お支払日"), formats.day(payment.date)),
        (_("お支払方法"), payment.get_method_display()),
        (_("契約番号"), contract.number),
        (_("充てたご請求"), " / ".join(dict.fromkeys(filter(None, bills)))),
        (_("領収書番号"), f"R{payment.pk}"),
    ]
    content = [
        contract_letterhead(_("領収書"), contract, payment.date),
        blocks.amount(_("領収額"), formats.yen(payment.amount)),
        blocks.paragraph(
            _("%(fuel)s料金として、上記の金額を領収いたしました。") % {"fuel": contract.get_fuel_display()}
        ),
        blocks.facts(facts),
        blocks.note(_("消費税の内訳は、請求書に記載しています。")),
    ]
    return pdf.render(_("領収書"), content)


def debit_notices(ids: Sequence[str], day: date) -> list[list[Block]]:
    found = list(Collection.objects.filter(pk__in=ids).select_related("batch", "mandate").order_by("pk"))
    contracts = Contract.objects.in_detail().in_bulk({each.contract_id for each in found})
    return [
        [
            contract_letterhead("口座振替結果のお知らせ", contracts[each.contract_id], day),
            blocks.paragraph(
                "ご指定の口座から、料金を振り替えられませんでした。お手数ですが、振込用紙またはお振込みでお支払いください。"
                if each.failure
                else "ご指定の口座から、次のとおり料金を振り替えました。"
            ),
            blocks.amount("振替できなかった額" if each.failure else "振替額", formats.yen(each.amount)),
            blocks.facts(
                [
                    ("振替日", formats.day(each.batch.date)),
                    ("理由", each.get_failure_display()),
                    ("口座", each.mandate),
                    ("契約番号", contracts[each.contract_id].number),
                    ("明細番号", each),
                ]
            ),
        ]
        for each in found
    ]


def reminders(subjects: Sequence[str], day: date) -> list[list[Block]]:
    """A subject is a contract's id and its step's days. One who has paid meanwhile gets no letter."""
    steps = {int(pk): int(days) for pk, days in (subject.split(":") for subject in subjects)}
    messages, contracts = (
        dict(ReminderStep.objects.values_list("days", "message")),
        Contract.objects.in_detail().in_bulk(steps),
    )
    return [
        [
            contract_letterhead("お支払いのお願い", contracts[pk], day),
            blocks.paragraph(
                "次のご請求のお支払いを、まだ確認できていません。行き違いでお支払い済みのときは、ご容赦ください。"
            ),
            blocks.amount("未払いの額", formats.yen(sum(debt.owed for debt in debts))),
            blocks.facts([("契約番号", contracts[pk].number), ("作成日", formats.day(day))]),
            blocks.table(
                ["請求番号", "お支払期日", "未払いの額"],
                [
                    (d.bill_number or "繰越残高", formats.day(d.due_date or d.since), formats.yen(d.owed))
                    for d in debts
                ],
                text_columns=2,
            ),
            blocks.paragraph(
                "お手元の振込用紙でお支払いください。お手元にないときは、お問い合わせください。"
            ),
            blocks.paragraph(messages.get(steps[pk], "")),
        ]
        for pk, debts in arrears.overdue(positions(steps), day).items()
    ]
