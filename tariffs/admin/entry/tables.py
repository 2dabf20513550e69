"""The tables of a version's form: their rows as they are stored, typed and checked."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django import forms

from core.models import Status
from tariffs.admin.entry.adjustments import AdjustmentForm
from tariffs.admin.entry.examples import ExampleForm
from tariffs.admin.entry.modifiers import ChargeForm, DiscountForm
from tariffs.admin.entry.outline import Outline
from tariffs.admin.entry.rows import BandForm, BlockForm, GridForm, RowForm, StepForm, TableForm
from tariffs.models import TariffVersion
from tariffs.shapes import Shape

_MOST_ROWS = 200


class Kind(NamedTuple):
    form: type[RowForm]
    title: str
    row_name: str
    hint: str = ""

    @property
    def model(self) -> Any:
        return self.form._meta.model


_OPEN_END = "最後の行の上限は空欄にします。"
KINDS = {
    "basic_steps": Kind(
        StepForm,
        "契約の大きさごとの基本料金",
        "行",
        f"「10kW まで○円、超える 1kW につき△円」なら、1 行に ○・10・△ と入力します。{_OPEN_END}",
    ),
    "tables": Kind(TableForm, "料金表", "料金表", f"使用量の少ない順に入力します。{_OPEN_END}"),
    "bands": Kind(
        BandForm,
        "時間帯・季節ごとの単価",
        "時間帯・季節",
        "順番の小さいものから当てはめます。最後の 1 つは条件を空欄にして、残りのすべてを受け持たせます。",
    ),
    "blocks": Kind(BlockForm, "段階ごとの単価", "段階", f"上限は 0 から数えた使用量です。{_OPEN_END}"),
    "adjustments": Kind(AdjustmentForm, "", "調整"),
    "charges": Kind(ChargeForm, "", "料金", "設備料金、容量拠出金など。0 円でも明細に表示します。"),
    "discounts": Kind(
        DiscountForm, "", "割引", "口座振替割引、オール電化割引など。差し引く額をプラスで入力します。"
    ),
    "discount_rows": Kind(GridForm, "セット契約割引の額（円）", "割引の行"),
    "examples": Kind(
        ExampleForm,
        "",
        "計算例",
        "約款やホームページのモデル料金を、書かれているとおりに入力します。合わない版は公開できません。",
    ),
}


class Table:
    def __init__(self, name: str, data: Any, initial: list[dict[str, Any]], outline: Outline) -> None:
        self.name, self.kind = name, KINDS[name]
        factory = forms.formset_factory(
            self.kind.form, extra=0, can_delete=True, max_num=_MOST_ROWS, validate_max=True
        )
        # Posted rows are compared with an empty row, so that one which a template began must be finished.
        self.formset: Any = factory(
            data,
            prefix=name,
            initial=initial if data is None else None,
            form_kwargs={"empty_permitted": True},
        )
        self.new_row = self.kind.form(
            prefix=f"{name}-__prefix__",
            initial=self.kind.form.starting_values(outline),
            use_required_attribute=False,
        )
        self.formset.add_fields(self.new_row, None)
        self.faults: list[str] = []  # of the table as a whole

    @cached_property
    def kept(self) -> list[Any]:
        return [form for form in self.formset.forms if form.is_kept]

    def describe(self, outline: Outline) -> None:
        for form in self.kept:
            form.describe(outline)

    def follow(self, outline: Outline) -> None:
        for form in (*self.formset.forms, self.new_row):
            form.follow(outline)

    @property
    def errors(self) -> list[str]:
        return [*self.formset.non_form_errors(), *self.faults]

    def is_valid(self) -> bool:
        return not self.errors and not any(form.errors for form in self.kept)

    def problems(self) -> Iterator[str]:
        yield from self.errors
        for number, form in enumerate(self.kept, 1):
            for problem in form.problems():
                yield f"{self.kind.row_name} {number}：{problem}"

    def in_order(self) -> list[Any]:
        """The forms of its valid rows, as the rows will stand."""
        valid = [form for form in self.kept if not form.errors]
        if "position" in self.new_row.fields:
            return sorted(valid, key=lambda form: form.instance.position)
        if "up_to" not in self.new_row.fields:
            return valid
        # A row can only be added at the bottom, so it goes where its limit puts it. The others stay as typed.
        ordered = [form for form in valid if form in self.formset.initial_forms]
        for form in valid[len(ordered) :]:
            ordered.insert(_place_of(form.instance.up_to, [each.instance.up_to for each in ordered]), form)
        return ordered


def _place_of(limit: Any, limits: Sequence[Any]) -> int:
    """Before the first row that is open or has a higher limit, and otherwise last."""
    if limit is not None:
        for place, other in enumerate(limits):
            if not other or limit < other:
                return place
    return len(limits)


def opening_rows(
    version: TariffVersion, rows: Mapping[str, Sequence[Any]], shape: Shape
) -> dict[str, list[dict[str, Any]]]:
    """What the tables hold when the form is opened: the stored rows, or those that its shape starts with."""
    stored = {**rows, "examples": list(version.examples.all())}
    opening = {name: [KINDS[name].form.values_of(row) for row in stored[name]] for name in KINDS}
    loose = list(rows["blocks"])
    for band in opening["bands"]:
        band |= BandForm.values_of_blocks([block for block in loose if block.band == band["code"]])
        loose = [block for block in loose if block.band != band["code"]]
    opening["blocks"] = [BlockForm.values_of(block) for block in loose]
    if not any(rows.values()):
        opening |= _starting_rows(shape, chosen=bool(version.shape))
    if version.status == Status.DRAFT and not opening["examples"]:
        opening["examples"] = [{}]
    return opening


def _starting_rows(shape: Shape, *, chosen: bool) -> dict[str, list[dict[str, Any]]]:
    """A shape that was only guessed gives empty rows for its prices."""
    if not chosen:
        return {name: [{} for _row in shape.rows.get(name, ())] for name in ("tables", "blocks")}
    return {
        name: [{"position": number, **row} for number, row in enumerate(rows, 1)]
        for name, rows in shape.rows.items()
    }
