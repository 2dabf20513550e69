"""A version's form. It owns its tables, because most faults lie between one and another."""

from collections.abc import Iterator
from typing import Any

from core.admin.pages import date_field
from core.admin.publishing import DraftForm
from tariffs import examples, shapes
from tariffs.admin.entry import layout
from tariffs.admin.entry.cells import SHOWN, SPARE, UNFIT, EntryForm
from tariffs.admin.entry.inputs import WEEKDAY_NAMES, Checkboxes, dates_field
from tariffs.admin.entry.outline import Outline
from tariffs.admin.entry.tables import KINDS, Table, opening_rows
from tariffs.models import TariffVersion, faults
from tariffs.models.version import weekend
from tariffs.rating import Tariff

# Sample bills do without these, so they show while these are still wrong.
_NOT_PRICES = {"label", "effective_date", "source", "change_reason", "adjustments", "examples"}


class VersionForm(EntryForm, DraftForm):
    LABELS = layout.LABELS
    HELP = layout.HELP

    effective_date = date_field("実施日")
    holiday_weekdays = Checkboxes("休日とする曜日", WEEKDAY_NAMES.items(), initial=weekend())
    extra_holidays = dates_field("そのほかの休日", "例: 1/2〜1/3、4/30〜5/2、12/30〜12/31")

    class Meta:
        model = TariffVersion
        fields = layout.FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["tax_added"] = str(self.instance.tax_added)  # as its list of choices posts it
        stored = self.instance.rows()
        self.shape = shapes.shape_of(self.instance, stored)
        self.outline = self._outline()
        data, opening = self.data if self.is_bound else None, opening_rows(self.instance, stored, self.shape)
        self.tables = {name: Table(name, data, opening[name], self.outline) for name in KINDS}
        for table in self.tables.values():
            table.describe(self.outline)
        for table in self.tables.values():
            table.follow(self.outline)
        # What validation arrives at.
        self.rows: dict[str, list[Any]] = {}
        self.tariff: Tariff | None = None
        self.checked: list[examples.Checked] = []

    def _outline(self) -> Outline:
        return Outline(
            self.instance.plan,
            tax_added=self.text("tax_added") == "True",
            basic_per=self.text("basic_per"),
            has_first_charge="first_charge" in self.shape.parts or self.holds("first_charge"),
            subsidised=self.holds("subsidised"),
            set_discount=self.holds("set_discount"),
            per_size=self.holds("blocks_per_size"),
            only_seasons="bands" in self.shape.parts and "holiday_weekdays" not in self.shape.parts,
        )

    def state(self, name: str) -> str:
        """Of a field or a table."""
        if name == "discount_rows" and self.outline.set_discount:
            return SHOWN
        fuel = self.outline.plan.fuel
        if name in faults.fields_of_other_fuel(fuel) or name in shapes.UNFIT_FOR[fuel]:
            return UNFIT
        return SPARE if name in shapes.SHAPED_PARTS and name not in self.shape.parts else SHOWN

    def sections(self) -> list[layout.Shown]:
        return layout.sections(self)

    def _post_clean(self) -> None:
        super()._post_clean()
        if self._wrong_parts() <= _NOT_PRICES:
            self._find_faults()
        if self._wrong_parts() <= _NOT_PRICES:
            self._try_out()

    def is_valid(self) -> bool:
        return super().is_valid() and not self._wrong_parts()

    def _wrong_parts(self) -> set[str]:
        return {*self.errors, *(name for name, table in self.tables.items() if not table.is_valid())}

    def _find_faults(self) -> None:
        # Beside each row, the form that it was typed in, and what that adds to the names of its fields.
        homes: dict[str, list[tuple[Any, str]]] = {}
        for name in TariffVersion.ROWS:
            typed = self.tables[name].in_order()
            self.rows[name], homes[name] = [form.row() for form in typed], [(form, "") for form in typed]
        for form, _suffix in homes["bands"]:
            for number, block in enumerate(form.blocks()):
                self.rows["blocks"].append(block)
                homes["blocks"].append((form, f"_{number}"))

        for name, fault in list(faults.version_faults(self.instance, self.rows)):
            if not name:
                self.report(fault.field, fault.message)
            elif fault.row is None:
                self.tables[name].faults.append(fault.message)
            else:
                form, suffix = homes[name][fault.row]
                form.report(fault.field + suffix, fault.message)

    def _try_out(self) -> None:
        if not self.tables["adjustments"].is_valid():
            self.tariff = self.instance.as_tariff({**self.rows, "adjustments": []})
            return
        self.tariff = self.instance.as_tariff(self.rows)
        self.rows["examples"] = []
        for position, form in enumerate(self.tables["examples"].in_order()):
            example = form.row()
            example.position = position
            self.rows["examples"].append(example)
            try:
                self.checked.append(examples.check(self.instance.plan, self.tariff, example))
            except examples.ExampleError as error:
                form.report(error.field, str(error))

    def all_problems(self) -> Iterator[str]:
        yield from self.problems()
        for table in self.tables.values():
            yield from table.problems()

    def save_rows(self) -> None:
        for name, rows in self.rows.items():
            getattr(self.instance, name).all().delete()
            for row in rows:
                row.version = self.instance
                row.save()
