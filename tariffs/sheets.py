"""A tariff as it is printed. Public pages and disclosures draw it from here, so they match the bill."""

from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from core import blocks
from core.blocks import Block
from core.formats import number, sen, yen
from tariffs.explain import FUEL_NAMES, LABELS, discount_columns, table_range, usage_range
from tariffs.models import PaymentMethod, Plan
from tariffs.published import PublishedRates
from tariffs.rating import DiscountRow, Tariff
from tariffs.rating.tariff import GAS


def rates(plan: Plan, tariff: Tariff) -> list[Block]:
    found = _gas_rates(tariff) if tariff.fuel == GAS else _electricity_rates(plan, tariff)
    if tariff.season:
        first, last, other = tariff.season
        # A tariff holds only the Japanese name of its off-season plan.
        if named := Plan.objects.filter(retailer=plan.retailer_id, name=other).first():
            other = named.title
        text = _(
            "この料金は %(first)s月分から %(last)s月分までのものです。ほかの月は「%(plan)s」で計算します。"
        )
        found.append(blocks.paragraph(text % {"first": first, "last": last, "plan": other}))
    values = {"label": tariff.label, "percent": tariff.tax_percent}
    return [*found, blocks.note(_("%(label)s。金額は消費税（%(percent)s%%）を含みます。") % values)]


def _gas_rates(tariff: Tariff) -> list[Block]:
    name = pgettext("gas table", "%(label)s %(range)s")
    rows = [
        (
            name % {"label": table.label, "range": table_range(tariff.tables, index)},
            sen(table.basic_charge),
            sen(table.unit_price),
        )
        for index, table in enumerate(tariff.tables)
    ]
    found = [blocks.table([_("料金表とご使用量"), _("基本料金"), _("1m³ あたり")], rows)]
    if tariff.basic_per_meter:
        found.append(blocks.paragraph(_("基本料金は、メーター 1 個ごとにかかります。")))
    if tariff.flow_charge:
        text = _(
            "流量基本料金として、契約使用可能量 1m³ あたり %(price)s を加えます。契約使用可能量は、定格入力（kW）× 3.6 ÷ %(heat)s の小数点以下を切り捨てた値で、最低 1m³ です。"
        )
        found.append(
            blocks.paragraph(
                text % {"price": sen(tariff.flow_charge), "heat": number(tariff.calorific_value)}
            )
        )
    return found


def _electricity_rates(plan: Plan, tariff: Tariff) -> list[Block]:
    per = f"{tariff.basic_per}{plan.size_kind}" if plan.size_kind else _("1契約")
    rows = [(_("基本料金（%(per)s あたり）") % {"per": per}, sen(tariff.basic_charge or 0))]
    floors = [None, *(block.up_to for block in tariff.blocks)]
    for floor, block in zip(floors, tariff.blocks, strict=False):
        rows.append(
            (
                _("1kWh あたり（%(range)s）") % {"range": usage_range(floor, block.up_to, "kWh")},
                sen(block.unit_price),
            )
        )
    if tariff.minimum_charge:
        rows.append((_("最低月額料金"), sen(tariff.minimum_charge)))
    texts = [
        _("使用量が 0 の月の基本料金は %(percent)s%% になります。") % {"percent": tariff.zero_use_percent}
    ]
    if plan.size_kind:
        sizes = plan.sizes.replace(",", ", ").replace("-", "–")
        texts.append(
            _("選べる契約の大きさは %(sizes)s %(unit)s です。") % {"sizes": sizes, "unit": plan.size_kind}
        )
    return [blocks.table([_("項目"), _("金額")], rows), blocks.paragraph(" ".join(texts))]


def discounts(plan: Plan, tariff: Tariff) -> list[Block]:
    found = []
    if tariff.set_discount:
        rows = [(_who(row, tariff), *map(yen, row.amounts)) for row in tariff.discount_rows]
        head = [_("電気のご契約"), *discount_columns(tariff.tables)]
        found.append(blocks.table(head, rows, caption=str(LABELS["set_discount"])))
    if tariff.two_year_discount:
        text = _("2年契約割引（オプション）に加入すると、1 年ごとに %(amount)s を割引します。")
        found.append(blocks.paragraph(text % {"amount": yen(tariff.two_year_discount)}))
    return found


def _who(row: DiscountRow, tariff: Tariff) -> str:
    if not row.unit:
        return _("マンション一括受電") if tariff.set_discount == "bulk" else _("そのほか・電気なし")
    if row.smallest == row.largest:
        return f"{row.smallest}{row.unit}"
    return f"{row.smallest}–{row.largest}{row.unit}"


def fees(plan: Plan, tariff: Tariff) -> list[Block]:
    names = ("slip_fee", "usage_notice_fee", "debit_notice_fee")
    rows = [(LABELS[name], yen(fee)) for name in names if (fee := getattr(tariff, name))]
    return [blocks.table([_("書面"), _("1 通あたり（税込）")], rows)] if rows else []


