"""A rating's lines and workings in words, in the active language."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

from core.dates import add_months
from core.formats import month as month_name
from core.formats import number, sen, yen
from tariffs.rating import Adjustment, Facts, Line, Part, Prices, Table, Tariff
from tariffs.rating.adjustments import rounded_prices, subsidy
from tariffs.rating.inputs import KILOWATT
from tariffs.rating.tariff import GAS

FUEL_NAMES = {"lng": "LNG", "lpg": "LPG", "crude": gettext_lazy("原油"), "coal": gettext_lazy("石炭")}
LABELS = {
    "gas_basic": gettext_lazy("基本料金"),
    "electricity_basic": gettext_lazy("基本料金"),
    "volume": gettext_lazy("従量料金"),
    "block": gettext_lazy("電力量料金"),
    "raw_material": gettext_lazy("原料費調整額"),
    "fuel": gettext_lazy("燃料費調整額"),
    "island": gettext_lazy("離島ユニバーサルサービス調整額"),
    "subsidy": gettext_lazy("国の支援による値引き"),
    "minimum": gettext_lazy("最低月額料金との差額"),
    "rounding": gettext_lazy("1円未満の切り捨て"),
    "set_discount": gettext_lazy("セット契約割引"),
    "two_year_discount": gettext_lazy("2年契約割引"),
    "two_year_repayment": gettext_lazy("2年契約割引の精算"),
    "surcharge": gettext_lazy("再生可能エネルギー発電促進賦課金"),
    "tax_share": gettext_lazy("税率ごとの按分"),
    "slip_fee": gettext_lazy("振込用紙の発行手数料"),
    "usage_notice_fee": gettext_lazy("使用量のお知らせの発行手数料"),
    "debit_notice_fee": gettext_lazy("口座振替結果のお知らせの発行手数料"),
}


@dataclass
class Explained:
    code: str
    label: str
    amount: Decimal
    calculation: str = ""
    steps: list[str] = field(default_factory=list)
    part: int | None = None  # None for a line of the whole period


def unit_name(fuel: str) -> str:
    return "m³" if fuel == GAS else "kWh"


def plan_name(tariff: Tariff) -> str:
    return tariff.plan_name_en if get_language() == "en" and tariff.plan_name_en else tariff.plan_name


def usage_range(above: int | None, up_to: int | None, unit: str) -> str:
    values = {"above": f"{above or 0:,}", "up_to": f"{up_to or 0:,}", "unit": unit}
    if up_to is None:
        return _("%(above)s%(unit)s超") % values if above else _("すべての使用量")
    if above:
        return _("%(above)s%(unit)s超 %(up_to)s%(unit)sまで") % values
    return _("%(up_to)s%(unit)sまで") % values


def table_range(tables: Sequence[Table], index: int) -> str:
    return usage_range(tables[index - 1].up_to if index else None, tables[index].up_to, "m³")


def discount_columns(tables: Sequence[Table]) -> list[str]:
    """The headings of the set discount's columns."""
    headings = []
    for table in tables:
        name = _("料金表%(label)s") % {"label": table.label}
        if (split := table.discount_split) is None:
            headings.append(name)
        else:
            headings += [
                f"{name} {usage_range(None, split, 'm³')}",
                f"{name} {usage_range(split, None, 'm³')}",
            ]
    return headings


