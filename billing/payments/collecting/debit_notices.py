"""The letter that tells of a debit's result, or that another way of collecting failed."""

from collections.abc import Sequence
from datetime import date

from billing.contracts.models import Contract
from billing.ledger.position import positions
from billing.payments.collecting.in_flight import owed_now
from billing.payments.models import Collection
from billing.statements.display.printing import contract_letterhead
from core import blocks, formats
from core.blocks import Block
from tariffs.models import PaymentMethod


def debit_notices(ids: Sequence[str], day: date) -> list[list[Block]]:
    """A failure is told with what is owed now, and not at all once that is nothing."""
    debits = list(Collection.objects.filter(pk__in=ids).select_related("batch", "mandate").order_by("pk"))
    contracts = Contract.objects.for_post().in_bulk({debit.contract_id for debit in debits})
    found = positions({debit.contract_id for debit in debits if debit.failure})
    letters = []
    for debit in debits:
        amount = owed_now(debit, found[debit.contract_id]) if debit.failure else debit.amount
        if amount:
            letters.append(_letter(contracts[debit.contract_id], debit, amount, day))
    return letters


def _letter(contract: Contract, debit: Collection, amount: int, day: date) -> list[Block]:
    is_debit = debit.batch.method == PaymentMethod.DEBIT
    how = "お手数ですが、振込用紙またはお振込みでお支払いください。"
    if not is_debit:
        text = f"ご指定のお支払方法で、料金を決済できませんでした。{how}"
    elif debit.failure:
        text = f"ご指定の口座から、料金を振り替えられませんでした。{how}"
    else:
        text = "ご指定の口座から、次のとおり料金を振り替えました。"
    of_debit = [
        ("振替日", formats.day(debit.batch.date)),
        ("理由", debit.get_failure_display()),
        ("口座", debit.mandate),
    ]
    facts = [*(of_debit if is_debit else []), ("契約番号", contract.number), ("明細番号", debit)]
    return [
        contract_letterhead("口座振替結果のお知らせ" if is_debit else "決済結果のお知らせ", contract, day),
        blocks.paragraph(text),
        blocks.amount("未払いの額" if debit.failure else "振替額", formats.yen(amount)),
        blocks.facts(facts),
    ]
