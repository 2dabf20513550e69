"""Importing a payment provider's settlement of card and SMS payments."""

import re
from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing.payments.models import Collection
from billing.payments.receiving.imports.payments import AMOUNT_NAMES, DATE_NAMES, yen
from billing.payments.receiving.imports.results import ResultImporter
from core.tables import cells, date_cells
from core.tables.reader import Column, Row
from tariffs.models import PaymentMethod

_result = cells.choice(
    {
        "": ("paid", "ok", "success", "成功", "決済済み", "決済済", "入金済み", "入金済", "承認", "完了"),
        Collection.Failure.OTHER.value: (
            "failed",
            "ng",
            "declined",
            "失敗",
            "否認",
            "不能",
            "エラー",
            "期限切れ",
        ),
    }
)


def _reference(cell: str) -> int:
    if not (match := re.fullmatch(r"K(\d{1,18})", cells.unmarked(cell), re.IGNORECASE | re.ASCII)):
        raise cells.CellError(_("請求データの reference（K に続く数字）を書いてください。"))
    return int(match[1])


class SettlementImporter(ResultImporter):
    title = "カード・SMS決済の結果"
    methods = (PaymentMethod.CARD, PaymentMethod.SMS)

    def columns(self) -> Sequence[Column]:
        return [
            Column("reference", _reference, ("照会番号", "取引番号", "注文番号", "オーダーID", "order id")),
            Column("date", date_cells.day, DATE_NAMES),
            Column("amount", yen, AMOUNT_NAMES),
            Column("result", _result, ("結果", "決済結果", "状態", "status")),
        ]

    def preview(self, row: Row) -> list[tuple[str, str]]:
        return [(name, row.text(name)) for name in row.values]

    def paid_on(self, row: Row, collection: Collection) -> date:
        return row["date"]
