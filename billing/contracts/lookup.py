"""Finding the contract that a row of a file speaks of."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.contracts.models import SUPPLY_POINT_DIGITS, Contract
from core.dates import DAY
from core.excerpts import first_few
from core.tables import cells
from core.tables.reader import Column, Row

CONTRACT_NAMES = (
    "契約番号",
    "ご契約番号",
    "契約No",
    "契約ID",
    "契約コード",
    "contract id",
    "contract",
    "contract no",
)
SUPPLY_POINT_NAMES = (
    "供給地点特定番号",
    "供給地点番号",
    "供給地点",
    "地点番号",
    "地点特定番号",
    "supply point number",
)
CUSTOMER_NAMES = (
    "お客さま番号",
    "お客様番号",
    "顧客番号",
    "需要家番号",
    "顧客コード",
    "顧客ID",
    "お客様コード",
    "お客様ID",
    "customer id",
)

KEY_COLUMNS = (
    Column("contract_number", cells.code, CONTRACT_NAMES, or_else="supply_point"),
    Column("supply_point", cells.digits, SUPPLY_POINT_NAMES, required=False),
)


class Found(NamedTuple):
    id: int
    number: str
    fuel: str
    supply_point: str
    start_date: date
    opening_date: date | None
    end_date: date | None
    smart_meter: bool
    reading_day: int

    @property
    def first_dial_date(self) -> date:
        """The day of its meters' opening values."""
        return self.opening_date or self.start_date


_Fitted = tuple[Found, date | None, date | None]  # with the days that a meter was put on it and taken off


class ContractFinder:
    """Finds the contracts of a batch of rows in a fixed number of queries."""

    def __init__(self, rows: Iterable[Row]) -> None:
        numbers, points, customers, meters = set(), set(), set(), set()
        for row in rows:
            if row["contract_number"]:
                numbers.add(row["contract_number"].lstrip("0"))
            elif row["supply_point"]:
                points |= _padded(row["supply_point"])
            else:
                customers.add(row["customer_number"])
                meters.add(row["meter_number"])
        contracts = Contract.objects.values_list(*Found._fields)
        self._by_number: dict[str, list[Found]] = defaultdict(list)
        for found in map(Found._make, contracts.filter(bare_number__in=numbers)):
            self._by_number[found.number.lstrip("0")].append(found)
        self._by_point: dict[str, list[Found]] = defaultdict(list)
        for found in map(Found._make, contracts.filter(supply_point__in=points).order_by("start_date")):
            self._by_point[found.supply_point].append(found)
        self._by_customer: dict[str, list[Found]] = defaultdict(list)
        of_customers = Contract.objects.filter(premises__customer__number__in=customers - {None})
        for number, *fields in of_customers.values_list("premises__customer__number", *Found._fields):
            self._by_customer[number].append(Found._make(fields))
        self._by_meter: dict[str, list[_Fitted]] = defaultdict(list)
        with_meters = Contract.objects.filter(meters__number__in=meters - {None})
        meter_fields = ("meters__number", "meters__installed_date", "meters__removed_date")
        for number, installed, removed, *fields in with_meters.values_list(*meter_fields, *Found._fields):
            self._by_meter[number].append((Found._make(fields), installed, removed))

    def candidates(self, number: str) -> list[Found]:
        """A spreadsheet drops leading zeros, so a shorter spelling may mean any longer number."""
        near = self._by_number[number.lstrip("0")]
        return [c for c in near if c.number == number] or [c for c in near if len(c.number) > len(number)]

    def find(self, row: Row, day: date, *, starts: bool = False, ends: bool = False) -> Found | None:
        """The row's contract; by supply point, the one that ran up to `day`. Refuses the row if none.

        `starts` and `ends` say that it is a contract's first or last day, which tells two tenants apart.
        """
        number, point = row["contract_number"], row["supply_point"]
        if not number and not point and (row["customer_number"] or row["meter_number"]):
            return self._only_running(row, day, starts=starts, ends=ends)
        if not number:
            return self._at_point(row, point, day + DAY if starts else day)
        matches = self.candidates(number)
        if not matches:
            row.refuse("contract_number", _("この番号の契約はありません。"))
        elif len(matches) > 1:
            cause = _("先頭の 0 が消えていて、契約を特定できません（候補: %(numbers)s）。")
            row.refuse("contract_number", cause % {"numbers": ", ".join(c.number for c in matches)})
        elif point and matches[0].supply_point not in ("", *_padded(point)):
            row.refuse("supply_point", _("この契約の供給地点特定番号と一致しません。"))
        else:
            return matches[0]
        return None

    def _only_running(self, row: Row, day: date, *, starts: bool, ends: bool) -> Found | None:
        """The one contract that has the row's customer and meter on that day."""
        customer, meter = row["customer_number"], row["meter_number"]
        fitted = self._by_meter[meter]
        # A meter that is about to be installed is not known yet, so only its customer can say whose it is.
        column = "meter_number" if fitted or not customer else "customer_number"
        known = {found for found, _installed, _removed in fitted} or set(self._by_customer[customer])
        if not known:
            row.refuse(column, _("この番号の契約はありません。先頭の 0 が消えていないかも確かめてください。"))
            return None
        running = {found for found in known if found.start_date <= day <= (found.end_date or day)}
        if fitted:
            running &= {found for found, on, off in fitted if (on or day) <= day <= (off or day)}
        if fitted and customer and running:
            if running.isdisjoint(self._by_customer[customer]):
                cause = _("このメーターは、別のお客さまの契約（%(numbers)s）のものです。")
                row.refuse(column, cause % {"numbers": _numbers(running)})
                return None
            running &= set(self._by_customer[customer])
        if starts or ends:
            running = {c for c in running if day == (c.start_date if starts else c.end_date)} or running
        if len(running) == 1:
            return running.pop()
        if running:
            cause = _(
                "この日の契約が複数あり、特定できません（候補: %(numbers)s）。契約番号を書いてください。"
            )
        else:
            cause = _("この日に、この番号で使用中の契約はありません（ほかの期間の契約: %(numbers)s）。")
        row.refuse(column, cause % {"numbers": _numbers(running or known)})
        return None

    def _at_point(self, row: Row, point: str, day: date) -> Found | None:
        spellings = {point} if self._by_point[point] else _padded(point)
        known = [self._by_point[spelling] for spelling in spellings if self._by_point[spelling]]
        if not known:
            row.refuse("supply_point", _("この供給地点特定番号の契約はありません。"))
            return None
        if len(known) > 1:
            cause = _("先頭の 0 が消えていて、契約を特定できません（候補: %(numbers)s）。")
            row.refuse(
                "supply_point", cause % {"numbers": ", ".join(sorted(c[0].supply_point for c in known))}
            )
            return None
        # On the day that one tenant leaves and the next arrives, the reading closes the earlier contract.
        (tenants,) = known
        for contract in tenants:
            if not contract.end_date or day <= contract.end_date:
                return contract
        return tenants[-1]


def _numbers(contracts: Iterable[Found]) -> str:
    return first_few(sorted(contract.number for contract in contracts))


def _padded(point: str) -> set[str]:
    return {point.zfill(digits) for digits in SUPPLY_POINT_DIGITS.values()}
