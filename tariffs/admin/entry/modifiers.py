"""The forms of further charges and of discounts."""

from typing import Any

from tariffs.admin.entry.cells import SHOWN, UNFIT
from tariffs.admin.entry.inputs import Checkboxes, suggest_monthly_names
from tariffs.admin.entry.outline import Outline
from tariffs.admin.entry.rows import RowForm
from tariffs.explain.names import kilowatt_name
from tariffs.models import Charge, Discount, PaymentMethod
from tariffs.rating.modifiers import TOTAL
from tariffs.rating.tariff import LAST, PER_SIZE, PER_USAGE

_GROUPS = {
    "basic": "基本料金・最低料金",
    "usage": "従量料金",
    "adjustment": "調整額",
    "subsidy": "国の支援",
    "surcharge": "再エネ賦課金",
    TOTAL: "そこまでの合計",
}
_MAIN = ("name", "amount", "per", "percent", "of", "payment_methods", "stage")
_RARE = ("name_en", "monthly", "option", "cap", "rounding", "prorated", "needs_usage", "position")


class ModifierForm(RowForm):
    RARE = _RARE
    QUIET = ("position", "name_en")
    HELP = {
        "percent": "金額の代わりに",
        "monthly": "金額が毎月変わるとき、金額の代わりに",
        "option": "例: all-electric。これを付けた契約だけが対象です。",
    }

    of = Checkboxes("率をかける料金")
    payment_methods = Checkboxes("対象の支払方法", PaymentMethod.choices, help_text="選ばなければすべて")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        suggest_monthly_names(self, "monthly")

    def describe(self, outline: Outline) -> None:
        name = self.text("name")
        if name:
            outline.modifiers.append(name)
        if monthly := self.text("monthly"):
            outline.monthly.append(monthly)
        if option := self.text("option"):
            outline.options.setdefault(option, name or option)
        outline.by_payment_method |= bool(self.typed("payment_methods"))

    def follow(self, outline: Outline) -> None:
        super().follow(outline)
        groups = {
            code: name for code, name in _GROUPS.items() if not (code == "surcharge" and outline.is_gas)
        }
        others = {name: name for name in outline.modifiers if name != self.text("name")}
        self.offer("of", groups | outline.bands | others)

    def state(self, name: str) -> str:
        return UNFIT if name == "of" and not self.text("percent") else SHOWN

    def label(self, name: str) -> str:
        units = self.outline.units
        tax = "税込" if self.text("stage") == LAST else units["tax"]
        if name == "amount":
            per = {PER_USAGE: units["unit"], PER_SIZE: kilowatt_name(units["size"])}.get(
                self.text("per"), "月"
            )
            return f"金額（円/{per}・{tax}）"
        return f"上限（円/月・{tax}）" if name == "cap" else super().label(name)


class ChargeForm(ModifierForm):
    class Meta:
        model = Charge
        fields = (*_MAIN, *_RARE)


class DiscountForm(ModifierForm):
    class Meta:
        model = Discount
        fields = (*_MAIN, *_RARE)
