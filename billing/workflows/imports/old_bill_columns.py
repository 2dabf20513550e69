"""The columns of a file of an earlier system's bills, which is imported as history or compared with ours."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.contracts.lookup import KEY_COLUMNS, Found
from billing.statements.periods.old_bills import OldBill
from core.dates import DAY, add_months, month_of
from core.tables import cells, date_cells
from core.tables.reader import Column, Row
from tariffs.band_usage import MAX_USAGE
from tariffs.published import PublishedRates
from tariffs.quote_files import BANDS, USAGE_NAMES, band_columns, bands_of
from tariffs.quotes import QuoteError
from tariffs.rating.tariff import GAS

_MAX_TOTAL = 99_999_999_999
_MONTH_NAMES = (
    "請求月",
    "請求年月",
    "料金月",
    "料金年月",
    "対象月",
    "対象年月",
    "月分",
    "年月",
    "billing month",
)
_TOTAL_NAMES = ("請求額", "請求金額", "税込請求額", "請求合計", "合計金額", "料金", "金額", "amount")


def columns() -> list[Column]:
    def day(name: str, *aliases: str) -> Column:
        return Column(name, date_cells.day, aliases, required=False)

    return [
        *KEY_COLUMNS,
        Column("month", date_cells.month, _MONTH_NAMES),
        Column("usage", cells.decimal(0, MAX_USAGE, 1), USAGE_NAMES, or_else=BANDS.name),
        Column("total", cells.integer(-_MAX_TOTAL, _MAX_TOTAL), _TOTAL_NAMES, required=False),
        day("from", "前回検針日", "from_date"),
        day("to", "今回検針日", "検針日", "to_date"),
        day("period_start", "使用期間開始日", "使用期間自", "期間開始日", "期間の初日"),
        day("period_end", "使用期間終了日", "使用期間至", "期間終了日", "期間の末日"),
        BANDS,
        *band_columns(PublishedRates()),
    ]


def day_of(row: Row) -> date:
    """A day by which to tell one tenant of a supply point from the next."""
    return row["to"] or row["period_end"] or row["month"]


def old_bill(row: Row, contract: Found | None, today: date) -> OldBill | None:
    """None if the row is refused."""
    try:
        bands = bands_of(row)
    except QuoteError as error:
        row.refuse(error.field, error)
        return None
    by_band = sum(bands.values(), Decimal(0))
    usage = round(by_band, 1) if row["usage"] is None else row["usage"]
    from_date, to_date = _reading_dates(row, contract)
    last_column = "to" if row["to"] else "period_end"
    if by_band and abs(by_band - usage) >= 1:
        row.refuse("usage", _("時間帯ごとの使用量の合計（%(total)s）と違います。") % {"total": by_band})
    elif row["month"] > add_months(month_of(today), 1):
        row.refuse("month", _("まだ来ていない請求月です。"))
    elif from_date and to_date and to_date <= from_date:
        row.refuse(last_column, _("期間の終わりは、始まりより後の日付にしてください。"))
    elif to_date and not add_months(row["month"], -1) <= month_of(to_date) <= add_months(row["month"], 2):
        row.refuse(last_column, _("請求月から離れすぎている日付です。"))
    else:
        return OldBill(row["month"], usage, row["total"], from_date, to_date, bands)
    return None


def _reading_dates(row: Row, contract: Found | None) -> tuple[date | None, date | None]:
    """A period's first and last day stand for them. Gas counts the later one, and electricity the earlier."""
    first, last = row["period_start"], row["period_end"]
    if contract and contract.fuel == GAS:
        if first and first != contract.start_date:
            first -= DAY
    elif last and not (contract and last == contract.end_date):
        last += DAY
    return row["from"] or first, row["to"] or last
