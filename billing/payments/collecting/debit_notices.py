"""The letter that tells of a debit's result."""

from collections.abc import Sequence
from datetime import date

from billing.contracts.models import Contract
from billing.ledger.position import positions
from billing.payments.collecting.in_flight import owed_now
from billing.payments.models import Collection
from billing.statements.display.printing import contract_letterhead
from core import blocks, formats
from core.blocks import Block


def debit_notices(ids: Sequence[str], day: date) -> list[list[Block]]:
    """A failure is told with what is owed now, and not at all once that is nothing."""
    debits = list(Collection.objects.filter(pk__in=ids).select_related("batch", "mandate").order_by("pk"))
    contracts = Contract.objects.in_detail().in_bulk({debit.contract_id for debit in debits})
    found = positions({debit.contract_id for debit in debits if debit.failure})
    letters = []
    for debit in debits:
        amount = owed_now(debit, found[debit.contract_id]) if debit.failure else debit.amount
        if amount:
            letters.append(_letter(contracts[debit.contract_id], debit, amount, day))
    return letters


def _letter(contract: Contract, debit: Collection, amount: int, day: date) -> list[Block]:
    if debit.failure:
        text = "ご指定の口座から、料金を振り替えられませんでした。お手数ですが、振込用紙またはお振込みでお支払いください。"
    else:
        text = "ご指定の口座から、次のとおり料金を振り替えました。"
    facts = [
        ("振替日", formats.day(debit.batch.date)),
        ("理由", debit.get_failure_display()),
        ("口座", debit.mandate),
        ("契約番号", contract.number),
        ("明細番号", debit),
    ]
    return [
        contract_letterhead("口座振替結果のお知らせ", contract, day),
        blocks.paragraph(text),
        blocks.amount("未払いの額" if debit.failure else "振替額", formats.yen(amount)),
        blocks.facts(facts),
    ]