def formulas(plan: Plan, tariff: Tariff, *, less_subsidy: bool = False) -> list[Block]:
    found = []
    for adjustment in tariff.adjustments:
        values = {
            "sum": " + ".join(
                f"{FUEL_NAMES[fuel]} × {number(weight)}" for fuel, weight in adjustment.weights.items()
            ),
            "price_unit": yen(adjustment.price_unit),
            "average_unit": yen(adjustment.average_unit),
            "difference_unit": yen(adjustment.difference_unit),
            "base": yen(adjustment.base_price),
            "rate": number(adjustment.rate),
            "per": number(adjustment.per),
            "cap": yen(adjustment.cap or 0),
        }
        steps = [
            _(
                "平均価格 ＝ %(sum)s。輸入価格は%(price_unit)s単位に、平均価格は%(average_unit)s単位に四捨五入します。"
            ),
        ]
        if adjustment.cap:
            steps.append(_("平均価格の上限は %(cap)s です。"))
        elif adjustment.kind != "island":  # that it has no cap is a default, which a document marks as one
            steps.append(_("平均価格に上限はありません。"))
        steps.append(_("差額 ＝ 平均価格 − %(base)s。%(difference_unit)s未満は切り捨てます。"))
        if tariff.fuel == GAS and less_subsidy and tariff.subsidised:
            steps.append(
                _(
                    "調整単位料金 ＝ 基準単位料金 ＋ 差額 × %(rate)s ÷ %(per)s ×（1 ＋ 消費税率）− 国の支援の値引き額。1銭未満は切り捨てます。"
                )
            )
        elif tariff.fuel == GAS:
            steps.append(
                _(
                    "調整単位料金 ＝ 基準単位料金 ＋ 差額 × %(rate)s ÷ %(per)s ×（1 ＋ 消費税率）。1銭未満は切り捨てます。"
                )
            )
        else:
            steps.append(_("1kWh あたりの調整単価 ＝ 差額 × %(rate)s ÷ %(per)s。1銭未満は四捨五入します。"))
        found += [blocks.paragraph(LABELS[adjustment.kind]), blocks.bullets(step % values for step in steps)]
    if found:
        found.append(
            blocks.note(
                _(
                    "各月の料金には、その 5 か月前から 3 か月前までの平均輸入価格を使います（6月分なら 1〜3月）。"
                )
            )
        )
    return found


def proration(plan: Plan, tariff: Tariff) -> list[Block]:
    if tariff.fuel != GAS:
        return [
            blocks.paragraph(
                _(
                    "ご使用の開始・解約・契約内容の変更があった期間は、基本料金・最低月額料金・段階の幅を日割りします。"
                )
            )
        ]
    values = {
        name: getattr(tariff, name)
        for name in ("short_regular_days", "short_edge_days", "long_days", "month_days")
    }
    texts = [
        _(
            "ふだんの期間は %(short_regular_days)s日以下か %(long_days)s日以上のとき、開始・解約の期間は %(short_edge_days)s日以下か %(long_days)s日以上のときに日割りします。"
        ),
        _(
            "基本料金は、日数 ÷ %(month_days)s をかけた額です。料金表は、使用量 × %(month_days)s ÷ 日数（切り捨て）で選びます。"
        ),
    ]
    return [blocks.bullets(text % values for text in texts)]


def with_payment_terms(plan: Plan, tariff: Tariff, day: date, published: PublishedRates) -> Tariff:
    """The tariff that `payment` needs: that of whoever pays the retailer, if the plan lets anyone."""
    direct = [method for method in plan.payment_methods if method != PaymentMethod.BULK]
    return published.as_paid_by(direct[0], tariff, day) if direct else tariff


def payment(plan: Plan, tariff: Tariff) -> list[Block]:
    values = {
        "methods": " / ".join(str(method.label) for method in plan.payment_methods),
        "days": tariff.due_days,
        "late": number(tariff.late_percent or 0),
        "interest": number(tariff.interest_percent or 0),
        "grace": tariff.interest_grace_days,
        "day": tariff.debit_day,
    }
    texts = [_("お支払方法：%(methods)s")]
    if plan.allows_bulk and tariff.due_days is not None:
        texts.append(
            _(
                "おまとめの期日と延滞利息は、取りまとめる事業者の定めによります。ほかのお支払方法では、次のとおりです。"
            )
        )
    if tariff.due_days is None:
        texts.append(_("お支払期日と延滞利息は、お支払いを取りまとめる事業者の定めによります。"))
    elif tariff.late_percent:
        texts.append(
            _(
                "早収期限は、検針日の翌日から数えて %(days)s日目です。その後のお支払いは %(late)s%% 増しの遅収料金になります。"
            )
        )
    else:
        texts.append(_("お支払期日は、検針日の翌日から数えて %(days)s日目です。"))
    if tariff.due_days is not None and tariff.due_on_business_day:
        texts.append(_("その日が休日のときは、次の営業日です。"))
    if tariff.interest_percent:
        texts.append(
            _(
                "期日を過ぎると、年 %(interest)s%% の延滞利息がかかります。期日から %(grace)s日以内のお支払いにはかかりません。"
            )
        )
        if not tariff.interest_on_total and tariff.fuel == GAS:
            texts.append(_("延滞利息は、消費税を除いた額にかかります。"))
        elif not tariff.interest_on_total:
            texts.append(_("延滞利息は、消費税と再エネ賦課金を除いた額にかかります。"))
    if tariff.debit_day:
        texts.append(_("口座振替日は、検針の翌月 %(day)s日（休日なら次の営業日）です。"))
    return [blocks.bullets(text % values for text in texts)]
