"""A stored statement made ready to show. Pages, the PDF and the API all start here, so they agree."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby

from django.utils.translation import gettext as _

from billing.statements.display.items import explain_item
from billing.statements.document import Document
from core import formats
from tariffs.explain import Explained, Explainer, plan_name, unit_name
from tariffs.models import Fuel, PaymentMethod
from tariffs.rating import Part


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
    def usage_note(self) -> str:
        return {
            "estimated": _(
                "検針ができなかったため、前の期間と同じ使用量を推定しています。次の検針で精算します。"
            ),
            "agreed": _("メーターで正しく計量できなかったため、お客さまと協議して決めた使用量です。"),
            "intervals": _("スマートメーターの 30 分ごとの値を合計した使用量です。"),
        }.get(self.document.inputs.usage_basis, "")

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
        parts = self.document.parts
        if len(parts) < 2:
            return [("", self.lines)]
        return [
            (_("期間全体") if index is None else _heading(parts[index]), list(lines))
            for index, lines in groupby(self.lines, lambda line: line.part)
        ]


def _heading(part: Part) -> str:
    words = [formats.period(part.period), plan_name(part.tariff), part.tariff.label, str(part.size or "")]
    if part.suspended:
        words.append(_("供給停止中"))
    return " ".join(word for word in words if word)
