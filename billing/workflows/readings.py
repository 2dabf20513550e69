"""What staff do to single readings. Each goes through the import's checks."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from billing.contracts import changes
from billing.contracts.models import Contract
from billing.metering.models import Reading, Ruling
from billing.statements.issuing.drafts import compose
from billing.statements.models import Hold
from billing.statements.periods.loading import load_contracts
from billing.statements.periods.spans import spans
from billing.workflows.imports.reading_columns import INSTALLED, REMOVED
from billing.workflows.imports.readings import ReadingImporter
from core import audit, formats
from core.errors import RefusalError
from tariffs.published import PublishedRates
from tariffs.rating.rounding import Usage


@transaction.atomic
def enter_reading(
    *,
    contract: Contract,
    date: date,
    value: Decimal,
    today: date,
    actor: audit.Actor,
    meter_number: str = "",
    month: date | None = None,
    correct: bool = False,
    reason: str = "",
) -> None:
    row = {"contract_number": contract.number, "date": date, "value": value, "meter_number": meter_number}
    importer = ReadingImporter(actor=actor, today=today, correct=correct, reason=reason)
    importer.enter({**row, "month": month})
    if not importer.counts["unchanged"]:
        audit.record(actor, "検針値の入力", contract, {formats.day(date): ("", str(value))}, reason)


@transaction.atomic
def withdraw_reading(reading: Reading, *, actor: audit.Actor, reason: str) -> None:
    if not Reading.objects.current().filter(pk=reading.pk).update(replaced_at=timezone.now()):
        raise RefusalError("この検針値は、すでに訂正または取消されています。")
    audit.record(actor, "検針値の取消", reading, {"指針": (str(reading.value), "")}, reason)
    description = f"{formats.day(reading.date)}の検針値の訂正"
    changes.change(changes.METERING, reading.contract_id, description, reading.date, reading.date).save()


@transaction.atomic
def correct_reading(
    reading: Reading,
    *,
    date: date,
    value: Decimal,
    month: date | None,
    today: date,
    actor: audit.Actor,
    reason: str,
) -> None:
    if (date, value, month) == (reading.date, reading.value, reading.month):
        raise RefusalError("登録済みの内容と同じです。")
    if Reading.objects.current().filter(meter=reading.meter_id, date=date).exclude(pk=reading.pk).exists():
        raise RefusalError("その日には、別の検針値があります。")
    withdraw_reading(reading, actor=actor, reason=reason)
    enter_reading(
        contract=reading.contract,
        date=date,
        value=value,
        month=month,
        meter_number=reading.meter.number,
        today=today,
        actor=actor,
        correct=True,
        reason=reason,
    )
    changes.change(
        changes.METERING, reading.contract_id, f"{formats.day(date)}の検針値の訂正", date, date
    ).save()


def exchange_meter(
    *,
    contract: Contract,
    date: date,
    old_number: str,
    removed_value: Decimal,
    new_number: str,
    opening_value: Decimal,
    digits: int | None,
    today: date,
    actor: audit.Actor,
    reason: str,
) -> list[str]:
    """Returns what staff should be warned of."""
    at = {"contract_number": contract.number, "date": date}
    importer = ReadingImporter(actor=actor, today=today, correct=True, reason=reason)
    importer.enter(
        {**at, "kind": REMOVED, "meter_number": old_number, "value": removed_value},
        {**at, "kind": INSTALLED, "meter_number": new_number, "value": opening_value, "meter_digits": digits},
    )
    return importer.remarks()


def held_usage(hold: Hold) -> Usage:
    """The usage that the held period has as the readings now stand."""
    rates = PublishedRates()
    (loaded,) = load_contracts([hold.contract_id], rates)
    for span in spans(loaded):
        if span.to_date == hold.reading_date:
            facts = compose(loaded, span, rates).document.inputs.facts
            if facts:
                return facts.usage
    raise RefusalError("この期間の検針値は、保留の後に変更されています。もう一度請求を実行してください。")


@transaction.atomic
def accept_usage(hold: Hold, *, usage: Usage, actor: audit.Actor, reason: str) -> None:
    ruling, _ = Ruling.objects.update_or_create(
        contract=hold.contract, date=hold.reading_date, defaults={"accepted_usage": usage, "reason": reason}
    )
    audit.record(actor, "使用量の確認", ruling, {"確認済みの使用量": ("", formats.number(usage))}, reason)
