"""The rules around the prices: fees, roundings, proration and paying."""

from datetime import date

from django.utils.translation import gettext as _

from core import blocks
from core.blocks import Block
from core.formats import number, yen
from tariffs.explain.names import LABELS, usage_charge_name
from tariffs.explain.roundings import phrase
from tariffs.models import PaymentMethod, Plan
from tariffs.published import PublishedRates
from tariffs.rating import Tariff
from tariffs.rating.rounding import CUT_YEN
from tariffs.rating.tariff import GAS, PAPER_FEES


def fees(plan: Plan, tariff: Tariff) -> list[Block]:
    rows = [(LABELS[name], yen(fee)) for name in PAPER_FEES if (fee := getattr(tariff, name))]
    return [blocks.table([_("書面"), _("1 通あたり（税込）")], rows)] if rows else []


def roundings(plan: Plan, tariff: Tariff) -> list[Block]:
    """Those that can change a bill, in its order."""
    usage = {"name": usage_charge_name(tariff)}
    steps = [
        (_("基本料金・最低料金") if tariff.first_charge else _("基本料金"), tariff.basic_rounding),
        (_("単価ごとの%(name)s") % usage, tariff.block_rounding),
        (_("それぞれの調整額"), tariff.adjustment_rounding),
        (_("調整額を含めた%(name)s") % usage, tariff.usage_rounding),
        (_("料金の合計"), tariff.sum_rounding),
    ]
    if tariff.tax_added:
        steps.append((str(LABELS["tax"]), tariff.tax_rounding))
    if tariff.fuel != GAS:
        steps.append((_("再エネ賦課金"), tariff.surcharge_rounding))
    steps.append((_("ご請求額"), tariff.total_rounding or CUT_YEN))
    rows = [(name, phrase(rounding)) for name, rounding in steps if rounding]
    return [blocks.table([_("項目"), _("端数処理")], rows, text_columns=2)]


def proration(plan: Plan, tariff: Tariff) -> list[Block]:
    first = [_("最低料金と、それに含まれる使用量も日割りします。")] if tariff.first_charge else []
    if tariff.fuel != GAS:
        text = _(
            "ご使用の開始・解約・契約内容の変更があった期間は、基本料金・最低月額料金・段階の幅を日割りします。"
        )
        return [blocks.paragraph(" ".join([text, *first]))]
    values = {
        name: getattr(tariff, name)
        for name in ("short_regular_days", "short_edge_days", "long_days", "month_days")
    }
    when = _(
        "ふだんの期間は %(short_regular_days)s日以下か %(long_days)s日以上のとき、開始・解約の期間は %(short_edge_days)s日以下か %(long_days)s日以上のときに日割りします。"
    )
    if tariff.tables:
        how = _(
            "基本料金は、日数 ÷ %(month_days)s をかけた額です。料金表は、使用量 × %(month_days)s ÷ 日数（切り捨て）で選びます。"
        )
    else:
        how = _("基本料金と段階の幅に、日数 ÷ %(month_days)s をかけます。")
    return [blocks.bullets([when % values, how % values, *first])]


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
