"""The form of a worked example, which asks only for what this tariff needs."""

from typing import Any

from django import forms
from django.db.models import Model

from core.admin.pages import date_field
from tariffs.admin.entry.cells import SHOWN, UNFIT
from tariffs.admin.entry.inputs import Checkboxes, figure_like
from tariffs.admin.entry.outline import Outline
from tariffs.admin.entry.rows import RowForm
from tariffs.models import Adjustment, ImportPrice, WorkedExample
from tariffs.rating.tariff import FUELS

# The fields that hold figures by name. Each figure has an input of its own, such as "bands.night".
_NAMED = ("bands", "prices", "averages", "monthly")
_BEFORE = ("name", "month", "size", "usage", "bands", "payment_method", "options", "electricity")
_MONTHS = ("adjustment_unit", "adjustment_first", "averages", "prices", "monthly", "subsidy", "surcharge")
_MAIN = (*_BEFORE, *_MONTHS, "total", "tax")
_RARE = ("kind", "from_date", "to_date", "source")


class ExampleForm(RowForm):
    RARE = _RARE
    LABELS = {
        "usage": "使用量（{unit}）",
        "adjustment_unit": "調整単価（円/{unit}・{tax}）",
        "adjustment_first": "最低料金の分の調整額（円・{tax}）",
        "subsidy": "国の支援（円/{unit}・{tax}）",
        "surcharge": "再エネ賦課金（円/kWh）",
        "total": "請求額（円・税込）",
    }
    HELP = {
        "size": "例: 30A、6kVA、10kW、10m3",
        "electricity": "例: 30A、6kVA、一括受電",
        "adjustment_unit": "ふくまない例なら 0",
        "surcharge": "ふくまない例なら 0",
        "tax": "記載があれば",
    }

    options = Checkboxes("オプション")
    from_date = date_field("前回検針日", required=False)
    to_date = date_field("今回検針日", required=False)

    class Meta:
        model = WorkedExample
        fields = tuple(name for name in (*_MAIN, *_RARE) if name not in _NAMED)

    @classmethod
    def values_of(cls, row: Any) -> dict[str, Any]:
        values = super().values_of(row)
        for group in _NAMED:
            values |= {f"{group}.{key}": figure for key, figure in getattr(row, group).items()}
        return values

    def follow(self, outline: Outline) -> None:
        super().follow(outline)
        self.offer("options", outline.options)
        for group, needed in self._needed_figures().items():
            held = {key: f"{key}（この料金表では使いません）" for key in self.keys_held(f"{group}.")}
            for key in {**needed, **held}:
                self.fields[f"{group}.{key}"] = self._figure(group, needed.get(key) or held[key])

    def _needed_figures(self) -> dict[str, dict[str, str]]:
        """Their labels, by group and name."""
        outline = self.outline
        kinds = dict(Adjustment.Kind.choices)
        # The example's own unit price stands for a single adjustment, or for the sum of several.
        monthly = outline.monthly + (outline.published_units if outline.adjustments > 1 else [])
        monthly += [key for key in self.keys_held("monthly.") if key in outline.published_units]
        fuels = [fuel for fuel in FUELS if fuel in outline.fuels]
        return {
            "bands": {code: f"うち{name}（kWh）" for code, name in outline.bands.items()},
            "averages": {
                kind: f"{kinds[kind]}の平均価格（円）" for kind in outline.formulas if kind in kinds
            },
            "prices": {fuel: str(getattr(ImportPrice, fuel).field.verbose_name) for fuel in fuels},
            "monthly": {name: f"{name}（円）" for name in monthly},
        }

    def _figure(self, group: str, label: str) -> forms.Field:
        like = "usage" if group == "bands" else "adjustment_unit"
        hint = {"averages": "調整単価の代わりに", "prices": "平均価格の代わりに"}.get(group, "")
        return figure_like(WorkedExample, like, label=label, required=False, help_text=hint)

    def _inputs_of(self, group: str) -> list[str]:
        return [name for name in self.fields if name.startswith(f"{group}.")]

    def main_names(self) -> list[str]:
        names = []
        for name in _MAIN:
            names += self._inputs_of(name) if name in _NAMED else [name]
        return names

    def state(self, name: str) -> str:
        outline = self.outline
        needs = {
            "size": outline.plan.size_kind,
            "payment_method": outline.by_payment_method,
            "options": outline.options,
            "electricity": outline.set_discount,
            "adjustment_unit": outline.adjustments,
            "adjustment_first": outline.adjusts_first_charge,
            "subsidy": outline.subsidised,
            "surcharge": not outline.is_gas,
        }
        return SHOWN if needs.get(name, True) else UNFIT

    def row(self) -> Model:
        for group in _NAMED:
            typed = {name.partition(".")[2]: self.cleaned_data[name] for name in self._inputs_of(group)}
            setattr(
                self.instance, group, {key: str(value) for key, value in typed.items() if value is not None}
            )
        return self.instance
