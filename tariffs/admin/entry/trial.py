"""What stands beside a version's form: sample bills, its examples' verdicts, and the names on offer."""

from itertools import islice
from typing import Any

from tariffs import example_review, examples
from tariffs.admin.entry.form import VersionForm
from tariffs.models import Adjustment, Charge, Discount, MonthlyPrice, Plan, TariffVersion, faults
from tariffs.rating import Tariff
from tariffs.sample_bills import base_bill, typical_size, usage_scale

_MOST_PROBLEMS = 4
_MOST_SAMPLES = 8
_MONTHLY_NAMES: dict[Any, tuple[str, ...]] = {
    MonthlyPrice: ("name",),
    Adjustment: ("monthly_unit", "monthly_first", "monthly_average"),
    Charge: ("monthly",),
    Discount: ("monthly",),
}


def trial(form: VersionForm) -> dict[str, Any]:
    """Of what is typed in a posted form, and otherwise of what is stored."""
    plan = form.instance.plan
    if form.is_bound:
        problems = list(islice(form.all_problems(), _MOST_PROBLEMS))
        tariff, checked = form.tariff, form.checked
    else:
        tariff, checked, problems = _stored(form.instance)
    return {
        "problems": problems,
        "checked": checked,
        "size": typical_size(plan),
        "unit": form.outline.units["unit"],
        "has_bands": bool(tariff and tariff.bands),
        "samples": _samples(plan, tariff) if tariff else [],
    }


def monthly_names() -> list[str]:
    names = set()
    for model, fields in _MONTHLY_NAMES.items():
        for row in model.objects.order_by().values_list(*fields).distinct():
            names.update(row)
    return sorted(names - {""})


def _stored(version: TariffVersion) -> tuple[Tariff | None, list[examples.Checked], list[str]]:
    rows = version.rows()
    if not any(rows.values()):
        return None, [], []
    if found := [fault.message for _table, fault in faults.version_faults(version, rows)]:
        return None, [], found[:_MOST_PROBLEMS]
    results = example_review.results(version)
    checked = [result.checked for result in results if result.checked]
    return version.as_tariff(rows), checked, [result.fault for result in results if not result.checked]


def _samples(plan: Plan, tariff: Tariff) -> list[tuple[int, int]]:
    usages = usage_scale(tariff)
    if len(usages) > _MOST_SAMPLES:
        usages = usages[::2]
    size = typical_size(plan)
    return [(usage, base_bill(tariff, size, usage)) for usage in usages]
