"""Importing the prices that tariffs call by name."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from core.tables import cells, date_cells
from core.tables.reader import Column, Row
from tariffs import monthly_names
from tariffs.models import MonthlyPrice
from tariffs.price_import import MONTH_NAMES, PublishingImporter

_MOST = 99_999_999


class MonthlyPriceImporter(PublishingImporter):
    title = "月ごとの単価"

    def columns(self) -> Sequence[Column]:
        names = monthly_names.in_use()
        by_name = cells.choice({name: [name] for name in names})

        def parse_name(cell: str) -> str:
            if not names:
                raise cells.CellError(
                    _("月ごとの単価を使う料金表がありません。先に料金表を登録してください。")
                )
            return cell if cell in names else by_name(cell)

        return [
            Column("month", date_cells.month, MONTH_NAMES),
            Column("name", parse_name, ("名前", "名称", "単価名", "項目")),
            Column("price", cells.decimal(-_MOST, _MOST, 4), ("単価", "金額", "価格", "unit price")),
        ]

    def store(self, rows: list[Row]) -> None:
        for row in rows:
            self._store(row, row["name"], row["month"])

    def _store(self, row: Row, name: str, month: date) -> None:
        covering = MonthlyPrice.objects.filter(name=name, first_month__lte=month, last_month__gte=month)
        published = covering.current().first()
        known = self._seen.get((name, month)) or self._known(
            covering, published, agrees=published is not None and published.price == row["price"]
        )
        if known and known.price == row["price"]:
            self.counts["unchanged"] += 1
            self._seen[name, month] = known
            return
        if any(each and each.first_month != each.last_month for each in (known, published)):
            row.refuse(
                "price",
                _("数か月分の単価（%(price)s）と食い違います。管理画面で訂正してください。")
                % {"price": known.price},
            )
            return
        if known and not self.may_replace(
            row, "price", known.price, from_this_file=(name, month) in self._seen
        ):
            return
        new = MonthlyPrice(
            name=name, first_month=month, last_month=month, price=row["price"], supersedes=published
        )
        self._seen[name, month] = self._add(new, replacing=known)
