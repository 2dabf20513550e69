"""The letter that tells of a debit's result."""

from collections.abc import Sequence
from datetime import date

from billing.contracts.models import Contract
from billing.payments.models import Collection
from billing.statements.display.printing import contract_letterhead
from core import blocks, formats
from core.blocks import Block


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
