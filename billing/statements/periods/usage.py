"""A period's usage: from dials, from 30-minute values, or as staff agreed it."""

from datetime import date

from django.utils.translation import gettext as _

from billing.metering import intervals
from billing.metering.dials import MeterUse, measure, missing_reading
from billing.statements.models import Hold
from billing.statements.periods.loading import LoadedContract
from billing.statements.periods.spans import Span, awaited_date
from tariffs.published import UnbillableError
from tariffs.rating.rounding import Usage, round_to


def usage_of(contract: LoadedContract, span: Span, agreed: Usage | None) -> tuple[Usage, list[MeterUse], str]:
    """The usage, each meter's share, and what the statement says that it is based on."""
    if contract.smart_meter and not _dials_stand_in(contract, span):
        if agreed is not None:
            return agreed, [], "agreed"
        kwh = intervals.usage(contract.intervals or {}, contract.dials, span.period)
        return round_to(1, kwh), [], "intervals"
    if awaited := awaited_date(contract, span):
        raise _missing(contract, span, awaited)
    usage, meters = measure(
        contract.dials,
        contract.fuel,
        span.from_date,
        span.to_date,
        opening=span.opening,
        strict=agreed is None,
        places=(contract.usage_places(span.from_date), contract.usage_places(span.to_date)),
    )
    if agreed is not None:
        return agreed, meters, "agreed"
    for dial in contract.dials:
        read = dial.reads.get(span.to_date)
        if read and read.estimated:
            return usage, meters, "estimated"
    return usage, meters, ""


def _missing(contract: LoadedContract, span: Span, day: date) -> UnbillableError:
    if not span.read:
        return missing_reading(day, ", ".join(dial.number for dial in contract.dials if dial.in_place(day)))
    message = _(
        "%(day)s ごろの検針値がなく、期間が %(days)s 日になっています。検針値を登録するか、推定するか、1 回で請求することを確認してください。"
    )
    return UnbillableError(Hold.Reason.MISSING_READING, message % {"day": day, "days": span.period.days})


def _dials_stand_in(contract: LoadedContract, span: Span) -> bool:
    """Readings serve a period from before the smart meter's first value."""
    ends = [span.to_date] if span.opening else [span.from_date, span.to_date]
    began = min(contract.intervals or [date.max])
    was_read = all(any(day in dial.reads for dial in contract.dials) for day in ends)
    exchanged = any(
        span.from_date < (dial.installed_date or date.min) <= span.to_date for dial in contract.dials
    )
    return was_read and (span.to_date <= began or (exchanged and span.from_date < began))


def meter_count(contract: LoadedContract, span: Span) -> int:
    """Meters side by side count; one that replaces another does not."""
    if len(contract.dials) == 1:
        return 1
    at_start = [dial for dial in contract.dials if dial.in_place(span.from_date)]
    at_end = [dial for dial in contract.dials if dial.in_place(span.to_date)]
    return max(1, len(at_start), len(at_end))
