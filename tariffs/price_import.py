"""Importing the months' fuel prices."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from core import approval
from core.tables import cells, date_cells
from core.tables.importing import Importer
from core.tables.reader import Column, Row
from tariffs.models import ImportPrice
from tariffs.models.monthly import HIGHEST_PRICE, LOWEST_PRICE
from tariffs.rating.tariff import FUELS


def price_columns(*, lng_required: bool) -> list[Column]:
    price = cells.decimal(LOWEST_PRICE, HIGHEST_PRICE, 3)
    return [
        Column("lng", price, ("LNG", "LNG価格", "LNG平均価格", "液化天然ガス"), required=lng_required),
        Column("lpg", price, ("LPG", "LPG価格", "LPG平均価格", "液化石油ガス", "プロパン"), required=False),
        Column("crude", price, ("原油", "原油価格", "平均原油価格", "crude oil"), required=False),
        Column("coal", price, ("石炭", "石炭価格", "平均石炭価格", "一般炭"), required=False),
    ]


class PriceImporter(Importer):
    title = "輸入価格"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._seen: set[date] = set()

    def columns(self) -> Sequence[Column]:
        names = (
            "請求月",
            "年月",
            "月",
            "月分",
            "対象月",
            "適用月",
            "請求年月",
            "料金月",
            "検針月",
            "billing month",
        )
        return [Column("month", date_cells.month, names), *price_columns(lng_required=True)]

    def store(self, rows: list[Row]) -> None:
        for row in rows:
            month = row["month"]
            stored = ImportPrice.objects.current().filter(month=month).first()
            old = {fuel: getattr(stored, fuel, None) for fuel in FUELS}
            # An empty cell says nothing, and a price where none was stored contradicts nothing.
            new = {fuel: row[fuel] or old[fuel] for fuel in FUELS}
            for fuel in FUELS:
                if old[fuel] not in (None, new[fuel]):
                    self.may_replace(row, fuel, old[fuel], from_this_file=month in self._seen)
            if row.problems:
                continue
            self._seen.add(month)
            if new != old:
                price = ImportPrice.objects.create(
                    month=month, supersedes=stored, author=self.actor.user, source=self.reason, **new
                )
                approval.publish(price, actor=self.actor, reason=self.reason)
            self.counts["unchanged" if new == old else "updated" if stored else "added"] += 1
