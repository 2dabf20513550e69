"""A smart meter's usage by day and by half hour."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.db.models import Max, Min, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.insights.forecast import forecast
from billing.metering import intervals
from billing.metering.dials import load_dials
from billing.metering.models import IntervalDay
from core import clock, formats
from core.charts import Chart, Series
from core.dates import Period, add_months, month_of
from core.tables import date_cells
from core.tables.cells import CellError
from core.tables.download import csv_download
from portal.views.base import own_contract, private
from portal.views.contracts import contract_page
from tariffs.rating.bands import SLOTS, slot_time

TIMES = [slot_time(slot) for slot in range(SLOTS)]
Days = dict[date, list[Decimal | None]]


def _stored(contract: Contract) -> QuerySet[IntervalDay]:
    return intervals.current().filter(contract=contract, date__lt=contract.end_date or date.max)


def _month(request: HttpRequest, number: str) -> tuple[Contract, date, Days]:
    """The contract, the day asked for or else its latest, and each half hour's kWh in that day's month."""
    contract = own_contract(request, number)
    if not contract.smart_meter:
        raise Http404
    stored = _stored(contract)
    day = stored.order_by("date").values_list("date", flat=True).last() or clock.today()
    with suppress(CellError):
        day = date_cells.day(request.GET.get("day", ""))
    dials = load_dials([contract.pk], date.max)[contract.pk]
    month = month_of(day)
    rows = (
        stored.filter(date__gte=month, date__lt=add_months(month, 1))
        .order_by("date")
        .values_list("date", "slots")
    )
    days = {
        each: [
            None if value is None else intervals.kwh(value, dials, each)
            for value in intervals.read_slots(slots)
        ]
        for each, slots in rows
    }
    return contract, day, days


@private
def daily(request: HttpRequest, number: str) -> HttpResponse:
    contract, day, days = _month(request, number)
    month = month_of(day)
    calendar = intervals.days_of(Period(month, add_months(month, 1)))
    totals = {each: sum(filter(None, values), Decimal(0)) for each, values in days.items()}
    by_day = Series("", [totals.get(each) for each in calendar], "main")
    slot_chart = None
    if day in days:
        slot_chart = Chart(formats.day(day), TIMES, [Series("", days[day], "main")], "kWh", label_every=8)
    return contract_page(
        request,
        "daily",
        contract=contract,
        forecast=forecast(contract, clock.today()),
        day=day,
        nearest=_stored(contract).aggregate(
            month_before=Max("date", filter=Q(date__lt=month)),
            month_after=Min("date", filter=Q(date__gte=add_months(month, 1))),
            day_before=Max("date", filter=Q(date__lt=day)),
            day_after=Min("date", filter=Q(date__gt=day)),
        ),
        day_chart=Chart(
            formats.month(month), [str(each.day) for each in calendar], [by_day], "kWh", label_every=5
        ),
        day_rows=[(each, total, None in days[each]) for each, total in totals.items()],
        slot_chart=slot_chart,
        slot_rows=list(zip(TIMES, days.get(day, ()), strict=False)),
    )


@private
def daily_csv(request: HttpRequest, number: str) -> HttpResponse:
    contract, day, days = _month(request, number)
    header = [_("日付"), *(f"{time} (kWh)" for time in TIMES)]
    return csv_download(
        f"usage-{contract.number}-{day:%Y-%m}", header, [(each, *values) for each, values in days.items()]
    )
