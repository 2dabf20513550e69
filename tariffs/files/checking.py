"""The worked examples of files, beside what Kenshin makes of them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs import examples
from tariffs.files.entries import Place, PlanEntry
from tariffs.files.keys import EXAMPLES

COLUMNS = ("plan", "example", "expected", "total")


class Result(NamedTuple):
    place: Place
    plan: str
    name: str
    checked: examples.Checked

    @property
    def row(self) -> tuple[str, str, int, int]:
        return self.plan, self.name, self.checked.example.total, self.checked.rating.total

    @property
    def difference(self) -> str:
        """Empty if it agrees."""
        example, rating = self.checked.example, self.checked.rating
        if self.checked.agrees:
            return ""
        key = "tax" if example.total == rating.total else "total"
        cause = _("計算例は %(expected)s 円ですが、料金表で計算すると %(found)s 円です。")
        figures = {"expected": f"{getattr(example, key):,}", "found": f"{getattr(rating, key):,}"}
        return self.place.key(key).says(cause % figures)


def check_examples(plans: Iterable[PlanEntry]) -> Iterator[Result]:
    for plan in plans:
        for entry in plan.versions:
            tariff = entry.version.as_tariff(entry.rows)
            for index, example in enumerate(entry.rows[EXAMPLES]):
                name = example.name or f"{entry.version.effective_date} #{index + 1}"
                checked = examples.check(plan.plan, tariff, example)
                yield Result(entry.places[EXAMPLES][index], plan.plan.code, name, checked)


def unproven(plans: Iterable[PlanEntry]) -> Iterator[str]:
    """A warning for each version that has no example."""
    for plan in plans:
        for entry in plan.versions:
            if not entry.rows[EXAMPLES]:
                yield entry.place.says(_("計算例がないため、金額は確かめていません。"))
