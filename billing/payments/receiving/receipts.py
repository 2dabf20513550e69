"""The receipt (領収書) of a payment."""

from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.ledger.position import position_of
from billing.payments.models import Payment
from billing.statements.display.printing import contract_letterhead
from core import blocks, formats, pdf


def receipt_pdf(payment: Payment, contract: Contract, today: date) -> bytes:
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
        contract_letterhead(_("領収書"), contract, today),
        blocks.amount(_("領収額"), formats.yen(payment.amount)),
        blocks.paragraph(
            _("%(fuel)s料金として、上記の金額を領収いたしました。") % {"fuel": contract.get_fuel_display()}
        ),
        blocks.facts(facts),
        blocks.note(_("消費税の内訳は、請求書に記載しています。")),
    ]
    return pdf.render(_("領収書"), content)
