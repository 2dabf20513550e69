"""The lines that work on a sum: roundings, the set and two-year discounts, tax and fees."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from core.formats import sen, yen
from tariffs.explain import roundings
from tariffs.explain.context import Context
from tariffs.explain.names import discount_columns, qualified, usage_charge_name
from tariffs.rating.rounding import CUT_YEN


def usage_rounding(at: Context) -> Iterator[str]:
    name, rounding = usage_charge_name(at.tariff), at.tariff.usage_rounding
    at.explained.label = qualified(roundings.label(rounding), name)
    text = _("%(name)sとその調整・値引きの合計 %(before)s の %(rounded)sて、%(after)s にします。")
    yield text % {"name": name, **_rounded_sum(at, rounding)}


def sum_rounding(at: Context) -> Iterator[str]:
    return _round_so_far(at, at.tariff.sum_rounding)


def total_rounding(at: Context) -> Iterator[str]:
    return _round_so_far(at, at.tariff.total_rounding or CUT_YEN)


def _round_so_far(at: Context, rounding: str) -> Iterator[str]:
    at.explained.label = roundings.label(rounding)
    yield _("ここまでの合計 %(before)s の %(rounded)sて、%(after)s にします。") % _rounded_sum(at, rounding)


def _rounded_sum(at: Context, rounding: str) -> dict[str, str]:
    before = at.workings["before"]
    after = roundings.result(before + at.line.amount, rounding)
    return {"before": sen(before), "rounded": roundings.verb(rounding), "after": after}


def set_discount(at: Context) -> Iterator[str]:
    if at.tariff.set_discount == "bulk":
        yield _("検針日に、マンション一括受電の電気をお使いのため割引します。")
    elif size := at.facts.electricity:
        yield _("同じご使用場所で、%(size)s の電気をセットでご契約いただいています。") % {"size": size}
    else:
        yield _("セットの電気のご契約がない場合の割引額です。")
    values = {
        "column": discount_columns(at.tariff.tables)[at.workings["column"]],
        "listed": yen(at.workings["listed"]),
    }
    yield _("%(column)s の割引額は %(listed)s です。") % values
    if at.workings["listed"] != -at.line.amount:
        yield _("割引は、料金の額が上限です。")


def two_year_discount(at: Context) -> Iterator[str]:
    if earned := at.workings["earned"]:
        yield _("ご加入から 1 年ごとの割引 %(amount)s です。") % {"amount": yen(earned)}
    if carried := at.facts.carried_discount:
        yield _("前回引ききれなかった割引は %(amount)s です。") % {"amount": yen(carried)}
    if left := at.workings["left"]:
        yield _("引ききれない %(amount)s は、次回に繰り越します。") % {"amount": yen(left)}


def two_year_repayment(at: Context) -> Iterator[str]:
    yield _("2 年の期間の途中でやめたため、この期間に割り引いた額をお返しいただきます。")


def tax(at: Context) -> Iterator[str]:
    before, percent = at.workings["before"], at.tariff.tax_percent
    exact = before * percent / 100
    at.explained.calculation = f"{yen(before)} × {percent}%"
    text = _("ここまでの金額は税抜のため、消費税を加えます：%(formula)s ＝ %(amount)s")
    yield text % {"formula": at.explained.calculation, "amount": sen(exact)}
    yield from roundings.steps(exact, at.line.amount, at.tariff.tax_rounding)


def tax_share(at: Context) -> Iterator[str]:
    yield _("消費税率の改定をまたぐ期間のため、両方の税率で計算し、月数で按分します。")
    values = {
        "percent": at.tariff.tax_percent,
        "before": yen(at.workings["before"]),
        "share": yen(at.workings["share"]),
        "months": at.part.share[0],
        "of_months": at.part.share[1],
    }
    yield (
        _("税率 %(percent)s%% の分：%(before)s × %(months)s ÷ %(of_months)s ＝ %(share)s（切り捨て）")
        % values
    )


def fee(at: Context) -> Iterator[str]:
    yield _("書面を 1 通お送りするごとにかかる手数料です。")
    if at.tariff.tax_added:
        yield _("この金額は消費税を含みます。")
