"""Importing the months' fuel prices."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core import approval
from core.models import Publishable, Status
from core.tables import cells, date_cells
from core.tables.importing import Importer
from core.tables.reader import Column, Row
from tariffs import price_checks
from tariffs.models import ImportPrice
from tariffs.models.monthly import HIGHEST_PRICE, LOWEST_PRICE
from tariffs.rating.tariff import FUELS

MONTH_NAMES = (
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


def price_columns(*, lng_required: bool) -> list[Column]:
    price = cells.decimal(LOWEST_PRICE, HIGHEST_PRICE, 3)
    return [
        Column("lng", price, ("LNG", "LNG価格", "LNG平均価格", "液化天然ガス"), required=lng_required),
        Column("lpg", price, ("LPG", "LPG価格", "LPG平均価格", "液化石油ガス", "プロパン"), required=False),
        Column("crude", price, ("原油", "原油価格", "平均原油価格", "crude oil"), required=False),
        Column("coal", price, ("石炭", "石炭価格", "平均石炭価格", "一般炭"), required=False),
    ]


class PublishingImporter(Importer):
    """Publishes the prices that it brings, or submits them if that takes a second person."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._seen: dict[Any, Any] = {}  # the price that each of the file's months has come to

    def _add(self, price: Publishable, *, replacing: Publishable | None) -> Publishable:
        self.counts["updated" if replacing else "added"] += 1
        if replacing and replacing.is_undecided:
            approval.discard(replacing, actor=self.actor, reason=self.reason)
        price.author, price.source = self.actor.user, self.reason
        price.save()
        if self._may_publish(price):
            approval.publish(price, actor=self.actor, reason=self.reason)
        else:
            approval.submit(price, actor=self.actor, reason=self.reason)
        return price

    def _known(self, of_month: QuerySet, published: Publishable | None, *, agrees: bool) -> Any:
        """What a row is compared with. An upload must not ask again for an approval that is awaited."""
        if agrees or not self.actor.user:
            return published
        awaited = of_month.filter(status=Status.SUBMITTED, supersedes=published)
        return awaited.order_by("pk").last() or published

    def _may_publish(self, price: Publishable) -> bool:
        user = self.actor.user
        if user is None:
            return True
        return user.has_perm("tariffs.approve_rates") and not approval.needs_someone_else(price, user)

    def remarks(self) -> list[str]:
        waiting = sum(1 for price in self._seen.values() if price and price.is_undecided)
        message = _(
            "%(count)s か月分の価格は、公開せずに承認待ちとして登録します。承認者が公開するまで、請求には使われません。"
        )
        return [message % {"count": waiting}] if waiting else []


class PriceImporter(PublishingImporter):
    title = "輸入価格"

    def __init__(self, *, confirm: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.confirm = confirm

    def columns(self) -> Sequence[Column]:
        return [Column("month", date_cells.month, MONTH_NAMES), *price_columns(lng_required=True)]

    def store(self, rows: list[Row]) -> None:
        for row in rows:
            month = row["month"]
            of_month = ImportPrice.objects.filter(month=month)
            published = of_month.current().first()
            agrees = all(row[fuel] in (None, getattr(published, fuel, None)) for fuel in FUELS)
            known = self._seen.get(month) or self._known(of_month, published, agrees=agrees)
            old = {fuel: getattr(known, fuel, None) for fuel in FUELS}
            # An empty cell says nothing, and a price where none was stored contradicts nothing.
            new = {fuel: row[fuel] or old[fuel] for fuel in FUELS}
            for fuel in FUELS:
                if new[fuel] == old[fuel]:
                    continue
                if self._is_believed(row, fuel) and old[fuel] is not None:
                    self.may_replace(row, fuel, old[fuel], from_this_file=month in self._seen)
            if row.problems:
                continue
            if new == old:
                self.counts["unchanged"] += 1
                self._seen[month] = known
                continue
            self._seen[month] = self._add(
                ImportPrice(month=month, supersedes=published, **new), replacing=known
            )

    def _is_believed(self, row: Row, fuel: str) -> bool:
        """Refuses a price that looks like a slip, unless it has been confirmed."""
        doubt = "" if self.confirm else price_checks.doubt(row["month"], fuel, row[fuel])
        if not doubt:
            return True
        if self.actor.user:  # not on the command line
            remedy = _("公表値のとおりであれば、確認の欄にチェックを入れて取り込み直してください。")
        else:
            remedy = _("公表値のとおりであれば、--confirm を付けて取り込み直してください。")
        row.refuse(fuel, doubt + remedy)
        return False
