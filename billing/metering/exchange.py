"""Taking a meter off a contract, and putting one on."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from billing.contracts import changes
from billing.metering.models import Meter, Reading
from core import audit


@transaction.atomic
def remove_meter(meter: Meter, *, day: date, value: Decimal, actor: audit.Actor, reason: str = "") -> None:
    first = min(day, meter.removed_date or day)
    meter.removed_date, meter.removed_value = day, value
    _save(meter, first, "メーターの取外し", actor, reason)


@transaction.atomic
def install_meter(meter: Meter, *, day: date, value: Decimal, actor: audit.Actor, reason: str = "") -> None:
    first = min(day, meter.installed_date or day)
    meter.installed_date, meter.opening_value = day, value
    _save(meter, first, "メーターの取付け", actor, reason)


@transaction.atomic
def open_meter(meter: Meter, *, day: date, value: Decimal, actor: audit.Actor, reason: str = "") -> None:
    """Supply the first dial of a contract that was accepted without it."""
    meter.opening_value = value
    _save(meter, day, "開始時の指針の登録", actor, reason)


def _save(meter: Meter, first: date, action: str, actor: audit.Actor, reason: str) -> None:
    before = audit.snapshot(Meter.objects.get(pk=meter.pk)) if meter.pk else {}
    meter.save()
    audit.record(actor, action, meter, audit.differences(before, audit.snapshot(meter)), reason)
    changes.change(changes.METERING, meter.contract_id, action, first).save()
    rehome_readings(meter.contract_id)


def rehome_readings(contract_id: int) -> None:
    """Readings that arrived before the news of an exchange were taken from the new meter: move them."""
    meters = list(Meter.objects.filter(contract=contract_id).order_by("removed_date"))
    for old in meters:
        successors = [
            m for m in meters if m != old and old.removed_date and m.installed_date == old.removed_date
        ]
        if len(successors) == 1:
            own = Reading.objects.current().filter(contract=contract_id, meter=successors[0])
            stray = Reading.objects.filter(contract=contract_id, meter=old, date__gt=old.removed_date)
            stray = stray.exclude(date__in=own.values("date"))
            estimates = list(stray.current().filter(estimated=True))
            stray.filter(estimated=False).update(meter=successors[0])
            for estimate in estimates:
                _carry_over(estimate, old, successors[0])


def _carry_over(estimate: Reading, old: Meter, new: Meter) -> None:
    """An estimate continued the old dial. The new one gets the usage that the old one had not yet counted."""
    full = 10**old.digits
    beyond = (estimate.value - old.removed_value + full) % full
    turned = round(beyond * old.multiplier / new.multiplier, 3) if beyond <= full / 2 else 0
    Reading.objects.filter(pk=estimate.pk).update(replaced_at=timezone.now())
    Reading.objects.create(
        contract_id=new.contract_id,
        meter=new,
        date=estimate.date,
        value=((new.opening_value or 0) + turned) % 10**new.digits,
        estimated=True,
    )
