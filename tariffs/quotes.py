"""Rating a period that belongs to no contract."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import IO

from django.utils.translation import gettext as _

from core.dates import month_of
from core.errors import RefusalError
from core.tables import cells, date_cells
from core.tables.cells import CellError
from core.tables.reader import Column, Row, read_table
from tariffs.models import Fuel, Plan, TariffVersion
from tariffs.price_import import price_columns
from tariffs.published import PublishedRates, Supply, UnbillableError, check_length
from tariffs.rating import Facts, Kind, Part, Prices, Rating, Size, rate
from tariffs.rating.periods import billing_month, covered_days, due_date
from tariffs.rating.rounding import round_to
from tariffs.rating.tariff import FUELS
from tariffs.sizes import BULK, fit_size, parse_electricity, parse_size, plan_parser

MAX_USAGE = 999_999_999
OUTPUT = ("id", "month", "days", "total", "tax", "due_date", "late_total", "error")

_KINDS = {
    Kind.REGULAR: ("regular", "定例", "通常"),
    Kind.FIRST: ("first", "開始", "初回"),
    Kind.FINAL: ("final", "解約", "最終", "廃止"),
    Kind.ONLY: ("only", "開始・解約"),
}


class QuoteError(RefusalError):
    def __init__(self, field: str, cause: object) -> None:
        super().__init__(str(cause))
        self.field = field


@dataclass(frozen=True)
class Quote:
    month: date
    days: int
    parts: list[Part]
    facts: Facts
    prices: Prices
    rating: Rating
    due_date: date | None


def quote(
    rates: PublishedRates,
    *,
    plan: Plan,
    from_date: date,
    to_date: date,
    usage: Decimal | int,
    kind: Kind = Kind.REGULAR,
    size: Size | None = None,
    electricity: Size | str | None = None,
    prices: Mapping[str, Decimal] | None = None,
) -> Quote:
    """The contract is taken to run since `from_date`, with no options or fees.

    Raises `QuoteError` for a wrong argument, and `UnbillableError` if the catalogue lacks something.
    """
    days = covered_days(plan.fuel, kind, from_date, to_date).days
    if days < 1:
        raise QuoteError("to", _("from（%(day)s）より後の日付にしてください。") % {"day": from_date})
    try:
        size = fit_size(plan, size)
    except CellError as error:
        raise QuoteError("size", error) from None
    facts = Facts(
        kind,
        from_date,
        to_date,
        usage=int(usage) if plan.fuel == Fuel.GAS else round_to(1, usage),
        electricity=_paired_size(rates, electricity) if isinstance(electricity, Size) else None,
        bulk_electricity=electricity == BULK,
    )
    month = billing_month(
        kind, to_date, previous=month_of(from_date), by_reading_date=plan.month_by_reading_date
    )
    parts, month_prices = rates.inputs([Supply(from_date, plan, size)], facts, month, prices)
    tariff = parts[-1].tariff
    check_length(tariff, facts)
    if facts.electricity and tariff.set_discount == TariffVersion.SetDiscount.BULK:
        raise QuoteError("electricity", _("このプランでは bulk か空欄にしてください。"))
    rating = rate(parts, facts, month_prices)
    return Quote(month, days, parts, facts, month_prices, rating, due_date(tariff, to_date))


def _paired_size(rates: PublishedRates, size: Size) -> Size:
    for plan in rates.plans.values():
        if plan.earns_set_discount and size.unit == plan.size_kind and size.value in plan.listed_sizes:
            return size
    raise QuoteError("electricity", _("セット契約割引の対象になる電気プランに、この大きさはありません。"))


def quote_file(file: IO[bytes]) -> Iterator[tuple[object, ...]]:
    """One row of `OUTPUT` for each row of the file."""
    rates = PublishedRates()
    columns = [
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
            "usage",
            cells.decimal(0, MAX_USAGE, 12),
            ("使用量", "ご使用量", "使用電力量", "ガス使用量", "電気使用量"),
        ),
        Column(
            "size",
            parse_size,
            ("契約容量", "契約電流", "容量", "契約の大きさ", "契約アンペア"),
            required=False,
        ),
        Column("electricity", parse_electricity, ("電気契約", "電気", "セット電気"), required=False),
        *price_columns(lng_required=False),
    ]
    return (_quote_row(rates, row) for row in read_table(file, columns))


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
