"""Loading the sample catalogue without touching anything that staff have made or edited."""

import csv
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.db import transaction

from core import approval, audit
from core.audit import Actor
from core.db.locks import lock
from core.models import Publishable
from core.tables.date_cells import month
from tariffs.files.entries import PlanEntry
from tariffs.files.reader import read_path
from tariffs.models import CatalogEntry, Plan, Retailer, Subsidy, Surcharge, TaxRate

FOLDER = Path(__file__).parent
_DECLINED = "no-samples"


def decline_samples() -> None:
    CatalogEntry.objects.get_or_create(key=_DECLINED)


def are_samples_declined() -> bool:
    return CatalogEntry.objects.filter(key=_DECLINED).exists()


@transaction.atomic
def load_figures(*, actor: Actor) -> int:
    """Add the national figures that were never loaded before, and return how many there were."""
    lock(approval.PUBLISHING)
    before = CatalogEntry.objects.count()
    for key, row, confirmed in _figures():
        if is_new(key) and not row.rivals().exists():
            row.save()
            if confirmed:
                approval.publish(row, actor=actor)
    return CatalogEntry.objects.count() - before


@transaction.atomic
def load_catalog(*, actor: Actor) -> int:
    """The same, with the sample plans and their retailers."""
    figures = load_figures(actor=actor)
    before = CatalogEntry.objects.count()
    entries = [entry for path in sorted(FOLDER.glob("*.toml")) for entry in read_path(path)]
    for entry in entries:
        code = entry.plan.code
        if is_new(f"plan:{code}") and not Plan.objects.filter(code=code).exists():
            _add_plan(entry, actor)
    added = CatalogEntry.objects.count() - before
    for entry in entries:
        _amend_plan(entry, actor)
    return figures + added


def is_new(key: str) -> bool:
    """True the first time that this installation is asked about the key."""
    _entry, created = CatalogEntry.objects.get_or_create(key=key)
    return created


def _rows(name: str) -> list[dict[str, str]]:
    with (FOLDER / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _figures() -> Iterator[tuple[str, Publishable, bool]]:
    for row in _rows("tax.csv"):
        last = row["transition_last_date"]
        rate = TaxRate(
            effective_date=date.fromisoformat(row["effective_date"]),
            percent=int(row["percent"]),
            transition_last_date=date.fromisoformat(last) if last else None,
            source=row["source"],
        )
        yield f"tax:{row['effective_date']}", rate, True
    for row in _rows("surcharge.csv"):
        yield f"surcharge:{row['first_month']}", Surcharge(**_monthly(row)), True
    for row in _rows("subsidy.csv"):
        subsidy = Subsidy(**_monthly(row), per_m3=Decimal(row["yen_per_m3"]))
        yield f"subsidy:{row['first_month']}", subsidy, row["confirmed"] == "yes"


def _monthly(row: dict[str, str]) -> dict[str, Any]:
    return {
        "first_month": month(row["first_month"]),
        "last_month": month(row["last_month"]),
        "per_kwh": Decimal(row["yen_per_kwh"]),
        "source": row["source"],
    }


def _add_plan(entry: PlanEntry, actor: Actor) -> None:
    plan = entry.plan
    plan.retailer, _ = Retailer.objects.get_or_create(code=entry.retailer["code"], defaults=entry.retailer)
    plan.solo_plan = _stored(plan.solo_plan)
    plan.save()
    for each in entry.versions:
        each.version.off_season_plan = _stored(each.version.off_season_plan)
        each.save()
        if not each.draft:
            approval.publish(each.version, actor=actor)


def _amend_plan(entry: PlanEntry, actor: Actor) -> None:
    plan = Plan.objects.filter(code=entry.plan.code, retired=False).first()
    if not (entry.amended and plan) or approval.history(plan).filter(action__in=audit.EDITS).exists():
        return
    before = audit.snapshot(plan)
    for name in entry.amended:
        value = getattr(entry.plan, name)
        setattr(plan, name, _stored(value) if isinstance(value, Plan) else value)
    if differences := audit.differences(before, audit.snapshot(plan)):
        plan.save()
        audit.record(actor, "サンプルの更新", plan, differences)


def _stored(plan: Plan | None) -> Plan | None:
    return Plan.objects.get(code=plan.code) if plan else None
