"""Payment slips (振込用紙). One is drawn for what its bill has unpaid on the day that it is printed."""

from collections.abc import Sequence
from datetime import date, timedelta
from unicodedata import normalize

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.ledger.position import positions
from billing.payments import banks, barcode
from billing.payments.dues import Due, load_dues
from billing.payments.models import Collection, Payee
from billing.statements.models import Bill
from billing.statements.presentation import Presented
from billing.statements.printing import contract_letterhead
from core import audit, blocks, formats, pdf
from core.blocks import Block
from core.errors import RefusalError

_USABLE_FOR = timedelta(days=30)  # a shop takes no slip after the date in its barcode
_STAMP_FROM = 50_000  # before tax, a receipt of this much needs a revenue stamp


def _unpaid(numbers: Sequence[str]) -> list[tuple[Contract, list[Due]]]:
    """Leaves out what has been requested by other means, or the customer would pay twice."""
    owners = dict(Bill.objects.filter(pk__in=numbers).order_by("pk").values_list("pk", "contract_id"))
    contracts, dues = (
        Contract.objects.in_detail().in_bulk(set(owners.values())),
        load_dues(positions(set(owners.values()))),
    )
    found = [
        (
            contracts[pk],
            [
                d
                for d in dues[pk]
                if d.debt.bill_number == number and not (d.collection and d.is_being_collected)
            ],
        )
        for number, pk in owners.items()
    ]
    return [pair for pair in found if pair[1]]


def slip_documents(numbers: Sequence[str], day: date) -> list[list[Block]]:
    payees = {payee.retailer_id: payee for payee in Payee.objects.all()}
    documents = []
    for contract, dues in _unpaid(numbers):
        retailer = contract.plan_on(day).plan.retailer
        if retailer.pk not in payees:
            raise RefusalError(
                f"「{retailer}」の振込先がありません。管理画面の「収納の設定」で登録してください。"
            )
        documents.append(_slip(contract, dues, payees[retailer.pk], day))
    return documents


def slip_pdf(number: str, day: date) -> bytes:
    if not (documents := slip_documents([number], day)):
        raise RefusalError(_("このご請求は、お支払い済みか、引落しや決済の結果を待っています。"))
    return pdf.render(_("振込用紙"), *documents)


def fee(dues: Sequence[Due]) -> int:
    """For a slip that is asked for. The statement may have it already, and a failure makes it free."""
    content = dues[0].document
    paid_for = content.inputs.facts and "slip" in content.inputs.facts.paper
    failed = any(due.collection and due.collection.state == Collection.State.FAILED for due in dues)
    return 0 if paid_for or failed else content.tariff.slip_fee


@transaction.atomic
def issue_slip(bill: Bill, *, today: date, actor: audit.Actor, free: bool = False) -> bytes:
    """A single slip. Its fee goes on the next statement, once for each bill."""
    lock_contract(bill.contract_id)
    content, ((contract, dues),) = slip_pdf(bill.number, today), _unpaid([bill.number])
    if not free and (amount := fee(dues)):
        values = {"amount": amount, "reason": f"請求 {bill} の振込用紙"}
        PendingItem.objects.get_or_create(
            contract=contract, kind=PendingItem.Kind.SLIP_FEE, about_bill=bill.number, defaults=values
        )
    audit.record(actor, "振込用紙の発行", contract, {"請求": ("", bill.number)})
    return content


def _slip(contract: Contract, dues: Sequence[Due], payee: Payee, day: date) -> list[Block]:
    first, amount = dues[0], sum(due.debt.owed for due in dues)
    rating, due_date = first.document.rating, first.debt.due_date
    usable_until = due_date if due_date and day <= due_date else day + _USABLE_FOR
    account = f"{banks.branch(payee.bank_code, payee.branch_code).name} {payee.get_account_type_display()} {payee.account_number}"
    content = [
        contract_letterhead(_("振込用紙"), contract, day),
        blocks.amount(_("お支払いいただく額"), formats.yen(amount)),
        blocks.facts(
            [
                (_("ご請求"), Presented(first.document, first.month).title),
                (
                    _("お支払期日") if rating.late_total is None else _("早収期限"),
                    due_date and formats.day(due_date),
                ),
                (_("契約番号"), contract.number),
                (_("明細番号"), first.statement_number),
            ]
        ),
        blocks.heading(_("銀行でのお振込み"), 2),
        blocks.facts([(_("振込先"), account), (_("口座名義"), normalize("NFKC", payee.holder))]),
        blocks.paragraph(_("お名前の前に、契約番号を入れてお振り込みください。")),
    ]
    if first.document.tariff.interest_percent or rating.late_total is not None:
        content.insert(
            3,
            blocks.note(
                _("期日を過ぎたお支払いに延滞利息や遅収加算額がかかるときは、次のご請求に加えます。")
            ),
        )
    if payee.barcode_company and amount > barcode.LARGEST_AMOUNT:
        content.append(
            blocks.paragraph(_("30 万円を超えるため、コンビニエンスストアではお支払いになれません。"))
        )
    elif payee.barcode_company:
        digits = barcode.compose(
            company=payee.barcode_company,
            entry_id=first.debt.entry_id,
            reissue=int(first.statement_number.rpartition("-")[2]) - 1 + (usable_until != due_date),
            due_date=usable_until,
            needs_stamp=amount - rating.tax * amount // rating.total >= _STAMP_FROM,
            amount=amount,
        )
        content += [
            blocks.heading(_("コンビニエンスストアでのお支払い"), 2),
            blocks.paragraph(
                _("このバーコードは、%(day)sまで使えます。") % {"day": formats.day(usable_until)}
            ),
            barcode.block(digits),
        ]
    return content
