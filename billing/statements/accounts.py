"""Loading all that billing needs to know of a chunk of contracts, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.contracts.models import Contract, ContractPlan
from billing.ledger.models import PendingItem
from billing.metering.dials import Dial, load_dials
from billing.metering.intervals import DaySum, load_sums
from billing.metering.models import Ruling
from billing.statements.models import Bill
from core.db.bulk import among
from tariffs.ratebook import RateBook, Supply
from tariffs.rating import Size
from tariffs.rating.tariff import ELECTRICITY, GAS


class Billed(NamedTuple):
    number: str
    statement_id: str
    in_force: bool
    month: date
    reading_date: date
    start_date: date | None
    end_date: date | None
    usage: int | None
    carried_discount: int
    is_final: bool


class Partner(NamedTuple):
    """An electricity contract at the same premises."""

    supplies: list[Supply]
    end_date: date | None


@dataclass(slots=True)
class Account:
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
    dials: list[Dial] = field(default_factory=list)
    bills: list[Billed] = field(default_factory=list)  # by reading date
    rulings: dict[date, Ruling] = field(default_factory=dict)
    items: list[PendingItem] = field(default_factory=list)
    partners: list[Partner] = field(default_factory=list)
    intervals: dict[date, DaySum] | None = None  # of a smart meter
    # Where the loaded history begins: the earliest loaded bill, or None if it is loaded whole.
    anchor: Billed | None = None


_COLUMNS = (
    *Account.__slots__[: Account.__slots__.index("postal_code")],
    "premises__postal_code",
    "premises__address",
    *(f"premises__customer__{name}" for name in ("number", "name", "email", "language")),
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


def load_accounts(
    ids: Collection[int], book: RateBook, since: date = date.min, *, anchor_before: date = date.max
) -> list[Account]:
    """History before `since` is left out where an unbroken run of later bills makes it needless.

    That run must begin with a bill of a month earlier than `anchor_before`.
    """
    wanted = set(ids)
    rows = Contract.objects.filter(among("pk", ids)).order_by("pk").values_list(*_COLUMNS)
    accounts = {row[0]: Account(*row) for row in rows if row[0] in wanted}
    chosen = among("contract_id", ids)

    bills = Bill.objects.order_by("reading_date").values_list("contract_id", *Billed._fields)
    for contract_id, *values in bills.filter(chosen, reading_date__gte=since):
        if account := accounts.get(contract_id):
            account.bills.append(billed := Billed(*values))
            if account.anchor is None and billed.start_date and billed.month < anchor_before:
                account.anchor = billed
    cancelled = set(Bill.objects.filter(chosen, in_force=False).values_list("contract_id", flat=True))
    in_full = {pk for pk, account in accounts.items() if not account.anchor or pk in cancelled}
    earlier = defaultdict(list)
    for contract_id, *values in bills.filter(among("contract_id", in_full), reading_date__lt=since):
        earlier[contract_id].append(Billed(*values))
    for pk in in_full:
        accounts[pk].anchor, accounts[pk].bills = None, earlier[pk] + accounts[pk].bills

    for contract_id, dials in load_dials(accounts, since, in_full=in_full).items():
        accounts[contract_id].dials = dials
    smart = {pk for pk, account in accounts.items() if account.smart_meter}
    for pk, sums in (load_sums(smart - in_full, since) | load_sums(smart & in_full, date.min)).items():
        accounts[pk].intervals = sums
    for ruling in Ruling.objects.filter(chosen):
        if account := accounts.get(ruling.contract_id):
            account.rulings[ruling.date] = ruling
    for item in PendingItem.objects.filter(chosen).order_by("pk"):
        if account := accounts.get(item.contract_id):
            account.items.append(item)
    _add_supplies(accounts, book)
    return list(accounts.values())


def _add_supplies(accounts: dict[int, Account], book: RateBook) -> None:
    gas = [account for account in accounts.values() if account.fuel == GAS]
    homes = {account.premises_id for account in gas}
    electric = Contract.objects.filter(among("premises_id", homes), fuel=ELECTRICITY).order_by(
        "start_date", "pk"
    )
    partners = [
        row for row in electric.values_list("pk", "premises_id", "start_date", "end_date") if row[1] in homes
    ]

    starts = {pk: account.start_date for pk, account in accounts.items()}
    outside = {pk: start for pk, _, start, _ in partners if pk not in starts}
    supplies = dict(_supplies(starts, book)) | dict(_supplies(outside, book))
    for pk, account in accounts.items():
        account.supplies = supplies.get(pk, [])
    by_home = defaultdict(list)
    for pk, home, _, end_date in partners:
        by_home[home].append(Partner(supplies.get(pk, []), end_date))
    for account in gas:
        account.partners = by_home[account.premises_id]


def _supplies(starts: dict[int, date], book: RateBook) -> Iterator[tuple[int, list[Supply]]]:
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
    for pk, since, plan_id, value, unit, suspended, waits in rows.values_list(*columns):
        if pk not in starts:
            continue
        plan = book.plans[plan_id]
        # Stopped gas is billed as usual, for whatever was used.
        terms = (plan, None if value is None else Size(value, unit), suspended and plan.fuel != GAS)
        if not found[pk] or since <= starts[pk]:
            found[pk] = [Supply(starts[pk], *terms)]
        elif terms != found[pk][-1][1:4]:
            found[pk].append(Supply(since, *terms, waits))
    return iter(found.items())


def supply_on(supplies: list[Supply], day: date) -> Supply:
    for supply in reversed(supplies):
        if supply.since <= day:
            return supply
    return supplies[0]
