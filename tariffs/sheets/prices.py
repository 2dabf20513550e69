"""The price list: basic charges, tables or blocks, bands and further charges."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from core import blocks
from core.blocks import Block
from core.formats import number, sen
from tariffs.explain.bands import band_times, goes_by_holidays, holidays
from tariffs.explain.names import (
    LABELS,
    block_name,
    blocks_in_order,
    local_name,
    per_size,
    qualified,
    quantity,
    step_range,
    table_range,
    unit_name,
)
from tariffs.models import Plan
from tariffs.rating import Size, Tariff
from tariffs.rating.tariff import GAS
from tariffs.sheets.modifiers import described
from tariffs.sheets.tax import price_text, with_tax

Row = tuple[str, Decimal]


def rates(plan: Plan, tariff: Tariff) -> list[Block]:
    found = _tables(tariff)
    if rows := [*_fixed_rows(plan, tariff), *_usage_rows(tariff)]:
        found.append(_price_table(tariff, rows))
    found += [described(plan, tariff, charge) for charge in tariff.charges]
    found += _bands(tariff)
    if tariff.fuel == GAS:
        found += map(blocks.paragraph, _gas_notes(tariff))
    elif notes := " ".join(_electricity_notes(plan, tariff)):
        found.append(blocks.paragraph(notes))
    if tariff.season:
        first, last, other = tariff.season
        # A tariff holds only the Japanese name of its off-season plan.
        if named := Plan.objects.filter(retailer=plan.retailer_id, name=other).first():
            other = named.title
        text = _(
            "この料金は %(first)s月分から %(last)s月分までのものです。ほかの月は「%(plan)s」で計算します。"
        )
        found.append(blocks.paragraph(text % {"first": first, "last": last, "plan": other}))
    if tariff.tax_added:
        text = _("%(label)s。料金は税抜の金額で計算し、その合計に消費税（%(percent)s%%）を加えます。")
    else:
        text = _("%(label)s。金額は消費税（%(percent)s%%）を含みます。")
    return [*found, blocks.note(text % {"label": tariff.label, "percent": tariff.tax_percent})]


def _tables(tariff: Tariff) -> list[Block]:
    if not tariff.tables:
        return []
    head = [_("料金表とご使用量"), _("基本料金"), _("1m³ あたり")]
    listed, gross = [], []
    for index, table in enumerate(tariff.tables):
        values = {"label": table.label, "range": table_range(tariff.tables, index)}
        name = pgettext("gas table", "%(label)s %(range)s") % values
        prices = (table.basic_charge, table.unit_price)
        listed.append([name, *map(sen, prices)])
        gross.append([name, *(sen(with_tax(tariff, price)) for price in prices)])
    if tariff.tax_added:
        return [blocks.table(head, gross, caption=_("税込")), blocks.table(head, listed, caption=_("税抜"))]
    return [blocks.table(head, listed)]


def _price_table(tariff: Tariff, rows: list[Row]) -> Block:
    if tariff.tax_added:
        both = [(label, sen(with_tax(tariff, price)), sen(price)) for label, price in rows]
        return blocks.table([_("項目"), _("税込"), _("税抜")], both)
    return blocks.table([_("項目"), _("金額")], [(label, sen(price)) for label, price in rows])


def _fixed_rows(plan: Plan, tariff: Tariff) -> Iterator[Row]:
    if tariff.basic_steps:
        yield from _step_rows(plan.size_kind, tariff)
    elif tariff.basic_charge is not None and not tariff.tables:
        per = per_size(tariff, plan.size_kind) if plan.has_listed_sizes else _("1契約")
        yield _("基本料金（%(per)s あたり）") % {"per": per}, tariff.basic_charge
    if tariff.first_charge is not None:
        covered = {"covered": quantity(tariff.first_usage, unit_name(tariff.fuel))}
        yield qualified(LABELS["first_charge"], _("最初の %(covered)sまで") % covered), tariff.first_charge


def _step_rows(unit: str, tariff: Tariff) -> Iterator[Row]:
    name = LABELS["electricity_basic"]
    for index, step in enumerate(tariff.basic_steps):
        sizes = step_range(tariff, index, unit)
        if not step.unit_price:
            yield qualified(name, sizes), step.amount
            continue
        values = {"covered": Size(step.covers, unit), "per": per_size(tariff, unit)}
        if step.covers:
            yield qualified(name, sizes, _("最初の %(covered)sまで") % values), step.amount
            yield qualified(name, sizes, _("%(covered)s を超える %(per)s あたり") % values), step.unit_price
        else:
            yield qualified(name, sizes, _("1契約")), step.amount
            yield qualified(name, sizes, _("加えて %(per)s あたり") % values), step.unit_price


def _usage_rows(tariff: Tariff) -> Iterator[Row]:
    for index in blocks_in_order(tariff):
        values = {"unit": unit_name(tariff.fuel), "range": block_name(tariff, index)}
        yield _("1%(unit)s あたり（%(range)s）") % values, tariff.blocks[index].unit_price
    if tariff.minimum_charge:
        yield _("最低月額料金"), tariff.minimum_charge


def _bands(tariff: Tariff) -> list[Block]:
    if not tariff.bands:
        return []
    rows = [(local_name(band), band_times(tariff, band)) for band in tariff.bands]
    notes = [holidays(tariff)] if goes_by_holidays(tariff.bands) else []
    if tariff.is_time_of_use:
        notes.append(_("使用量は、スマートメーターの 30 分ごとの値を時間帯ごとに合計します。"))
    else:
        notes.append(
            _("季節をまたぐ期間の使用量は、30 分ごとの値があればそれで、なければ日数の比で分けます。")
        )
    head = [_("時間帯") if tariff.is_time_of_use else _("季節"), _("当てはまるとき")]
    return [blocks.table(head, rows, text_columns=2), blocks.paragraph(" ".join(notes))]


def _gas_notes(tariff: Tariff) -> Iterator[str]:
    if len(tariff.blocks) > 1:
        yield _("使用量を段階に分け、それぞれの単価をかけて合計します。")
    if tariff.usage_places:
        yield _("使用量は 0.1m³ 単位で計量します。")
    if tariff.basic_per_meter:
        yield _("基本料金は、メーター 1 個ごとにかかります。")
    if tariff.flow_charge:
        text = _(
            "流量基本料金として、契約使用可能量 1m³ あたり %(price)s を加えます。契約使用可能量は、定格入力（kW）× 3.6 ÷ %(heat)s の小数点以下を切り捨てた値で、最低 1m³ です。"
        )
        yield text % {"price": price_text(tariff, tariff.flow_charge), "heat": number(tariff.calorific_value)}


def _electricity_notes(plan: Plan, tariff: Tariff) -> Iterator[str]:
    if (tariff.basic_charge or tariff.basic_steps) and tariff.zero_use_percent != 100:
        yield _("使用量が 0 の月の基本料金は %(percent)s%% になります。") % {
            "percent": tariff.zero_use_percent
        }
    if tariff.first_charge is not None:
        yield _("最低料金は、使用量が 0 の月も全額かかります。")
    if plan.size_kind:
        values = {"sizes": plan.sizes.replace(",", ", ").replace("-", "–"), "unit": plan.size_kind}
        if tariff.blocks_per_size:
            yield _("段階の使用量は、契約 1%(unit)s あたりの値です。") % values
        yield _("選べる契約の大きさは %(sizes)s %(unit)s です。") % values
