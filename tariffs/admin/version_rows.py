"""The tables inside a tariff version's form, laid out like the printed tariff."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from core.admin.base import column
from core.models import Status
from tariffs.explain import discount_columns
from tariffs.models import Adjustment, DiscountRow, EnergyBlock, RateTable, TariffVersion, faults


class CheckedFormSet(forms.BaseInlineFormSet):
    """Shows each fault of the whole table beside the field that causes it."""

    def faults(self, rows: list[Any]) -> Iterable[faults.Fault]:
        raise NotImplementedError

    def clean(self) -> None:
        super().clean()
        kept = [form for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")]
        if any(form.errors for form in self.forms if not form.cleaned_data.get("DELETE")):
            return
        whole = []
        for fault in list(self.faults([dict(form.cleaned_data) for form in kept])):
            if fault.row is None:
                whole.append(fault.message)
            else:
                form = kept[fault.row]
                form.add_error(fault.field if fault.field in form.fields else None, fault.message)
        if whole:
            raise forms.ValidationError(whole)


def _place_of(limit: int | None, limits: list[int | None]) -> int:
    """Before the first row that is open or has a higher limit, and otherwise last."""
    if limit is not None:
        for place, other in enumerate(limits):
            if not other or limit < other:
                return place
    return len(limits)


class LimitFormSet(CheckedFormSet):
    def faults(self, rows: list[Any]) -> Iterable[faults.Fault]:
        order = self._order(rows)
        placed = [rows[index] for index in order]
        if self.model is RateTable:
            found = faults.table_faults(placed)
        else:
            found = faults.limit_faults(placed, "電力量料金")
        for fault in found:
            if fault.row is None:
                yield fault
            else:
                yield fault._replace(row=order[fault.row])

    def _order(self, rows: list[Any]) -> list[int]:
        """A new row can only be typed at the bottom, so it is checked in the place that its limit gives it.

        With saved limits of 15, 100 and none, a new row up to 30 is checked second: 0, 3, 1, 2.
        """
        saved = min(len(rows), self.initial_form_count() - len(self.deleted_rows))
        order = list(range(saved))
        for new in range(saved, len(rows)):
            limits = [rows[index]["up_to"] for index in order]
            order.insert(_place_of(rows[new]["up_to"], limits), new)
        return order

    @property
    def deleted_rows(self) -> list[Any]:
        return [form for form in self.initial_forms if form.cleaned_data.get("DELETE")]


class AdjustmentFormSet(CheckedFormSet):
    def faults(self, rows: list[Any]) -> Iterable[faults.Fault]:
        return faults.adjustment_faults(self.instance.plan, rows)


class DiscountFormSet(CheckedFormSet):
    def faults(self, rows: list[Any]) -> Iterable[faults.Fault]:
        return faults.discount_faults(self.instance.set_discount, rows, len(self.form.columns))  # type: ignore[attr-defined]


class DiscountForm(forms.ModelForm):
    """Has one input for each of `columns`, which together make the row's `amounts`."""

    columns: list[str] = []

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.initial, **dict(zip(self.columns, self.instance.amounts, strict=False))}

    def has_changed(self) -> bool:
        if super().has_changed():
            return True
        # A saved row must be saved again once the tables have gained or lost a column.
        return bool(self.instance.pk) and len(self.instance.amounts) != len(self.columns)

    def clean(self) -> dict[str, Any]:
        amounts = [self.cleaned_data.get(name) for name in self.columns]
        self.instance.amounts = amounts
        self.cleaned_data["amounts"] = amounts
        return self.cleaned_data


class RowInline(admin.options.InlineModelAdmin):
    """Whoever may edit or see the version may edit or see its rows."""

    template = "admin/edit_inline/tabular.html"
    extra = 0

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("tariffs.change_tariffversion") and (
            not obj or obj.status == Status.DRAFT
        )

    has_add_permission = has_delete_permission = has_change_permission


def _starts_above(row: Any) -> str:
    if not row.pk:
        return "前の行の続き"
    lower = [
        other.up_to for other in type(row).objects.filter(version=row.version_id) if other.up_to is not None
    ]
    lower = [limit for limit in lower if row.up_to is None or limit < row.up_to]
    return f"{max(lower):,} を超え" if lower else "0 から"


class TableInline(RowInline):
    model, formset = RateTable, LimitFormSet
    fields = ("label", "starts", "up_to", "basic_charge", "unit_price", "discount_split")
    readonly_fields = ("starts",)
    starts = column("使用量", _starts_above)
    verbose_name = verbose_name_plural = "料金表"

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj and obj.tables.exists() else 4


class BlockInline(RowInline):
    model, formset = EnergyBlock, LimitFormSet
    fields = ("starts", "up_to", "unit_price")
    readonly_fields = ("starts",)
    starts = column("使用量", _starts_above)
    verbose_name, verbose_name_plural = "段階", "電力量料金"

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj and obj.blocks.exists() else 3


class AdjustmentInline(RowInline):
    model, formset = Adjustment, AdjustmentFormSet
    template = "admin/edit_inline/stacked.html"
    verbose_name, verbose_name_plural = "調整", "原料費・燃料費の調整"
    fields = (
        "kind",
        ("lng", "lpg", "crude", "coal"),
        ("base_price", "cap"),
        ("rate", "per"),
        ("price_unit", "average_unit", "difference_unit"),
    )


def _amount(index: int, row: DiscountRow) -> str:
    return f"{row.amounts[index]:,}" if index < len(row.amounts) else ""


def discount_inline(version: TariffVersion, *, editable: bool) -> type[RowInline]:
    """The discount grid, whose columns follow the version's saved tables."""
    headings = {
        f"amount_{i}": heading for i, heading in enumerate(discount_columns(version.as_tariff().tables))
    }
    attributes: dict[str, Any] = {
        "model": DiscountRow,
        "formset": DiscountFormSet,
        "verbose_name": "割引の行",
        "verbose_name_plural": "セット契約割引（円）",
        "fields": ("unit", "smallest", "largest", *headings),
    }
    if editable:
        inputs = {
            name: forms.IntegerField(label=label, min_value=0, max_value=10**7)
            for name, label in headings.items()
        }
        attributes["form"] = type("GridForm", (DiscountForm,), {"columns": list(headings), **inputs})
    else:
        attributes["readonly_fields"] = tuple(headings)
        for index, (name, label) in enumerate(headings.items()):
            attributes[name] = column(label, partial(_amount, index))
    return type("DiscountInline", (RowInline,), attributes)
