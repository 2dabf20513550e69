"""Holding a bill that would charge a second tenant for the same turns of a meter.

One tenant leaves at 1,340 and the next opens at 1,300, so 40 would be billed twice. The newcomer's first bill
is held. If that went out before the closing dial was known, the leaver's final bill is held instead.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from billing.contracts.models import Contract, Premises
from billing.metering.clashes import number_key
from billing.metering.dials import Dial, counted, is_rollover
from billing.metering.models import Meter, Reading, Ruling
from billing.statements.issuing.drafts import Draft
from billing.statements.models import Bill, Hold
from core.db.bulk import among
from tariffs.published import UnbillableError


class _End(NamedTuple):
    """A meter's dial where a draft begins or ends its contract."""

    draft: Draft
    dial: Dial
    value: Decimal


class _Tenant(NamedTuple):
    """Another contract on that meter, with its dial at the hand-over."""

    start_date: date
    number: str
    value: Decimal


def overlapping(drafts: Sequence[Draft]) -> Iterator[tuple[Draft, UnbillableError]]:
    """It costs at most six queries. Agreed usage does not come from the dials, and passes."""
    openings, closings = _ends(drafts)
    for end, tenants in _with_tenants(openings, _leavers()):
        earlier = [tenant for tenant in tenants if tenant.start_date < end.draft.contract.start_date]
        leaver = max(earlier, default=None)
        if leaver and _overlaps(end, closing=leaver.value, opening=end.value):
            cause = _(
                "メーター %(meter)s の開始時の指針 %(own)s が、前の契約 %(contract)s の最後の指針 %(other)s より手前です。"
            )
            yield end.draft, _held(cause, end, leaver)
    for end, tenants in _with_tenants(closings, _billed_newcomers()):
        later = [tenant for tenant in tenants if tenant.start_date > end.draft.contract.start_date]
        newcomer = min(later, default=None)
        if newcomer and _overlaps(end, closing=end.value, opening=newcomer.value):
            cause = _(
                "メーター %(meter)s の最後の指針 %(own)s が、請求済みの次の契約 %(contract)s の開始時の指針 %(other)s を超えています。"
            )
            yield end.draft, _held(cause, end, newcomer)


def _ends(drafts: Sequence[Draft]) -> tuple[list[_End], list[_End]]:
    """The opening dials of first bills, and the closing dials of final ones."""
    openings, closings = [], []
    for draft in drafts:
        contract, inputs = draft.contract, draft.document.inputs
        if inputs.facts is None or inputs.usage_basis == "agreed":
            continue
        is_first = inputs.facts.from_date == (contract.opening_date or contract.start_date)
        is_final = inputs.facts.to_date == contract.end_date
        if not (is_first or is_final):
            continue
        dials = {dial.number: dial for dial in contract.dials}
        for use in inputs.meters:
            if is_first:
                openings.append(_End(draft, dials[use.number], use.previous))
            if is_final:
                closings.append(_End(draft, dials[use.number], use.current))
    return openings, closings


def _leavers() -> QuerySet:
    """The meters of contracts that end. Until the closing dial comes, the last reading stands for it."""
    readings = Reading.objects.current().filter(
        contract=OuterRef("contract"),
        meter=OuterRef("pk"),
        date__lte=OuterRef("contract__end_date"),
        estimated=False,
    )
    last_read = Subquery(readings.order_by("-date").values("value")[:1])
    ended = Meter.objects.filter(contract__end_date__isnull=False)
    return ended.annotate(at_handover=Coalesce("removed_value", last_read))


def _billed_newcomers() -> QuerySet:
    """The meters of contracts whose first bill has gone out, counted from their opening dials."""
    bills = Bill.objects.filter(contract=OuterRef("contract"), in_force=True, start_date__isnull=False)
    agreed = Ruling.objects.filter(
        contract=OuterRef("contract"), date=OuterRef("first_billed"), agreed_usage__isnull=False
    )
    meters = Meter.objects.alias(
        first_billed=Subquery(bills.order_by("reading_date").values("reading_date")[:1])
    )
    return meters.filter(~Exists(agreed), first_billed__isnull=False).annotate(at_handover=F("opening_value"))


def _with_tenants(ends: Sequence[_End], meters: QuerySet) -> Iterator[tuple[_End, list[_Tenant]]]:
    """Meter numbers can repeat, so it is the same meter only at the same supply point or address."""
    if not ends:
        return
    premises = [end.draft.contract.premises_id for end in ends]
    keys = dict(Premises.objects.filter(among("pk", premises)).values_list("pk", "address_key"))
    homes = [keys[pk] for pk in premises]
    rows = meters.exclude(contract__ending=Contract.Ending.COOLING_OFF).values_list(
        "contract__fuel",
        "number",
        "contract__supply_point",
        "contract__premises__address_key",
        "contract__start_date",
        "contract__number",
        "at_handover",
    )
    numbered = rows.filter(number__in={end.dial.number for end in ends})
    at_homes = rows.filter(contract__premises__address_key__in=set(homes))
    tenants = defaultdict(list)
    for fuel, meter_number, supply_point, home, start_date, number, value in {*numbered, *at_homes}:
        for place in (supply_point, home):
            if place and value is not None:
                tenants[fuel, number_key(meter_number), place].append(_Tenant(start_date, number, value))
    if not tenants:
        return
    for end, home in zip(ends, homes, strict=True):
        contract, meter = end.draft.contract, number_key(end.dial.number)
        yield end, tenants[contract.fuel, meter, contract.supply_point] + tenants[contract.fuel, meter, home]


def _overlaps(end: _End, *, closing: Decimal, opening: Decimal) -> bool:
    """On four digits, opening at 0,020 follows closing at 9,990, and opening at 9,990 overlaps 0,020."""
    if is_rollover(end.dial, closing, opening):
        return False
    fuel, places = end.draft.contract.fuel, end.draft.document.tariff.usage_places
    is_behind = counted(opening, fuel, places) < counted(closing, fuel, places)
    return is_behind or is_rollover(end.dial, opening, closing)


def _held(cause: str, end: _End, other: _Tenant) -> UnbillableError:
    values = {"meter": end.dial.number, "own": end.value, "contract": other.number, "other": other.value}
    remedy = _(
        "同じ使用量を二重に請求しないよう、どちらの指針が誤りかを確かめて訂正してください。確かめられないときは、使用量を協議してください。"
    )
    return UnbillableError(Hold.Reason.HANDOVER, cause % values + remedy)
