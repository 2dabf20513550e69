"""A stored statement made ready to show. Pages, the PDF and the API all start here, so they agree."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from django.utils.translation import gettext as _

from billing.statements import brought_forward
from billing.statements.display.items import explain_item
from billing.statements.document import Document
from core import formats
from tariffs.explain import Explained, Explainer, local_name, plan_name, unit_name
from tariffs.explain.bands import band_of
from tariffs.models import Fuel, PaymentMethod
from tariffs.rating import Part
from tariffs.rating.bands import band_usage
from tariffs.rating.portions import portions
from tariffs.rating.rounding import Usage


@dataclass
class Presented:
    document: Document
    month: date

    def __post_init__(self) -> None:
        basis, inputs, self.rating = self.document
        self.issuer, self.addressee = basis.issuer, inputs.addressee
        self.facts, self.meters, self.period = inputs.facts, inputs.meters, self.document.period
        self.fuel = self.document.tariff.fuel
        self.unit = unit_name(self.fuel)

    @property
    def title(self) -> str:
        values = {"month": formats.billing_month(self.month), "fuel": Fuel(self.fuel).label}
        return (_("%(month)s %(fuel)s料金") if self.facts else _("%(month)s %(fuel)sの精算")) % values

    @property
    def plan(self) -> str:
        size = self.document.inputs.parts[-1].size if self.facts else None
        return f"{plan_name(self.document.tariff)} {size or ''}".strip()

    @property
    def versions(self) -> list[str]:
        return list(dict.fromkeys(f"{plan_name(t)} {t.label}" for t in self.document.basis.tariffs))

    @property
    def payment_method(self) -> str:
        method = self.addressee.payment_method
        return str(PaymentMethod(method).label) if method else ""

    @property
    def brought_forward(self) -> list[tuple[str, str]]:
        return brought_forward.facts(self.document.inputs.brought_forward, self.rating.total)

    @property
    def usage_note(self) -> str:
        basis = self.document.inputs.usage_basis
        note = {
            "estimated": _(
                "検針ができなかったため、前の期間と同じ使用量を推定しています。次の検針で精算します。"
            ),
            "agreed": _("メーターで正しく計量できなかったため、お客さまと協議して決めた使用量です。"),
            "intervals": _("スマートメーターの 30 分ごとの値を合計した使用量です。"),
        }.get(basis, "")
        if basis == "agreed" and any(part.tariff.is_time_of_use for part in self.document.parts):
            return f"{note} {_('時間帯ごとの使用量は、計量できた 30 分ごとの値の割合で分けています。')}"
        return note

    @property
    def usage_by_band(self) -> list[tuple[str, Usage]]:
        """By the band's name. It adds up to the period's usage."""
        parts = self.document.parts
        if not any(part.tariff.bands for part in parts):
            return []
        # A tax change has the period rated twice, but it was used once.
        once = [part for part in parts if part.tariff.tax_percent == self.document.tariff.tax_percent]
        found: dict[str, Usage] = defaultdict(int)
        for portion in portions(once, self.document.facts):
            if not (tariff := portion.part.tariff).bands:
                found[_("時間帯・季節の区分のない期間")] += portion.usage
                continue
            for code, usage in band_usage(portion.part, portion.usage).items():
                found[local_name(band_of(tariff, code))] += usage
        return list(found.items())

    @property
    def tax_note(self) -> str:
        """An invoice states one tax for each rate, so a line of tax that differs from it needs a word."""
        added = [line.amount for line in self.rating.lines if line.code == "tax"]
        if not added or sum(added) == self.rating.tax:
            return ""
        return _(
            "内訳の「消費税」は、税抜の料金に加えた額です。この請求書の消費税額は、税込の項目も含めた合計から税率ごとに計算した「うち消費税」です。"
        )

    @cached_property
    def lines(self) -> list[Explained]:
        document = self.document
        explain = None
        if self.facts:
            explain = Explainer(document.parts, self.facts, document.basis.prices, self.month)
        lines = []
        for line in self.rating.lines:
            if explain and line.code != "item":
                lines.append(explain(line))
            else:
                lines.append(explain_item(line, document.items[line.workings["item"]]))
        return lines

    @property
    def sections(self) -> list[tuple[str, list[Explained]]]:
        """The lines, under a heading for each part if the period has several."""
        parts, shown = self.document.parts, self._with_subtotals()
        if len(parts) < 2:
            return [("", shown)]
        return [
            (_("期間全体") if index is None else _heading(parts[index]), list(lines))
            for index, lines in groupby(shown, lambda line: line.part)
        ]

    def _with_subtotals(self) -> list[Explained]:
        """Added tax follows the sum that it is on, which is no line of the statement."""
        shown = []
        for line, explained in zip(self.rating.lines, self.lines, strict=True):
            if line.code == "tax":
                before = Decimal(line.workings["before"])
                shown.append(Explained("subtotal", _("小計（税抜）"), before, part=explained.part))
            shown.append(explained)
        return shown


def _heading(part: Part) -> str:
    words = [formats.period(part.period), plan_name(part.tariff), part.tariff.label, str(part.size or "")]
    if part.suspended:
        words.append(_("供給停止中"))
    return " ".join(word for word in words if word)
