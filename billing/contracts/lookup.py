"""Finding the contract that a row of a file speaks of."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.contracts.models import SUPPLY_POINT_DIGITS, Contract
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


class ContractFinder:
    """Finds the contracts of a batch of rows in a fixed number of queries."""

    def __init__(self, rows: Iterable[Row]) -> None:
        numbers, points = set(), set()
        for row in rows:
            if row["contract_number"]:
                numbers.add(row["contract_number"].lstrip("0"))
            elif row["supply_point"]:
                points |= _padded(row["supply_point"])
        contracts = Contract.objects.values_list(*Found._fields)
        self._by_number: dict[str, list[Found]] = defaultdict(list)
        for found in map(Found._make, contracts.filter(bare_number__in=numbers)):
            self._by_number[found.number.lstrip("0")].append(found)
        self._by_point: dict[str, list[Found]] = defaultdict(list)
        for found in map(Found._make, contracts.filter(supply_point__in=points).order_by("start_date")):
            self._by_point[found.supply_point].append(found)

    def candidates(self, number: str) -> list[Found]:
        """A spreadsheet drops leading zeros, so a shorter spelling may mean any longer number."""
        near = self._by_number[number.lstrip("0")]
        return [c for c in near if c.number == number] or [c for c in near if len(c.number) > len(number)]

    def find(self, row: Row, day: date) -> Found | None:
        """The row's contract; by supply point, the one that ran up to `day`. Refuses the row if none."""
        number, point = row["contract_number"], row["supply_point"]
        if not number:
            return self._at_point(row, point, day)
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


def _padded(point: str) -> set[str]:
    return {point.zfill(digits) for digits in SUPPLY_POINT_DIGITS.values()}
