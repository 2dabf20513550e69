"""The form of an adjustment, which shows the inputs of one way of arriving at its unit price."""

from dataclasses import replace
from typing import Any

from django import forms

from tariffs.admin.entry.cells import SHOWN, UNFIT, Cell
from tariffs.admin.entry.inputs import suggest_monthly_names
from tariffs.admin.entry.outline import Outline
from tariffs.admin.entry.rows import RowForm
from tariffs.models import Adjustment
from tariffs.rating.tariff import FUELS, RAW_MATERIAL
from tariffs.shapes import USUAL_ADJUSTMENT

_FORMULA = ("base_price", "cap", "rate", "first_rate", "per", "rate_has_tax")
_ROUNDING = ("average_unit", "difference_unit", "rounding")
_WAYS = {
    "prices": (*FUELS, *_FORMULA, "price_unit", *_ROUNDING),
    "average": ("monthly_average", *_FORMULA, *_ROUNDING),
    "unit": ("monthly_unit", "monthly_first"),
}
_FIGURES = ("monthly_unit", "monthly_first", "monthly_average", *_WAYS["prices"])


class AdjustmentForm(RowForm):
    LABELS = {
        "per": "基準単価は、変動額いくらあたりか（円）",
    }
    HELP = {
        "monthly_unit": "この名前の「月ごとの単価」を、毎月登録します。",
        "cap": "なければ空欄",
    }

    way = forms.ChoiceField(
        label="調整単価の決め方",
        required=False,
        choices=[
            ("prices", "輸入価格から計算する"),
            ("average", "毎月の平均価格から計算する"),
            ("unit", "毎月の調整単価をそのまま使う"),
            ("", "すべての欄を表示する"),
        ],
    )

    class Meta:
        model = Adjustment
        fields = ("kind", "way", *_FIGURES)

    @classmethod
    def starting_values(cls, outline: Outline) -> dict[str, Any]:
        return dict(USUAL_ADJUSTMENT[outline.plan.fuel])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        suggest_monthly_names(self, "monthly_average", "monthly_unit", "monthly_first")
        if not self.is_bound:
            held = {name for name in _FIGURES if self.holds(name)}
            self.initial["way"] = next((way for way, names in _WAYS.items() if held <= set(names)), "")
        self.in_use = _WAYS.get(self.text("way"), _FIGURES)
        for name in set(_FIGURES) - set(self.in_use):
            self.fields[name].required = False

    def _uses(self, name: str) -> bool:
        return name in self.in_use and self.holds(name)

    def describe(self, outline: Outline) -> None:
        outline.adjustments += 1
        outline.fuels += [fuel for fuel in FUELS if self._uses(fuel)]
        outline.adjusts_first_charge |= self._uses("first_rate") or self._uses("monthly_first")
        outline.published_units += [self.text(name) for name in _WAYS["unit"] if self._uses(name)]
        if self.text("way") != "unit" and not self._uses("monthly_unit"):
            outline.formulas.append(self.text("kind"))

    def follow(self, outline: Outline) -> None:
        super().follow(outline)
        kind: Any = self.fields["kind"]
        kind.choices = [
            (code, name)
            for code, name in kind.choices
            if code in ("", self.text("kind")) or (code == RAW_MATERIAL) == outline.is_gas
        ]

    def state(self, name: str) -> str:
        if name in ("first_rate", "monthly_first") and not self.outline.has_first_charge:
            return UNFIT
        unusual = ("crude", "coal") if self.outline.is_gas else ("lpg", "rate_has_tax")
        return UNFIT if name in unusual and self.text("way") else SHOWN

    def label(self, name: str) -> str:
        if name != "rate":
            return super().label(name)
        has_tax = self.typed("rate_has_tax") if self.outline.is_gas else not self.outline.tax_added
        return f"基準単価（円/{self.outline.units['unit']}・{'税込' if has_tax else '税抜'}）"

    def cell(self, name: str) -> Cell:
        cell = super().cell(name)
        if name in _FIGURES and name not in self.in_use and name not in self.errors:
            return replace(cell, state=UNFIT)
        return cell

    def clean(self) -> dict[str, Any]:
        """A stored row opens under a way that has all its figures, so only choosing another clears any."""
        for name in set(_FIGURES) - set(self.in_use):
            self.errors.pop(name, None)
            self.cleaned_data.pop(name, None)
        return self.cleaned_data
