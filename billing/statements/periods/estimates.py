"""Estimating a missed reading at the previous period's usage."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.metering.dials import Dial, Read, measure
from billing.metering.models import WHOLE_USAGE_ONLY, Reading
from billing.statements import selection
from billing.statements.models import Hold
from billing.statements.periods.loading import LoadedContract, load_contracts
from billing.statements.periods.old_bills import billed_usage, past_usage
from billing.statements.periods.spans import Span, awaited_date, spans
from core import audit, clock, formats
from core.dates import add_months
from core.db.bulk import insert_rows
from core.errors import RefusalError
from core.jobs import control
from core.jobs.work import Outcome
from core.language import in_japanese
from core.models import Job
from tariffs.published import PublishedRates
from tariffs.rating.rounding import Usage, cut_usage

KIND = "estimate"
_FIELDS = ("contract", "meter", "date", "value")


class _Estimate(NamedTuple):
    """A row of `_FIELDS`."""

    contract_id: int
    meter_id: int
    day: date
    value: Decimal


class _Gap(NamedTuple):
    """A day on which some meters were not read."""

    day: date
    dials: list[Dial]
    span: Span
    span_before: Span | None

    @property
    def month(self) -> date:
        if self.span.missed_month and self.day != self.span.to_date:
            return self.span.missed_month
        return self.span.month


def _unread() -> QuerySet[Contract]:
    held = Hold.objects.filter(closed_at=None, reason=Hold.Reason.MISSING_READING)
    return Contract.objects.filter(pk__in=held.values("contract"))


def start_estimates(*, month: date, actor: audit.Actor, reason: str = "") -> Job:
    """For every contract that is held for a missing reading, up to that billing month."""
    params = {"month": month.isoformat()}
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
    month = date.fromisoformat(job.params["month"])
    today = clock.today()
    ids = lock_contracts(_unread().filter(pk__range=(chunk["first"], chunk["last"])))
    outcome = Outcome()
    rows = []
    past = past_usage(ids)
    for loaded in load_contracts(ids, PublishedRates(), anchor_before=date.min):
        try:
            while made := _estimate(loaded, past[loaded.id], month, today):
                rows += made
        except RefusalError as refusal:
            outcome.counts["unestimated"] += 1
            outcome.notes.append([loaded.number, "", str(refusal)])
    insert_rows(Reading, _FIELDS, rows, estimated=True)
    outcome.counts["estimated"] = len(rows)
    return outcome


@transaction.atomic
def estimate_next(
    *, contract: Contract, today: date, actor: audit.Actor, usage: Usage | None = None, reason: str = ""
) -> None:
    """Estimate the earliest missing reading. `usage` stands in for the previous period's."""
    ids = lock_contracts(Contract.objects.filter(pk=contract.pk))
    (loaded,) = load_contracts(ids, PublishedRates(), anchor_before=date.min)
    rows = _estimate(loaded, past_usage(ids)[loaded.id], date.max, today, usage)
    if not rows:
        raise RefusalError("この契約に、欠けている検針値はありません。")
    insert_rows(Reading, _FIELDS, rows, estimated=True)
    changes = {formats.day(row.day): ("", str(row.value)) for row in rows}
    audit.record(actor, "検針値の推定", contract, changes, reason)


def _first_gap(loaded: LoadedContract) -> _Gap | None:
    billed = {bill.reading_date for bill in loaded.bills if bill.in_force}
    span_before = None
    for span in spans(loaded):
        day = awaited_date(loaded, span) or span.to_date
        unread = [dial for dial in loaded.dials if dial.in_place(day) and dial.value_on(day) is None]
        if unread and span.to_date not in billed:
            return _Gap(day, unread, span, span_before)
        span_before = span
    return None


def _estimate(
    loaded: LoadedContract, past: Mapping[date, Usage], month: date, today: date, usage: Usage | None = None
) -> list[_Estimate]:
    """The earliest missing reading, which is also added to the contract's dials."""
    gap = _first_gap(loaded)
    if gap is None or gap.day > today or gap.month > month:
        return []
    if gap.day == loaded.end_date or loaded.smart_meter:
        raise RefusalError(
            "解約時の検針とスマートメーターは、推定できません。検針値か、協議した使用量を入力してください。"
        )
    if usage is not None and usage != cut_usage(usage, loaded.usage_places(gap.day)):
        raise RefusalError(WHOLE_USAGE_ONLY)
    if usage is None and gap.span_before is None:
        usage = _usage_before_opening(loaded, gap, past)
    rows = []
    for dial in gap.dials:
        start = dial.opening_value if gap.span.opening else dial.value_on(gap.span.from_date)
        if start is None:
            raise RefusalError("開始時の指針がないため、推定できません。")
        turned = round(Decimal(_share(loaded, dial, gap, usage)) / dial.multiplier, 3)
        value = (start + turned) % dial.full_turn
        dial.reads[gap.day] = Read(None, value, estimated=True)
        rows.append(_Estimate(loaded.id, dial.id, gap.day, value))
    return rows


def _usage_before_opening(loaded: LoadedContract, gap: _Gap, past: Mapping[date, Usage]) -> Usage | None:
    """An earlier system's total says nothing of each of several meters."""
    usage = past.get(add_months(gap.month, -1))
    if usage is None or sum(dial.in_place(gap.day) for dial in loaded.dials) > 1:
        return None
    return billed_usage(loaded, usage, gap.day)


def _share(loaded: LoadedContract, dial: Dial, gap: _Gap, usage: Usage | None) -> Usage:
    """What this meter is taken to have counted.

    The period before used 30 m³. If a meter that was exchanged in this one had counted 12, its successor
    gets the other 18. Meters side by side that counted 20 and 10 get 20 and 10 again.
    """

    def used(dials: Sequence[Dial], span: Span, until: date) -> Usage:
        places = loaded.usage_places(span.from_date), loaded.usage_places(until)
        total, _meters = measure(
            dials, loaded.fuel, span.from_date, until, opening=span.opening, places=places
        )
        return total

    before = gap.span_before
    others = [each for each in loaded.dials if each is not dial]
    side_by_side = any(each.in_place(gap.day) for each in others)
    if usage is not None and side_by_side:
        raise RefusalError("メーターが複数ある契約では、使用量を空欄にしてください。")
    if usage is None:
        if before is None:
            raise RefusalError(
                "前の期間がないため、推定できません。契約ごとの推定で、使用量を入力してください。"
            )
        if side_by_side:
            return used([dial], before, before.to_date)
        ruling = loaded.rulings.get(before.to_date)
        if ruling and ruling.agreed_usage is not None:
            usage = ruling.agreed_usage
        else:
            usage = used(loaded.dials, before, before.to_date)
    return max(0, usage - used(others, gap.span, gap.day))
