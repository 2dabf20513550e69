"""Loading the sample catalogue without touching anything that staff have made or edited."""

import csv
import tomllib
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
from tariffs.models import CatalogEntry, Plan, Retailer, Subsidy, Surcharge, TariffVersion, TaxRate

FOLDER = Path(__file__).parent


@transaction.atomic
def load_catalog(*, actor: Actor) -> int:
    """Add the entries that were never loaded before, and return how many there were."""
    lock(approval.PUBLISHING)
    before = CatalogEntry.objects.count()
    for key, row, confirmed in _figures():
        if is_new(key) and not row.rivals().exists():
            row.save()
            if confirmed:
                approval.publish(row, actor=actor)
    amendments = []
    for path in sorted(FOLDER.glob("*.toml")):
        data = tomllib.loads(path.read_text("utf-8"), parse_float=Decimal)
        for plan in data["plans"]:
            amendments.append((plan["code"], {name: plan[name] for name in plan.pop("amended", [])}))
            if is_new(f"plan:{plan['code']}") and not Plan.objects.filter(code=plan["code"]).exists():
                _add_plan(plan, data, actor)
    added = CatalogEntry.objects.count() - before
    for code, values in amendments:
        _amend_plan(code, values, actor)
    return added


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


def _add_plan(values: dict[str, Any], data: dict[str, Any], actor: Actor) -> None:
    retailer, _ = Retailer.objects.get_or_create(code=data["retailer"]["code"], defaults=data["retailer"])
    versions = values.pop("versions")
    plan = Plan.objects.create(retailer=retailer, **_with_plans(values))
    for own in versions:
        fields: dict[str, Any] = {}
        for shared in own.pop("uses"):
            fields |= data["shared"][shared]
        fields |= own
        draft = fields.pop("draft", False)
        rows = {name: fields.pop(name, []) for name in TariffVersion.ROWS}
        version = TariffVersion.objects.create(plan=plan, **_with_plans(fields))
        for name, listed in rows.items():
            for row in listed:
                getattr(version, name).create(**row)
        if not draft:
            approval.publish(version, actor=actor)


def _amend_plan(code: str, values: dict[str, Any], actor: Actor) -> None:
    plan = Plan.objects.filter(code=code).first()
    if not (values and plan) or approval.history(plan).filter(action__in=audit.EDITS).exists():
        return
    before = audit.snapshot(plan)
    for name, value in _with_plans(values).items():
        setattr(plan, name, value)
    if differences := audit.differences(before, audit.snapshot(plan)):
        plan.save()
        audit.record(actor, "サンプルの更新", plan, differences)


def _with_plans(values: dict[str, Any]) -> dict[str, Any]:
    return {
        key: Plan.objects.get(code=value) if key.endswith("_plan") else value for key, value in values.items()
    }
