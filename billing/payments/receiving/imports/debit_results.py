"""Importing a bank's Zengin result."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import IO

from django.utils.translation import gettext as _

from billing.payments import banks
from billing.payments.collecting import zengin
from billing.payments.models import Collection
from billing.payments.receiving.imports.results import ResultImporter
from core.tables.reader import Column, Row, typed_row
from tariffs.models import PaymentMethod


class DebitResultImporter(ResultImporter):
    title = "口座振替の結果"
    methods = (PaymentMethod.DEBIT,)

    def columns(self) -> Sequence[Column]:
        return []

    def read(self, file: IO[bytes]) -> Iterator[Row]:
        # A fault of the whole file comes before any fault of a row, so read it through once first.
        for _record in zengin.results(file):
            pass
        for number, fields in zengin.results(file):
            values = {
                "reference": min(int(fields["reference"]), 2**63 - 1),
                "date": fields["date"],
                "amount": int(fields["amount"]),
                "account": banks.masked(fields["account"]),
                "result": "" if fields["result"] == zengin.COLLECTED else fields["result"],
            }
            row = typed_row(number, values)
            if row["result"] and row["result"] not in Collection.Failure.values:
                row.refuse("result", _("振替結果コードは 0、1、2、3、4、8、9 のいずれかです。"))
            yield row

    def preview(self, row: Row) -> list[tuple[str, str]]:
        result = dict(Collection.Failure.choices).get(row["result"], row["result"] or "振替済み")
        return [
            ("顧客番号", row.text("reference")),
            ("振替日", row["date"]),
            ("口座", row["account"]),
            ("金額", row.text("amount")),
            ("結果", str(result)),
        ]

    def paid_on(self, row: Row, collection: Collection) -> date:
        if row["date"] != f"{collection.batch.date:%m%d}":
            row.refuse(
                "date", _("請求データの振替日（%(day)s）と違います。") % {"day": collection.batch.date}
            )
        if collection.mandate and row["account"] != banks.masked(collection.mandate.account_number):
            row.refuse("account", _("請求した口座と違います。"))
        return collection.batch.date
