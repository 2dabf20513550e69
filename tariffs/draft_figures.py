"""Every figure of a draft, in words, beside that of the row it replaces."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from core import formats
from core.models import Publishable
from tariffs.explain import discount_columns
from tariffs.models import Band, Fuel, ImportPrice, PaymentMethod, TariffVersion
from tariffs.models.faults import fields_of_other_fuel
from tariffs.models.monthly import Monthly
from tariffs.rating.tariff import HOLIDAY, WEEKDAY_NAMES, WORKING

_NOT_RATES = {"id", "plan", "version", "supersedes", "source", "label", "amounts", "kind"}
_IN_THE_LABEL = ("position", "band", "name", "code")
_HOLIDAYS = ("holiday_weekdays", "national_holidays", "extra_holidays")
_FORMULA = ("crude", "lng", "lpg", "coal", "rate_has_tax", "difference_unit", "rounding")
_WORDS = {
    **{day: f"{name}曜日" for day, name in WEEKDAY_NAMES.items()},
    WORKING: "平日",
    HOLIDAY: "休日",
}
_GROUPS = {
    "basic": "基本料金・最低料金",
    "usage": "使用量に応じた料金",
    "adjustment": "調整額",
    "subsidy": "国の支援による値引き",
    "surcharge": "再エネ賦課金",
    "total": "そこまでの合計",
}

Described = Iterator[tuple[str, Any]]


class Figure(NamedTuple):
    label: str
    old: Any
    new: Any

    @property
    def changed(self) -> bool:
        return self.old != self.new

    @property
    def move(self) -> Decimal | None:
        """The change as a fraction of the old figure."""
        are_numbers = type(self.old) in (int, Decimal) and type(self.new) in (int, Decimal)
        if are_numbers and self.old > 0 and self.changed:
            return Decimal(self.new - self.old) / self.old
        return None

    @property
    def shown(self) -> list[str]:
        move = "" if self.move is None else f"{self.move:+.1%}"
        return [show(self.old), show(self.new), move]


def figures(old: Publishable | None, new: Publishable) -> list[Figure]:
    before = dict(_describe(old)) if old else {}
    after = dict(_describe(new))
    found = [Figure(label, before.get(label), after.get(label)) for label in {**after, **before}]
    return [figure for figure in found if (figure.old, figure.new) != (None, None)]


def _describe(row: Any) -> Described:
    if not isinstance(row, TariffVersion):
        yield from _fields(row, "")
        return
    bands = list(row.bands.all())
    names = {band.code: band.name for band in bands}
    for number, step in enumerate(row.basic_steps.all(), 1):
        yield from _fields(step, f"基本料金 第{number}区分 ")
    yield from _tables(row)
    yield from _bands(bands)
    yield from _blocks(row, names)
    for adjustment in row.adjustments.all():
        yield from _fields(adjustment, f"{adjustment} ", _FORMULA if adjustment.monthly_unit else ())
    yield from _modifiers("料金", list(row.charges.all()), names)
    yield from _modifiers("割引", list(row.discounts.all()), names)
    yield from _fields(row, "", _unused_fields(row, bands))


def _unused_fields(version: TariffVersion, bands: Sequence[Band]) -> list[str]:
    """Those whose defaults would only be noise on a tariff of this shape."""
    unused = list(fields_of_other_fuel(version.plan.fuel))
    if not any(band.days for band in bands):
        unused += _HOLIDAYS
    return unused + [name for name in ("first_usage", "blocks_per_size") if not getattr(version, name)]


def _tables(version: TariffVersion) -> Described:
    tables: list[Any] = list(version.tables.all())
    for table in tables:
        yield from _fields(table, f"{table} ")
    for discount in version.discount_rows.all():
        for column, amount in zip(discount_columns(tables), discount.amounts, strict=False):
            yield f"セット契約割引 {discount} {column}（円）", amount


def _bands(bands: Sequence[Band]) -> Described:
    if bands:
        yield "時間帯・季節（先のものが優先）", "、".join(band.name for band in bands)
    for band, name in zip(bands, _distinct_names(bands), strict=True):
        yield from _fields(band, f"時間帯「{name}」 ", _IN_THE_LABEL, _WORDS)


def _blocks(version: TariffVersion, band_names: dict[str, str]) -> Described:
    what = "従量料金" if version.plan.fuel == Fuel.GAS else "電力量料金"
    blocks = list(version.blocks.all())
    counts: Counter[str] = Counter()
    for code in dict.fromkeys([*band_names, *(block.band for block in blocks)]):
        band = f"（{band_names.get(code, code)}）" if code else ""
        for block in blocks:
            if block.band == code:
                counts[band] += 1
                yield from _fields(block, f"{what}{band} 第{counts[band]}段階 ", _IN_THE_LABEL)


def _modifiers(what: str, rows: Sequence[Any], band_names: dict[str, str]) -> Described:
    words = {**dict(PaymentMethod.choices), **_GROUPS, **band_names}
    if len(rows) > 1:
        yield f"{what}の順番", "、".join(row.name for row in rows)
    for row, name in zip(rows, _distinct_names(rows), strict=True):
        unused = [field for field in ("prorated", "needs_usage", "rounding") if not getattr(row, field)]
        if row.percent is not None:
            unused.append("per")
        yield from _fields(row, f"{what}「{name}」 ", (*_IN_THE_LABEL, *unused), words)


def _distinct_names(rows: Sequence[Any]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    for row in rows:
        counts[row.name] += 1
        yield row.name if counts[row.name] == 1 else f"{row.name}（{counts[row.name]}）"


def _fields(row: Any, prefix: str, skipped: Sequence[str] = (), words: dict[str, Any] = _WORDS) -> Described:
    for field in row._meta.concrete_fields:
        if field.editable and field.name not in _NOT_RATES and field.name not in skipped:
            value = getattr(row, f"get_{field.name}_display")() if field.choices else getattr(row, field.name)
            if isinstance(value, date):
                is_month = isinstance(row, Monthly | ImportPrice)
                value = formats.month(value) if is_month else formats.day(value)
            elif isinstance(value, list):
                value = "、".join(str(words.get(word, word)) for word in value)
            yield f"{prefix}{field.verbose_name}", None if value == "" else value


def show(value: Any) -> str:
    if isinstance(value, bool):
        return "はい" if value else "いいえ"
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, int):
        return formats.number(value)
    if value is None:
        return "—"
    return str(value)
