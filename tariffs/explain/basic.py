"""The lines that are due whatever is used: the basic charge, the first charge and the floor."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from core.formats import number, sen
from tariffs.explain import roundings
from tariffs.explain.context import Context
from tariffs.explain.names import per_size, quantity, step_range, table_range
from tariffs.rating import Size
from tariffs.rating.basic import listed_basic
from tariffs.rating.inputs import KILOWATT


def gas_basic(at: Context) -> Iterator[str]:
    tariff = at.tariff
    if "table" in at.workings:
        yield from _table_basic(at)
    else:
        yield _("基本料金は、1か月 %(basic)s です。") % {"basic": sen(listed_basic(tariff, None)[0])}
    if tariff.basic_per_meter and at.facts.meters > 1:
        yield _("メーター %(meters)s 個分がかかります。") % {"meters": at.facts.meters}
    if "capacity" in at.workings and tariff.flow_charge and at.part.size:
        values = {
            "capacity": at.workings["capacity"],
            "price": sen(tariff.flow_charge),
            "size": at.part.size,
            "heat": number(tariff.calorific_value),
            "amount": sen(tariff.flow_charge * at.workings["capacity"]),
        }
        if at.part.size.unit == KILOWATT:
            yield (
                _("契約使用可能量：%(size)s × 3.6 ÷ %(heat)s ＝ %(capacity)sm³（切り捨て、最低 1m³）")
                % values
            )
        yield _("流量基本料金 %(price)s × %(capacity)sm³ ＝ %(amount)s を加えます。") % values
    yield from _from_monthly(at, at.workings.get("monthly", at.line.amount))


def _table_basic(at: Context) -> Iterator[str]:
    tables, index = at.tariff.tables, at.workings["table"]
    values = {
        "usage": number(at.facts.usage),
        "converted": number(at.workings["table_usage"]),
        "month_days": at.parts[-1].tariff.month_days,
        "days": (at.parts[-1].period.end - at.parts[0].period.start).days,
        "label": tables[index].label,
        "range": table_range(tables, index),
        "basic": sen(tables[index].basic_charge),
    }
    at.explained.calculation = _("料金表%(label)s") % values
    if len(tables) > 1:
        if at.workings["table_usage"] != at.facts.usage:
            text = _(
                "1か月に換算した使用量：%(usage)sm³ × %(month_days)s ÷ %(days)s日 ＝ %(converted)sm³（切り捨て）"
            )
            yield text % values
        yield _("%(converted)sm³ は料金表%(label)s（%(range)s）に当たります。") % values
    yield _("料金表%(label)sの基本料金は、1か月 %(basic)s です。") % values


def electricity_basic(at: Context) -> Iterator[str]:
    tariff, size = at.tariff, at.part.size
    at.explained.calculation = str(size or "")
    if size is None:
        yield _("1契約あたり %(price)s です。") % {"price": sen(listed_basic(tariff, None)[0])}
    elif "step" in at.workings:
        yield from _stepped_basic(at, size)
    else:
        values = {"price": sen(tariff.basic_charge or 0), "per": per_size(tariff, size.unit), "size": size}
        yield _("%(per)s あたり %(price)s の、%(size)s 分です。") % values
    share = {"percent": tariff.zero_use_percent}
    if at.part.suspended:
        yield _("供給を停止していた期間は、使用量 0 の月と同じく %(percent)s%% になります。") % share
    elif at.workings["unused"] and tariff.zero_use_percent != 100:
        yield _("使用量が 0 の月は %(percent)s%% になります。") % share
    yield from _from_monthly(at, at.workings["monthly"])


def _stepped_basic(at: Context, size: Size) -> Iterator[str]:
    tariff, index = at.tariff, at.workings["step"]
    step = tariff.basic_steps[index]
    above = size.value - step.covers
    values = {
        "size": size,
        "range": step_range(tariff, index, size.unit),
        "amount": sen(step.amount),
        "covers": Size(step.covers, size.unit),
        "per": per_size(tariff, size.unit),
        "price": sen(step.unit_price or 0),
        "units": number(above / tariff.basic_per),
        "monthly": sen(listed_basic(tariff, size)[0]),
    }
    if values["range"]:
        yield _("ご契約の %(size)s は「%(range)s」の区分に当たります。") % values
    if not step.unit_price:
        yield _("基本料金は、1か月 %(basic)s です。") % {"basic": values["amount"]}
        return
    if step.covers:
        yield _("%(covers)s までは %(amount)s で、超える分は %(per)s あたり %(price)s です。") % values
    if above > 0:
        yield _("%(size)s の基本料金：%(amount)s ＋ %(price)s × %(units)s ＝ %(monthly)s") % values


def first_charge(at: Context) -> Iterator[str]:
    monthly = at.tariff.first_charge or Decimal(0)
    covered = {"covered": quantity(at.workings["covered"], at.unit)}
    at.explained.calculation = _("最初の %(covered)sまで") % covered
    values = {"covered": quantity(at.tariff.first_usage, at.unit), "price": sen(monthly)}
    yield _("最初の %(covered)sまでは、使用量にかかわらず 1か月 %(price)s です。") % values
    yield from _from_monthly(at, monthly)
    if at.workings["covered"] != at.tariff.first_usage:
        yield _("含まれる使用量も日割りして、%(covered)s とします（四捨五入）。") % covered


def _from_monthly(at: Context, monthly: Decimal) -> Iterator[str]:
    yield from at.proration_steps(monthly)
    yield from roundings.steps(at.prorated(monthly), at.line.amount, at.tariff.basic_rounding)


def minimum(at: Context) -> Iterator[str]:
    yield from at.proration_steps(at.tariff.minimum_charge or Decimal(0))
    values = {"before": sen(at.workings["before"]), "minimum": sen(at.workings["minimum"])}
    yield _("ここまでの合計 %(before)s が最低月額料金 %(minimum)s に届かないため、差額を加えます。") % values
