"""Quoting each row of a file."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import IO

from django.utils.translation import gettext as _

from core.tables import cells, date_cells
from core.tables.header import namer
from core.tables.reader import Column, Row, header_of, read_table
from tariffs.band_usage import parse_bands, parse_usage
from tariffs.options import OPTION_NAMES
from tariffs.payment_methods import METHOD_NAMES, parse_payment_method
from tariffs.price_import import price_columns
from tariffs.published import PublishedRates, UnbillableError
from tariffs.quotes import QuoteError, quote
from tariffs.rating import Kind
from tariffs.rating.tariff import FUELS
from tariffs.sizes import parse_electricity, parse_size, plan_parser

OUTPUT = ("id", "month", "days", "total", "tax", "due_date", "late_total", "error")

_OF_BAND = "usage_"
USAGE_NAMES = ("使用量", "ご使用量", "使用電力量", "ガス使用量", "電気使用量")
BANDS = Column(
    "bands",
    parse_bands,
    ("時間帯別使用量", "時間帯別", "usage by band", "band usage"),
    required=False,
)
_KINDS = {
    Kind.REGULAR: ("regular", "定例", "通常"),
    Kind.FIRST: ("first", "開始", "初回"),
    Kind.FINAL: ("final", "解約", "最終", "廃止"),
    Kind.ONLY: ("only", "開始・解約"),
}


def quote_file(file: IO[bytes]) -> Iterator[tuple[object, ...]]:
    """One row of `OUTPUT` for each row of the file."""
    rates = PublishedRates()
    by_band = band_columns(rates)
    columns = [*_columns(rates), *by_band]
    usage = Column("usage", parse_usage, USAGE_NAMES, or_else="bands")
    optional_usage = replace(usage, required=False)
    if any(map(namer(by_band), header_of(file, [*columns, optional_usage]))):
        usage = optional_usage
    return (_quote_row(rates, row) for row in read_table(file, [*columns, usage]))


def band_columns(rates: PublishedRates) -> list[Column]:
    """`usage_day` for a band's code, or 使用量（昼間） for its name."""
    bands = [band for tariff in rates.tariffs() for band in tariff.bands]
    names = dict.fromkeys(name for band in bands for name in (band.name, band.code))
    return [
        Column(_OF_BAND + name, parse_usage, (f"使用量{name}", f"{name}使用量"), required=False)
        for name in names
    ]


def _columns(rates: PublishedRates) -> list[Column]:
    return [
        Column("id", cells.text(200), ("番号", "識別子", "識別番号")),
        Column(
            "plan",
            plan_parser(rates.plans.values()),
            ("料金プラン", "プラン", "プラン名", "プランコード", "契約種別", "契約プラン", "料金メニュー"),
        ),
        Column("kind", cells.choice(_KINDS), ("区分", "種別", "期間区分", "種類"), required=False),
        Column("from", date_cells.day, ("前回検針日", "開始日", "from_date")),
        Column("to", date_cells.day, ("今回検針日", "検針日", "終了日", "to_date")),
        Column(
            "size",
            parse_size,
            ("契約容量", "契約電流", "容量", "契約の大きさ", "契約アンペア", "契約電力"),
            required=False,
        ),
        Column("electricity", parse_electricity, ("電気契約", "電気", "セット電気"), required=False),
        *price_columns(lng_required=False),
        Column("payment_method", parse_payment_method, METHOD_NAMES, required=False),
        Column("options", str, OPTION_NAMES, required=False),
        BANDS,
    ]


def bands_of(row: Row) -> dict[str, Decimal]:
    own = {
        name.removeprefix(_OF_BAND): value for name, value in row.values.items() if name.startswith(_OF_BAND)
    }
    if own and row["bands"]:
        raise QuoteError(
            "bands", _("時間帯ごとの使用量は、bands の列か、時間帯ごとの列の一方に書いてください。")
        )
    # Without a total to check them against, a misspelt heading would leave its usage out unseen.
    strangers = [heading for heading in row.unused if heading.lower().startswith(_OF_BAND)]
    if own and strangers and row["usage"] is None:
        raise QuoteError(
            "usage", _("列「%(name)s」の時間帯は、どの料金表にもありません。") % {"name": strangers[0]}
        )
    return own or row["bands"] or {}


def _quote_row(rates: PublishedRates, row: Row) -> tuple[object, ...]:
    if not row.problems:
        try:
            result = quote(
                rates,
                plan=row["plan"],
                kind=row["kind"] or Kind.REGULAR,
                from_date=row["from"],
                to_date=row["to"],
                usage=row["usage"],
                size=row["size"],
                electricity=row["electricity"],
                prices={fuel: row[fuel] for fuel in FUELS if row[fuel] is not None},
                payment_method=row["payment_method"] or "",
                options=[row["options"] or ""],
                bands=bands_of(row),
            )
        except QuoteError as error:
            row.refuse(error.field, error)
        except UnbillableError as error:
            row.refuse("plan" if error.reason == "missing_tariff" else "to", error)
        else:
            rating = result.rating
            figures = (result.days, rating.total, rating.tax, result.due_date, rating.late_total)
            return (row["id"], f"{result.month:%Y-%m}", *figures, "")
    refused = {"id": row.text("id"), "error": " ".join(map(str, row.problems))}
    return tuple(refused.get(name, "") for name in OUTPUT)