def adjustment_steps(tariff: Tariff, line: Line, prices: Prices, month: date) -> Iterator[str]:
    """From the import prices to the unit price of an adjustment's line."""
    adjustment = next(each for each in tariff.adjustments if each.kind == line.code)
    workings = line.workings
    yield from _average_steps(adjustment, prices, month, workings["average"])
    values = {
        "base": yen(adjustment.base_price),
        "difference": yen(workings["difference"]),
        "cut": yen(adjustment.difference_unit),
        "rate": number(adjustment.rate),
        "per": number(adjustment.per),
        "unit": sen(workings["unit"]),
    }
    if adjustment.difference_unit > 1:
        yield _("基準価格 %(base)s との差は %(difference)s です（%(cut)s未満を切り捨て）。") % values
    else:
        yield _("基準価格 %(base)s との差は %(difference)s です。") % values
    if tariff.fuel != GAS:
        yield _("調整単価：%(difference)s × %(rate)s ÷ %(per)s ＝ %(unit)s（1銭未満を四捨五入）") % values
        return
    relief = subsidy(tariff, prices)
    base, adjusted = Decimal(workings["base_unit"]), Decimal(workings["adjusted_unit"])
    values |= {
        "base_unit": sen(base),
        "adjusted": sen(adjusted),
        "tax": number(Decimal(100 + tariff.tax_percent) / 100),
        "relief": f" − {sen(relief)}" if relief else "",
        "net": sen(adjusted - base),
        "share": sen(-relief),
    }
    yield (
        _(
            "調整単位料金：%(base_unit)s ＋（%(difference)s × %(rate)s ÷ %(per)s × %(tax)s）%(relief)s ＝ %(adjusted)s（1銭未満を切り捨て）"
        )
        % values
    )
    yield _("原料費調整単価：%(adjusted)s − %(base_unit)s ＝ %(net)s") % values
    if relief:
        yield (
            _(
                "このうち国の支援による値引き %(share)s は別の行に載せ、残りの %(unit)s をこの行で計算しています。"
            )
            % values
        )


def _average_steps(adjustment: Adjustment, prices: Prices, month: date, average: int) -> Iterator[str]:
    rounded = rounded_prices(adjustment, prices)
    yield _("%(first)s〜%(last)sの平均輸入価格：%(prices)s") % {
        "first": month_name(add_months(month, -5)),
        "last": month_name(add_months(month, -3)),
        "prices": " / ".join(f"{FUEL_NAMES[fuel]} {yen(getattr(prices, fuel))}" for fuel in rounded),
    }
    if any(value != getattr(prices, fuel) for fuel, value in rounded.items()):
        yield _("それぞれを%(unit)s単位に四捨五入します。") % {"unit": yen(adjustment.price_unit)}
    yield _("平均価格：%(sum)s ＝ %(average)s（%(unit)s単位に四捨五入）") % {
        "sum": " + ".join(
            f"{number(rounded[fuel])} × {number(weight)}" for fuel, weight in adjustment.weights.items()
        ),
        "average": yen(average),
        "unit": yen(adjustment.average_unit),
    }
    if adjustment.cap is not None and average > adjustment.cap:
        yield _("上限を超えているため、%(cap)s として計算します。") % {"cap": yen(adjustment.cap)}


