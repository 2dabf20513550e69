"""What the forms of all rows share, and the rows that hold prices."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.db.models import Model

from tariffs.admin.entry.cells import SHOWN, SPARE, UNFIT, Cell, EntryForm
from tariffs.admin.entry.inputs import (
    WEEKDAY_NAMES,
    Checkboxes,
    FigureInput,
    dates_field,
    figure_like,
    hours_field,
)
from tariffs.admin.entry.outline import Outline
from tariffs.explain import discount_columns
from tariffs.models import Band, BasicStep, DiscountRow, EnergyBlock, RateTable
from tariffs.rating import Table
from tariffs.rating.tariff import HOLIDAY, WORKING

# In the values of a row that is yet to be added, the script puts its number in place of this.
NUMBER = "__number__"


class RowForm(EntryForm):
    """A row as a value. It has no id: saving a version replaces all of its rows."""

    RARE: ClassVar[tuple[str, ...]] = ()  # folded away
    QUIET: ClassVar[tuple[str, ...]] = ("position",)  # of those, what does not unfold them by being set

    @classmethod
    def values_of(cls, row: Any) -> dict[str, Any]:
        return forms.model_to_dict(row, cls._meta.fields)

    @classmethod
    def starting_values(cls, outline: Outline) -> dict[str, Any]:
        """Of a row that the clerk adds."""
        return {"position": NUMBER}

    def describe(self, outline: Outline) -> None:
        """Add what other rows need to know of this one."""

    def follow(self, outline: Outline) -> None:
        """Take on the inputs that the other rows call for."""
        self.outline = outline

    def main_names(self) -> list[str]:
        return [name for name in self.fields if name not in (*self.RARE, "DELETE")]

    def main_cells(self) -> list[Cell]:
        return self.cells(self.main_names())

    def rare_cells(self) -> list[Cell]:
        return self.cells(self.RARE)

    def is_unfolded(self) -> bool:
        return any(name in self.errors or (name not in self.QUIET and self.holds(name)) for name in self.RARE)

    @property
    def is_kept(self) -> bool:
        """Neither ticked for deletion nor left empty."""
        return not self.typed("DELETE") and (not self.is_bound or self.has_changed())

    def has_changed(self) -> bool:
        """From an empty row. It is asked before `follow` adds fields, so it reads what is posted too."""
        own = [name for name in self.fields if name != "DELETE"]
        others = [name for name in self.keys_held("") if name not in self.fields]
        return bool(others) or any(self.holds(name) for name in own)

    def row(self) -> Model:
        return self.instance


class StepForm(RowForm):
    LABELS = {
        "up_to": "契約の上限（{size} まで）",
        "amount": "基本料金（円/月・{tax}）",
        "covers": "ふくまれる大きさ（{size}）",
        "unit_price": "超える分（円/{basic_unit}・{tax}）",
    }
    HELP = {"up_to": ""}

    class Meta:
        model = BasicStep
        fields = ("up_to", "amount", "covers", "unit_price")


class TableForm(RowForm):
    LABELS = {
        "up_to": "使用量の上限（m³ まで）",
        "basic_charge": "基本料金（円/月・{tax}）",
        "unit_price": "基準単位料金（円/m³・{tax}）",
        "discount_split": "割引を分ける使用量（m³）",
    }
    HELP = {"up_to": ""}

    class Meta:
        model = RateTable
        fields = ("label", "up_to", "basic_charge", "unit_price", "discount_split")

    def describe(self, outline: Outline) -> None:
        split = self.text("discount_split")
        at = int(split) if split.isdecimal() and len(split) <= 10 else None
        table = Table(self.text("label"), Decimal(0), Decimal(0), discount_split=at)
        if table.label:
            outline.discount_columns += discount_columns([table])

    def state(self, name: str) -> str:
        return SPARE if name == "discount_split" and not self.outline.set_discount else SHOWN


class BlockForm(RowForm):
    """A block of no band. One whose band is gone shows here too, with that band's code."""

    LABELS = {"up_to": "使用量の上限（{limit} まで）", "unit_price": "単価（円/{unit}・{tax}）"}
    HELP = {"up_to": ""}

    class Meta:
        model = EnergyBlock
        fields = ("up_to", "unit_price", "band")

    def state(self, name: str) -> str:
        return UNFIT if name == "band" else SHOWN


