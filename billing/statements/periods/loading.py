"""Loading all that billing needs to know of a chunk of contracts, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.contracts.models import Contract, ContractOption, ContractPlan
from billing.ledger.models import PendingItem
from billing.metering.band_mixes import Mix
from billing.metering.dials import Dial, load_dials
from billing.metering.intervals import DaySum, load_sums
from billing.metering.models import Ruling
from billing.statements.models import Bill
from billing.statements.stored import Stored, load_stored
from core.dates import Period
from core.db.bulk import among
from tariffs.published import PublishedRates, Supply
from tariffs.rating import Size
from tariffs.rating.rounding import Usage
from tariffs.rating.tariff import ELECTRICITY, GAS


class Billed(NamedTuple):
    number: str
    statement_id: str
    in_force: bool
    month: date
    reading_date: date
    start_date: date | None
    end_date: date | None
    usage: Usage | None
    carried_discount: int
    is_final: bool

    @property
    def period(self) -> Period:
        """Of a bill that has one."""
        if not (self.start_date and self.end_date):
            raise ValueError(f"bill {self.number} has no period")
        return Period(self.start_date, self.end_date)


class Partner(NamedTuple):
    """An electricity contract at the same premises."""

    supplies: list[Supply]
    end_date: date | None


@dataclass(slots=True)
class LoadedContract:
    """A contract with its customer, plans, meters, readings and bills, as plain values."""

    id: int
    number: str
    fuel: str
    premises_id: int
    supply_point: str
    start_date: date
    end_date: date | None
    opening_date: date | None
    reading_day: int
    smart_meter: bool
    payment_method: str
    debit_day: int | None
    bulk_end_date: date | None
    two_year_since: date | None
    two_year_until: date | None
    two_year_waived: bool
    two_year_earlier: list[Any] | None
    paper_usage_notice: bool
    paper_debit_notice: bool
    postal_code: str
    address: str
    customer_number: str
    name: str
    email: str
    language: str

    supplies: list[Supply] = field(default_factory=list)
    options: tuple[ContractOption, ...] = ()
    dials: list[Dial] = field(default_factory=list)
    bills: list[Billed] = field(default_factory=list)  # by reading date
    rulings: dict[date, Ruling] = field(default_factory=dict)
    items: list[PendingItem] = field(default_factory=list)
    partners: list[Partner] = field(default_factory=list)
    intervals: dict[date, DaySum] | None = None  # of a smart meter
    mixes: dict[tuple[int, Period], Mix] = field(default_factory=dict)  # by a part's tariff id and days
    # Where the loaded history begins: the earliest loaded bill, or None if it is loaded whole.
    anchor: Billed | None = None

    @property
    def billed_periods(self) -> list[Billed]:
        """The bills in force that have a period."""
        return [bill for bill in self.bills if bill.in_force and bill.start_date]

    @property
    def carried_discount(self) -> int:
        """What the first period of the loaded history inherits."""
        return self.anchor.carried_discount if self.anchor else 0

    def usage_places(self, reading_date: date) -> int:
        """The decimals to which a reading of that day counts."""
        return supply_on(self.supplies, reading_date).plan.usage_places

    def options_on(self, day: date) -> tuple[str, ...]:
        return tuple(sorted({option.code for option in self.options if option.applies_on(day)}))

    def cancelled_for(self, period: Period) -> list[str]:
        """The cancelled bills that share most of the shorter's days with it. A neighbour may share a few."""
        cancelled = [bill for bill in self.bills if not bill.in_force and bill.start_date]
        return [
            bill.number
            for bill in cancelled
            if 2 * bill.period.shared_days(period) > min(bill.period.days, period.days)
        ]

    def items_of(self, bills: Collection[Billed]) -> list[PendingItem]:
        numbers = {bill.number for bill in bills}
        return [item for item in self.items if item.bill_number in numbers]


# In the order of `LoadedContract`'s fields.
_COLUMNS = (
    "id",
    "number",
    "fuel",
    "premises_id",
    "supply_point",
    "start_date",
    "end_date",
    "opening_date",
    "reading_day",
    "smart_meter",
    "payment_method",
    "debit_day",
    "bulk_end_date",
    "two_year_since",
    "two_year_until",
    "two_year_waived",
    "two_year_earlier",
    "paper_usage_notice",
    "paper_debit_notice",
    "premises__postal_code",
    "premises__address",
    "premises__customer__number",
    "premises__customer__name",
    "premises__customer__email",
    "premises__customer__language",
)


def still_open(contracts: QuerySet[Contract], since: date) -> QuerySet[Contract]:
    """Leaves out contracts whose final bill was issued before `since`, and that have nothing left to bill."""
    bills = Bill.objects.filter(contract=OuterRef("pk"))
    return contracts.exclude(ending=Contract.Ending.COOLING_OFF).filter(
        Q(end_date=None)
        | Q(end_date__gte=since)
        | ~Exists(bills.filter(reading_date=OuterRef("end_date"), in_force=True))
        | Exists(bills.filter(in_force=False))
        | Exists(PendingItem.objects.filter(contract=OuterRef("pk"), bill_number=""))
    )