class Explainer:
    """Explains the lines of one rating. Each method named for a line's code gives that line's steps."""

    _WHOLE = ("rounding", "set_discount", "two_year_discount", "two_year_repayment", "surcharge", "tax_share")

    def __init__(self, parts: Sequence[Part], facts: Facts, prices: Prices, month: date) -> None:
        self.parts, self.facts, self.prices, self.month = parts, facts, prices, month
        self.unit = unit_name(parts[0].tariff.fuel)

    def __call__(self, line: Line) -> Explained:
        part, workings = self.parts[line.part], line.workings
        explained = Explained(line.code, str(LABELS[line.code]), line.amount, part=line.part)
        if "unit" in workings:
            explained.calculation = f"{number(workings['usage'])}{self.unit} × {sen(workings['unit'])}"
        if line.code in ("raw_material", "fuel", "island"):
            explained.steps = list(adjustment_steps(part.tariff, line, self.prices, self.month))
        elif line.code.endswith("_fee"):
            explained.steps = [_("書面を 1 通お送りするごとにかかる手数料です。")]
            explained.part = None
        else:
            explained.steps = list(getattr(self, f"_{line.code}")(part, workings, explained))
        if line.code in self._WHOLE and len({p.tariff.tax_percent for p in self.parts}) == 1:
            explained.part = None
        return explained

    def _gas_basic(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        tariff, table = part.tariff, part.tariff.tables[workings["table"]]
        line.calculation = _("料金表%(label)s") % {"label": table.label}
        values = {
            "usage": number(self.facts.usage),
            "converted": number(workings["table_usage"]),
            "month_days": tariff.month_days,
            "days": (self.parts[-1].period.end - self.parts[0].period.start).days,
            "label": table.label,
            "range": table_range(tariff.tables, workings["table"]),
            "basic": sen(table.basic_charge),
            "meters": self.facts.meters,
        }
        if len(tariff.tables) > 1:
            if workings["table_usage"] != self.facts.usage:
                yield (
                    _(
                        "1か月に換算した使用量：%(usage)sm³ × %(month_days)s ÷ %(days)s日 ＝ %(converted)sm³（切り捨て）"
                    )
                    % values
                )
            yield _("%(converted)sm³ は料金表%(label)s（%(range)s）に当たります。") % values
        yield _("料金表%(label)sの基本料金は、1か月 %(basic)s です。") % values
        if tariff.basic_per_meter and self.facts.meters > 1:
            yield _("メーター %(meters)s 個分がかかります。") % values
        if "capacity" in workings and tariff.flow_charge and part.size:
            flow = {"capacity": workings["capacity"], "price": sen(tariff.flow_charge), "size": part.size}
            flow |= {
                "heat": number(tariff.calorific_value),
                "amount": sen(tariff.flow_charge * workings["capacity"]),
            }
            if part.size.unit == KILOWATT:
                yield (
                    _("契約使用可能量：%(size)s × 3.6 ÷ %(heat)s ＝ %(capacity)sm³（切り捨て、最低 1m³）")
                    % flow
                )
            yield _("流量基本料金 %(price)s × %(capacity)sm³ ＝ %(amount)s を加えます。") % flow
        yield from self._proration(workings, workings.get("monthly"), line.amount, line)

    def _volume(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        values = {"label": part.tariff.tables[workings["table"]].label, "unit": sen(workings["unit"])}
        yield _("料金表%(label)sの基準単位料金 %(unit)s を、使用量のすべてにかけます。") % values
        yield from self._shared_usage(part)

    def _electricity_basic(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        tariff = part.tariff
        line.calculation = str(part.size or "")
        values = {"price": sen(tariff.basic_charge or 0), "percent": tariff.zero_use_percent}
        if part.size:
            values |= {"per": f"{tariff.basic_per}{part.size.unit}", "size": str(part.size)}
            yield _("%(per)s あたり %(price)s の、%(size)s 分です。") % values
        else:
            yield _("1契約あたり %(price)s です。") % values
        if part.suspended:
            yield _("供給を停止していた期間は、使用量 0 の月と同じく %(percent)s%% になります。") % values
        elif workings["unused"]:
            yield _("使用量が 0 の月は %(percent)s%% になります。") % values
        yield from self._proration(workings, workings["monthly"], line.amount, line)

    def _block(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        span = usage_range(workings["above"], workings.get("up_to"), self.unit)
        if len(part.tariff.blocks) > 1:
            line.label = _("%(label)s（%(range)s）") % {"label": line.label, "range": span}
        values = {"range": span, "usage": number(workings["usage"]), "unit": sen(workings["unit"])}
        yield _("%(range)sの分は %(usage)skWh で、単価は %(unit)s です。") % values
        limits = [0, *(block.up_to for block in part.tariff.blocks)]
        listed = (limits[workings["block"]], limits[workings["block"] + 1])
        if listed != (workings["above"], workings.get("up_to")):
            yield _("段階の幅も、日数に応じて日割りしています。")
        yield from self._shared_usage(part)

    def _subsidy(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        values = {
            "month": month_name(self.month),
            "unit": self.unit,
            "price": sen(-Decimal(workings["unit"])),
        }
        yield _("%(month)s分は、国の支援により 1%(unit)s あたり %(price)s を値引きしています。") % values

    def _minimum(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        yield from self._proration(workings, part.tariff.minimum_charge, workings["minimum"], line)
        values = {"before": sen(workings["before"]), "minimum": sen(workings["minimum"])}
        yield (
            _("ここまでの合計 %(before)s が最低月額料金 %(minimum)s に届かないため、差額を加えます。")
            % values
        )

    def _rounding(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        values = {"before": sen(workings["before"]), "after": yen(Decimal(workings["before"]) + line.amount)}
        yield _("ここまでの合計 %(before)s の 1円未満を切り捨てて、%(after)s にします。") % values

    def _set_discount(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        if part.tariff.set_discount == "bulk":
            yield _("検針日に、マンション一括受電の電気をお使いのため割引します。")
        elif self.facts.electricity:
            yield _("同じご使用場所で、%(size)s の電気をセットでご契約いただいています。") % {
                "size": self.facts.electricity
            }
        else:
            yield _("セットの電気のご契約がない場合の割引額です。")
        values = {
            "column": discount_columns(part.tariff.tables)[workings["column"]],
            "listed": yen(workings["listed"]),
        }
        yield _("%(column)s の割引額は %(listed)s です。") % values
        if workings["listed"] != -line.amount:
            yield _("割引は、料金の額が上限です。")

    def _two_year_discount(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        if workings["earned"]:
            yield _("ご加入から 1 年ごとの割引 %(amount)s です。") % {"amount": yen(workings["earned"])}
        if self.facts.carried_discount:
            yield _("前回引ききれなかった割引は %(amount)s です。") % {
                "amount": yen(self.facts.carried_discount)
            }
        if workings["left"]:
            yield _("引ききれない %(amount)s は、次回に繰り越します。") % {"amount": yen(workings["left"])}

    def _two_year_repayment(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        yield _("2 年の期間の途中でやめたため、この期間に割り引いた額をお返しいただきます。")

    def _surcharge(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        yield _("国が年度ごとに定める単価 %(unit)s に使用量をかけ、1円未満を切り捨てます。") % {
            "unit": sen(workings["unit"])
        }

    def _tax_share(self, part: Part, workings: dict, line: Explained) -> Iterator[str]:
        yield _("消費税率の改定をまたぐ期間のため、両方の税率で計算し、月数で按分します。")
        values = {
            "percent": part.tariff.tax_percent,
            "before": yen(workings["before"]),
            "share": yen(workings["share"]),
        }
        values |= {"months": part.share[0], "of_months": part.share[1]}
        yield (
            _("税率 %(percent)s%% の分：%(before)s × %(months)s ÷ %(of_months)s ＝ %(share)s（切り捨て）")
            % values
        )

    def _proration(self, workings: dict, monthly: object, result: Decimal, line: Explained) -> Iterator[str]:
        if "days" in workings:
            values = {
                "monthly": sen(str(monthly)),
                "days": workings["days"],
                "of": workings["of_days"],
                "result": sen(result),
            }
            line.calculation = (line.calculation + " " + _("日割 %(days)s/%(of)s") % values).strip()
            yield _("日割：%(monthly)s × %(days)s日 ÷ %(of)s日 ＝ %(result)s（1銭未満を切り捨て）") % values

    def _shared_usage(self, part: Part) -> Iterator[str]:
        at_same_tax_rate = [
            other
            for other in self.parts
            if other.share == part.share and other.tariff.tax_percent == part.tariff.tax_percent
        ]
        if part.usage is not None:
            yield _("この期間の使用量は、30分ごとの計量値の合計です。")
        elif len(at_same_tax_rate) > 1:
            yield _("期間全体の使用量を、日数で按分しています。")
