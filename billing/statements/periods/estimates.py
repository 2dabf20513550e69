"""Estimating a missed reading at the previous period's usage."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.metering.dials import Dial, Read, measure
from billing.metering.models import Reading
from billing.statements import selection
from billing.statements.models import Hold
from billing.statements.periods.loading import LoadedContract, load_contracts
from billing.statements.periods.spans import Span, awaited_date, spans
from core import audit, formats
from core.db.bulk import insert_rows
from core.errors import RefusalError
from core.jobs import control
from core.jobs.work import Outcome
from core.language import in_japanese
from core.models import Job
from tariffs.published import PublishedRates

KIND = "estimate"
_FIELDS = ("contract", "meter", "date", "value")


def _unread() -> Any:
    held = Hold.objects.filter(closed_at=None, reason=Hold.Reason.MISSING_READING)
    return Contract.objects.filter(pk__in=held.values("contract"))


def start_estimates(*, month: date, today: date, actor: audit.Actor, reason: str = "") -> Job:
    """For every contract that is held for a missing reading, up to that billing month."""
    params = {"month": month.isoformat(), "today": today.isoformat(), "permission": "metering.add_reading"}
    title = f"{formats.billing_month(month)}までの検針値の一括推定"
    return control.start(
        kind=KIND,
        title=title,
        params=params,
        chunks=list(selection.chunks(_unread(), 200)),
        actor=actor,
        reason=reason,
    )


@in_japanese()
def estimate_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    month, today = (date.fromisoformat(job.params[name]) for name in ("month", "today"))
    ids, outcome, rows = (
        lock_contracts(_unread().filter(pk__range=(chunk["first"], chunk["last"]))),
        Outcome(),
        [],
    )
    for loaded in load_contracts(ids, PublishedRates(), anchor_before=date.min):
        try:
            while made := _estimate(loaded, month, today):
                rows += made
        except RefusalError as refusal:
            outcome.counts["unestimated"] += 1
            outcome.notes.append([loaded.number, "", str(refusal)])
    insert_rows(Reading, _FIELDS, rows, estimated=True)
    outcome.counts["estimated"] = len(rows)
    return outcome


@transaction.atomic
def estimate_next(
    *, contract: Contract, today: date, actor: audit.Actor, usage: int | None = None, reason: str = ""
) -> None:
    """Estimate the earliest missing reading. `usage` stands in for the previous period's."""
    ids = lock_contracts(Contract.objects.filter(pk=contract.pk))
    (loaded,) = load_contracts(ids, PublishedRates(), anchor_before=date.min)
    if not (rows := _estimate(loaded, date.max, today, usage)):
        raise RefusalError("この契約に、欠けている検針値はありません。")
    insert_rows(Reading, _FIELDS, rows, estimated=True)
    audit.record(
        actor,
        "検針値の推定",
        contract,
        {formats.day(day): ("", str(value)) for *_ids, day, value in rows},
        reason,
    )


def _estimate(
    loaded: LoadedContract, month: date, today: date, usage: int | None = None
) -> list[tuple[int, int, date, Decimal]]:
    """The earliest missing reading, which is also added to the contract's dials."""
    billed, before = {bill.reading_date for bill in loaded.bills if bill.in_force}, None
    for span in spans(loaded):
        day = awaited_date(loaded, span) or span.to_date
        unread = [dial for dial in loaded.dials if dial.in_place(day) and dial.value_on(day) is None]
        if unread and span.to_date not in billed:
            break
        before = span
    else:
        return []
    if day > today or (span.month if day == span.to_date else span.missed_month or span.month) > month:
        return []
    if day == loaded.end_date or loaded.smart_meter:
        raise RefusalError(
            "解約時の検針とスマートメーターは、推定できません。検針値か、協議した使用量を入力してください。"
        )
    rows = []
    for dial in unread:
        start = dial.opening_value if span.opening else dial.value_on(span.from_date)
        if start is None:
            raise RefusalError("開始時の指針がないため、推定できません。")
        turned = round(_share(loaded, dial, before, span, day, usage) / dial.multiplier, 3)
        dial.reads[day] = Read(None, (start + turned) % 10**dial.digits, estimated=True)
        rows.append((loaded.id, dial.id, day, dial.reads[day].value))
    return rows


def _share(
    loaded: LoadedContract, dial: Dial, before: Span | None, span: Span, day: date, usage: int | None
) -> Decimal:
    def used(dials: Sequence[Dial], start: Span, until: date) -> int:
        return measure(dials, loaded.fuel, start.from_date, until, opening=start.opening)[0]

    others = [each for each in loaded.dials if each is not dial]
    side_by_side = any(each.in_place(day) for each in others)
    if usage is not None and side_by_side:
        raise RefusalError("メーターが複数ある契約では、使用量を空欄にしてください。")
    if usage is None:
        if before is None:
            raise RefusalError(
                "前の期間がないため、推定できません。契約ごとの推定で、使用量を入力してください。"
            )
        ruling = loaded.rulings.get(before.to_date)
        if side_by_side:
            return Decimal(used([dial], before, before.to_date))
        usage = (
            ruling.agreed_usage
            if ruling and ruling.agreed_usage is not None
            else used(loaded.dials, before, before.to_date)
        )
    return Decimal(
        max(0, usage - used(others, span, day))
    )  # less what a meter that was exchanged had counted