def load_contracts(
    ids: Collection[int], rates: PublishedRates, since: date = date.min, *, anchor_before: date = date.max
) -> list[LoadedContract]:
    """History before `since` is left out where an unbroken run of later bills makes it needless.

    That run must begin with a bill of a month earlier than `anchor_before`.
    """
    wanted = set(ids)
    rows = Contract.objects.filter(among("pk", ids)).order_by("pk").values_list(*_COLUMNS)
    loaded = [LoadedContract(*row) for row in rows]
    contracts = {contract.id: contract for contract in loaded if contract.id in wanted}
    chosen = among("contract_id", ids)

    in_full = _add_bills(contracts, chosen, since, anchor_before)
    for contract_id, dials in load_dials(contracts, since, in_full=in_full).items():
        contracts[contract_id].dials = dials
    smart = {pk for pk, contract in contracts.items() if contract.smart_meter}
    day_sums = load_sums(smart - in_full, since) | load_sums(smart & in_full, date.min)
    for pk, sums in day_sums.items():
        contracts[pk].intervals = sums
    for ruling in Ruling.objects.filter(chosen):
        if contract := contracts.get(ruling.contract_id):
            contract.rulings[ruling.date] = ruling
    for item in PendingItem.objects.filter(chosen).order_by("pk"):
        if contract := contracts.get(item.contract_id):
            contract.items.append(item)
    for option in ContractOption.objects.filter(chosen):
        if contract := contracts.get(option.contract_id):
            contract.options += (option,)
    _add_supplies(contracts, rates)
    return list(contracts.values())


def load_cancelled(contracts: Iterable[LoadedContract]) -> dict[str, Stored]:
    """The last statements of their cancelled bills, by bill number."""
    return load_stored([bill.statement_id for each in contracts for bill in each.bills if not bill.in_force])


def _add_bills(contracts: dict[int, LoadedContract], chosen: Q, since: date, anchor_before: date) -> set[int]:
    """Returns the contracts whose whole history is needed: those with no anchor, or with a cancelled bill."""
    bills = Bill.objects.order_by("reading_date").values_list("contract_id", *Billed._fields)
    for contract_id, *values in bills.filter(chosen, reading_date__gte=since):
        if contract := contracts.get(contract_id):
            bill = Billed(*values)
            contract.bills.append(bill)
            if contract.anchor is None and bill.start_date and bill.month < anchor_before:
                contract.anchor = bill
    cancelled = set(Bill.objects.filter(chosen, in_force=False).values_list("contract_id", flat=True))
    in_full = {pk for pk, contract in contracts.items() if not contract.anchor or pk in cancelled}
    earlier = defaultdict(list)
    for contract_id, *values in bills.filter(among("contract_id", in_full), reading_date__lt=since):
        earlier[contract_id].append(Billed(*values))
    for pk in in_full:
        contracts[pk].anchor = None
        contracts[pk].bills = earlier[pk] + contracts[pk].bills
    return in_full


def _add_supplies(contracts: dict[int, LoadedContract], rates: PublishedRates) -> None:
    gas = [contract for contract in contracts.values() if contract.fuel == GAS]
    homes = {contract.premises_id for contract in gas}
    electric = Contract.objects.filter(among("premises_id", homes), fuel=ELECTRICITY).order_by(
        "start_date", "pk"
    )
    rows = electric.values_list("pk", "premises_id", "start_date", "end_date")
    partners = [(pk, home, start, end) for pk, home, start, end in rows if home in homes]

    starts = {pk: contract.start_date for pk, contract in contracts.items()}
    outside = {pk: start for pk, _, start, _ in partners if pk not in starts}
    supplies = _supplies(starts, rates) | _supplies(outside, rates)
    for pk, contract in contracts.items():
        contract.supplies = supplies.get(pk, [])
    by_home = defaultdict(list)
    for pk, home, _, end_date in partners:
        by_home[home].append(Partner(supplies.get(pk, []), end_date))
    for contract in gas:
        contract.partners = by_home[contract.premises_id]


def _supplies(starts: dict[int, date], rates: PublishedRates) -> dict[int, list[Supply]]:
    found: dict[int, list[Supply]] = defaultdict(list)
    rows = ContractPlan.objects.filter(among("contract_id", starts)).order_by("contract_id", "effective_date")
    columns = (
        "contract_id",
        "effective_date",
        "plan_id",
        "size_value",
        "size_unit",
        "suspended",
        "at_next_reading",
    )
    for pk, since, plan_id, value, unit, stopped, at_next_reading in rows.values_list(*columns):
        if pk not in starts:
            continue
        plan = rates.plans[plan_id]
        size = None if value is None else Size(value, unit)
        # Stopped gas is billed as usual, for whatever was used.
        suspended = stopped and plan.fuel != GAS
        if not found[pk] or since <= starts[pk]:
            found[pk] = [Supply(starts[pk], plan, size, suspended)]
            continue
        last = found[pk][-1]
        if (plan, size, suspended) != (last.plan, last.size, last.suspended):
            found[pk].append(Supply(since, plan, size, suspended, at_next_reading))
    return found


def supply_on(supplies: list[Supply], day: date) -> Supply:
    for supply in reversed(supplies):
        if supply.since <= day:
            return supply
    return supplies[0]
