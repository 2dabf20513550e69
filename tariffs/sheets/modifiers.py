"""Discounts and further charges, each with its conditions."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from core import blocks
from core.blocks import Block
from core.formats import number, yen
from tariffs.explain import roundings
from tariffs.explain.modifiers import base_name, conditions
from tariffs.explain.names import LABELS, discount_columns, kilowatt_name, local_name, unit_name
from tariffs.models import Plan
from tariffs.rating import DiscountRow, Modifier, Tariff
from tariffs.rating.tariff import AFTER_SUM, LAST, PER_SIZE, PER_USAGE
from tariffs.sheets.tax import is_before_tax, price_text


def discounts(plan: Plan, tariff: Tariff) -> list[Block]:
    found = [described(plan, tariff, discount) for discount in tariff.discounts]
    if tariff.set_discount:
        rows = [(_who(row, tariff), *map(yen, row.amounts)) for row in tariff.discount_rows]
        head = [_("電気のご契約"), *discount_columns(tariff.tables)]
        found.append(blocks.table(head, rows, caption=str(LABELS["set_discount"])))
    if tariff.two_year_discount:
        text = _("2年契約割引（オプション）に加入すると、1 年ごとに %(amount)s を割引します。")
        found.append(blocks.paragraph(text % {"amount": yen(tariff.two_year_discount)}))
    if tariff.tax_added and (tariff.set_discount or tariff.two_year_discount):
        found.append(blocks.note(_("この割引額は税抜で、消費税を加える前に差し引きます。")))
    return found


def _who(row: DiscountRow, tariff: Tariff) -> str:
    if not row.unit:
        return _("マンション一括受電") if tariff.set_discount == "bulk" else _("そのほか・電気なし")
    if row.smallest == row.largest:
        return f"{row.smallest}{row.unit}"
    return f"{row.smallest}–{row.largest}{row.unit}"


def described(plan: Plan, tariff: Tariff, modifier: Modifier) -> Block:
    sentences = [_amount(plan, tariff, modifier), *_rules(tariff, modifier), *conditions(modifier)]
    return blocks.lead(local_name(modifier), " ".join(sentences))


def _amount(plan: Plan, tariff: Tariff, modifier: Modifier) -> str:
    if modifier.percent is not None:
        values = {"names": base_name(tariff, modifier), "percent": number(modifier.percent)}
        return _("%(names)sの %(percent)s%% です。") % values
    if not modifier.monthly:
        price = price_text(tariff, modifier.amount or Decimal(0), modifier)
    elif is_before_tax(tariff, modifier):
        price = _("毎月公表する単価（税抜）")
    else:
        price = _("毎月公表する単価")
    if modifier.per == PER_USAGE:
        return _("使用量 1%(unit)s あたり %(price)s です。") % {
            "unit": unit_name(tariff.fuel),
            "price": price,
        }
    if modifier.per == PER_SIZE and plan.has_listed_sizes:
        return _("契約 %(per)s あたり、1か月 %(price)s です。") % {
            "per": kilowatt_name(plan.size_kind),
            "price": price,
        }
    if modifier.per == PER_SIZE and plan.size_kind:
        return _("契約の大きさ（kW または m³）1 あたり、1か月 %(price)s です。") % {"price": price}
    return _("1契約につき、1か月 %(monthly)s です。") % {"monthly": price}


def _rules(tariff: Tariff, modifier: Modifier) -> Iterator[str]:
    if modifier.rounding:
        yield _("金額は、%(rounded)sます。") % {"rounded": roundings.verb(modifier.rounding)}
    if modifier.cap is not None:
        yield _("上限は 1か月 %(monthly)s です。") % {"monthly": price_text(tariff, modifier.cap, modifier)}
    is_monthly = modifier.percent is None and modifier.per != PER_USAGE
    if modifier.prorated and (is_monthly or modifier.cap is not None):
        yield _("1か月あたりの額は、基本料金と同じく日割りします。")
    if modifier.stage == AFTER_SUM:
        yield _("料金の合計の端数を処理した後で計算します。")
    elif modifier.stage == LAST:
        yield _("ほかの料金の後で、税込の額として計算します。")
