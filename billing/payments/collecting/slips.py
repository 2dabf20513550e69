"""Payment slips (振込用紙). One is drawn for what its bill has unpaid on the day that it is printed."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple
from unicodedata import normalize

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger import due_dates
from billing.ledger.models import PendingItem
from billing.ledger.position import positions
from billing.payments import banks
from billing.payments.collecting import barcode
from billing.payments.collecting.dues import Due, load_dues
from billing.payments.models import Payee
from billing.statements.display.presentation import Presented
from billing.statements.display.printing import contract_letterhead
from billing.statements.models import Bill
from core import audit, blocks, formats, paper, pdf
from core.blocks import Block
from core.errors import RefusalError

_STAMP_FROM = 50_000  # before tax, a receipt of this much needs a revenue stamp


class Slip(NamedTuple):
    contract: Contract
    dues: list[Due]  # of one bill, earliest first

    @property
    def title(self) -> str:
        return Presented(self.dues[0].document, self.dues[0].month).title

    @property
    def amount(self) -> int:
        return sum(due.debt.owed for due in self.dues)

    @property
    def fee(self) -> int:
        """For a slip that is asked for. The statement may have it already, and a failure makes it free."""
        content = self.dues[0].document
        if content.went_as_slip or any(due.has_failed or due.debt.is_agreed for due in self.dues):
            return 0
        return content.tariff.slip_fee


def queue(bill_numbers: Collection[str]) -> None:
    """A slip that still waits to be printed will have the amount of that day, so it needs no second."""
    paper.queue_once("slip", sorted(bill_numbers), again_if_printed=True)


def of_dues(contract: Contract, dues: Sequence[Due]) -> list[Slip]:
    """One for each bill or agreed part, less what is requested by other means, which would be paid twice."""
    by_bill = defaultdict(list)
    for due in dues:
        if not due.request_out:
            by_bill[due.debt.collected_with].append(due)
    slips = []
    for of_bill in by_bill.values():
        # The debit of 5,475 failed, and an increase of 525 is yet to be debited. The slip is for 5,475.
        left_to_the_customer = [due for due in of_bill if not due.is_being_collected]
        by_part = defaultdict(list)
        for due in left_to_the_customer or of_bill:
            by_part[due.debt.due_date if due.debt.is_agreed else None].append(due)
        slips += [Slip(contract, of_part) for of_part in by_part.values()]
    return slips


def ways_to_pay(slips: Sequence[Slip], payee: Payee, day: date) -> list[Block]:
    """For a letter that is to serve as these slips."""
    content = _at_a_bank(payee)
    for slip in slips:
        content += _at_a_shop(slip, payee, day, note=f"（{slip.title} {formats.yen(slip.amount)}）")
    return content


def slip_documents(bill_numbers: Sequence[str], day: date) -> list[list[Block]]:
    return _draw_all(_slips_of(bill_numbers), day)


def slip_pdf(bill_number: str, day: date, due_date: str = "") -> bytes:
    """A page for each agreed part, or only for the one that is due on that date, given as YYYY-MM-DD."""
    slips = _slips_of_bill(bill_number)
    of_part = [slip for slip in slips if str(slip.dues[0].debt.due_date) == due_date]
    return _render(of_part or slips, day)


@transaction.atomic
def issue_slip(bill: Bill, *, today: date, actor: audit.Actor, free: bool = False) -> bytes:
    """The slip of a single bill. Its fee goes on the next statement, once for each bill."""
    lock_contract(bill.contract_id)
    slips = _slips_of_bill(bill.number)
    slip = slips[0]
    if slip.fee and not free:
        values = {"amount": slip.fee, "reason": f"請求 {bill} の振込用紙"}
        PendingItem.objects.get_or_create(
            contract=slip.contract, kind=PendingItem.Kind.SLIP_FEE, about_bill=bill.number, defaults=values
        )
    audit.record(actor, "振込用紙の発行", slip.contract, {"請求": ("", bill.number)})
    return _render(slips, today)


def _slips_of(bill_numbers: Sequence[str]) -> list[Slip]:
    """A bill that has been replaced gets the slip of its replacement."""
    owners = dict(Bill.objects.filter(pk__in=bill_numbers).order_by("pk").values_list("pk", "contract_id"))
    contracts = Contract.objects.for_post().in_bulk(set(owners.values()))
    dues = load_dues(positions(contracts))
    slips: dict[tuple[str, int], Slip] = {}
    for number, pk in owners.items():
        for slip in of_dues(contracts[pk], dues[pk]):
            if any(due.debt.answers_to(number) for due in slip.dues):
                first = slip.dues[0].debt
                slips[first.collected_with, first.entry_id] = slip
    return list(slips.values())


def _slips_of_bill(bill_number: str) -> list[Slip]:
    if not (slips := _slips_of([bill_number])):
        raise RefusalError(_("このご請求は、お支払い済みか、引落しや決済の結果を待っています。"))
    own = [slip for slip in slips if slip.dues[0].debt.collected_with == bill_number]
    return own or slips


def _render(slips: Sequence[Slip], day: date) -> bytes:
    return pdf.render(_("振込用紙"), *_draw_all(slips, day))


def _draw_all(slips: Sequence[Slip], day: date) -> list[list[Block]]:
    payees = {payee.retailer_id: payee for payee in Payee.objects.all()}
    documents = []
    for slip in slips:
        retailer = slip.contract.plan_on(day).plan.retailer
        if retailer.pk not in payees:
            raise RefusalError(
                f"「{retailer}」の振込先がありません。管理画面の「収納の設定」で登録してください。"
            )
        payee = payees[retailer.pk]
        documents.append([*_summary(slip, day), *_at_a_bank(payee), *_at_a_shop(slip, payee, day)])
    return documents


def _summary(slip: Slip, day: date) -> list[Block]:
    first = slip.dues[0]
    has_early_price = first.document.rating.late_total is not None
    due_date = first.debt.due_date
    facts = [
        (_("ご請求"), slip.title),
        (_("早収期限") if has_early_price else _("お支払期日"), due_date and formats.day(due_date)),
        (_("ご使用場所"), slip.contract.premises.address),
        (_("契約番号"), slip.contract.number),
        (_("明細番号"), first.statement_number),
    ]
    if brought_forward := sum(due.debt.owed for due in slip.dues if due.debt.is_opening):
        facts.insert(1, (_("うち前月までの未払額"), formats.yen(brought_forward)))
    content = [
        contract_letterhead(_("振込用紙"), slip.contract, day),
        blocks.amount(_("お支払いいただく額"), formats.yen(slip.amount)),
        blocks.facts(facts),
    ]
    if first.document.tariff.interest_percent or has_early_price:
        content.append(
            blocks.note(_("期日を過ぎたお支払いに延滞利息や遅収加算額がかかるときは、次のご請求に加えます。"))
        )
    return content


def _at_a_bank(payee: Payee) -> list[Block]:
    branch = banks.branch(payee.bank_code, payee.branch_code)
    account = f"{branch.name} {payee.get_account_type_display()} {payee.account_number}"
    return [
        blocks.heading(_("銀行でのお振込み"), 2),
        blocks.facts([(_("振込先"), account), (_("口座名義"), normalize("NFKC", payee.holder))]),
        blocks.paragraph(_("お名前の前に、契約番号を入れてお振り込みください。")),
    ]


def _at_a_shop(slip: Slip, payee: Payee, day: date, note: str = "") -> list[Block]:
    if not payee.barcode_company:
        return []
    if slip.amount > barcode.LARGEST_AMOUNT:
        return [blocks.paragraph(_("30 万円を超えるため、コンビニエンスストアではお支払いになれません。"))]
    first = slip.dues[0]
    usable_until = due_dates.of_slip(first.debt.due_date, first.document.tariff, printed=day)
    reissue = int(first.statement_number.rpartition("-")[2]) - 1
    if day > (first.debt.due_date or date.min):
        reissue += 1
    rating = first.document.rating
    billed = sum(due.debt.owed for due in slip.dues if not due.debt.is_opening)
    tax = rating.tax * billed // rating.total if rating.total else 0
    digits = barcode.compose(
        company=payee.barcode_company,
        entry_id=first.debt.entry_id,
        reissue=reissue,
        due_date=usable_until,
        needs_stamp=slip.amount - tax >= _STAMP_FROM,
        amount=slip.amount,
    )
    return [
        blocks.heading(_("コンビニエンスストアでのお支払い") + note, 2),
        blocks.paragraph(_("このバーコードは、%(day)sまで使えます。") % {"day": formats.day(usable_until)}),
        barcode.block(digits),
    ]