class BandForm(RowForm):
    """A band with its blocks. Giving a block a limit brings up the inputs of the next."""

    RARE = ("name_en", "code")
    QUIET = RARE
    HELP = {"code": "ファイルや API で、この区分を指す名前です。"}

    hours = hours_field("時間", "例: 9:00〜21:00。空欄なら終日")
    dates = dates_field("期間", "例: 7/1〜9/30。空欄なら通年")
    days = Checkboxes(
        "曜日・休日",
        {WORKING: "休日以外", HOLIDAY: "休日", **WEEKDAY_NAMES}.items(),
        help_text="選ばなければ毎日",
    )

    class Meta:
        model = Band
        fields = ("position", "name", "hours", "dates", "days", "name_en", "code")

    @classmethod
    def starting_values(cls, outline: Outline) -> dict[str, Any]:
        return {"position": NUMBER, "code": f"band{NUMBER}"}

    @staticmethod
    def values_of_blocks(blocks: list[EnergyBlock]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for number, block in enumerate(blocks):
            values |= {f"unit_price_{number}": block.unit_price, f"up_to_{number}": block.up_to}
        return values

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.block_count = max(self.numbers_held("unit_price_"), self.numbers_held("up_to_") + 1)
        for number in range(self.block_count):
            self.fields[f"unit_price_{number}"] = figure_like(EnergyBlock, "unit_price")
            self.fields[f"up_to_{number}"] = figure_like(EnergyBlock, "up_to", help_text="段階がなければ空欄")
            if number:
                self.fields[f"up_to_{number}"].help_text = "最後の段階は空欄"

    def describe(self, outline: Outline) -> None:
        if code := self.text("code"):
            outline.bands.setdefault(code, self.text("name") or code)

    def state(self, name: str) -> str:
        return SPARE if name in ("hours", "days") and self.outline.only_seasons else SHOWN

    def label(self, name: str) -> str:
        stem, _, number = name.rpartition("_")
        if not number.isdecimal():
            return super().label(name)
        own = BlockForm.LABELS[stem].format_map(self.outline.units)
        return own if self.block_count == 1 else f"第{int(number) + 1}段階の{own}"

    def blocks(self) -> Iterator[EnergyBlock]:
        for number in range(self.block_count):
            price, limit = self.cleaned_data[f"unit_price_{number}"], self.cleaned_data[f"up_to_{number}"]
            yield EnergyBlock(band=self.instance.code, unit_price=price, up_to=limit)


class GridForm(RowForm):
    """A row of the set discount, with an input for each column that the rate tables make."""

    class Meta:
        model = DiscountRow
        fields = ("unit", "smallest", "largest")

    @classmethod
    def values_of(cls, row: Any) -> dict[str, Any]:
        return super().values_of(row) | {f"amount_{i}": amount for i, amount in enumerate(row.amounts)}

    def follow(self, outline: Outline) -> None:
        super().follow(outline)
        headings = outline.discount_columns
        self.column_count = max(len(headings), self.numbers_held("amount_"))
        for number in range(self.column_count):
            is_needed = number < len(headings)
            self.fields[f"amount_{number}"] = forms.IntegerField(
                label=headings[number] if is_needed else "料金表のない列",
                required=is_needed,
                min_value=0,
                max_value=10**7,
                widget=FigureInput(),
            )

    def row(self) -> Model:
        amounts = [self.cleaned_data[f"amount_{number}"] for number in range(self.column_count)]
        self.instance.amounts = [amount for amount in amounts if amount is not None]
        return self.instance
