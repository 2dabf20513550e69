"""A meter is on one running contract at a time.

Two contracts with one meter number at one address are refused, whoever their customers are. At different
addresses they are only warned of, since numbers repeat between makers and networks.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.metering.models import Meter
from core.tables.cells import fold


class Clashes(NamedTuple):
    refusals: list[str]
    warnings: list[str]


def meter_clashes(contract: Contract, meters: Collection[Meter]) -> Clashes:
    """What stands against the contract having those meters. Ask before saving either."""
    key = contract.premises.address_key
    return MeterRegister({meter.number for meter in meters}, {key}).clashes(contract, key, meters)


def number_key(number: str) -> str:
    """At one address, 00123 and 123 are one meter, as are AB-1 and ab1."""
    return fold(number).lstrip("0")


def stored_clashes(first: int, last: int) -> Iterator[tuple[str, str]]:
    """The number and the refusal of each contract in that range of ids that already shares a meter."""
    uses = _stored(Q(contract__id__range=(first, last)))
    register = MeterRegister((), {use.address_key for use in uses})
    for use in uses:
        if other := _first_rival(use, register.at_place_of(use)):
            yield use.contract, _refusal(use, other)


class _Use(NamedTuple):
    """A meter's days on one contract. One that ends on 10 May leaves room for one that starts on 10 May."""

    contract: str
    fuel: str
    address_key: str
    number: str
    start: date
    end: date

    @property
    def place(self) -> tuple[str, str, str]:
        return self.fuel, self.address_key, number_key(self.number)

    def overlaps(self, other: "_Use") -> bool:
        return self.start < other.end and other.start < self.end

    def covers(self, other: "_Use") -> bool:
        return self.place == other.place and self.start <= other.start and other.end <= self.end


class MeterRegister:
    """Who has the meters of some numbers and addresses, loaded in two queries for a whole batch."""

    def __init__(self, numbers: Collection[str], address_keys: Collection[str]) -> None:
        self._of_contract: dict[str, list[_Use]] = defaultdict(list)
        self._at_place: dict[tuple[str, str, str], list[_Use]] = defaultdict(list)
        self._numbered: dict[tuple[str, str], list[_Use]] = defaultdict(list)
        at_addresses = _stored(Q(contract__premises__address_key__in=address_keys))
        for use in sorted({*_stored(Q(number__in=numbers)), *at_addresses}):
            self._add(use)

    def clashes(self, contract: Contract, address_key: str, meters: Iterable[Meter]) -> Clashes:
        found = Clashes([], [])
        for use in _uses(contract, address_key, meters):
            # What claims no new day makes nothing worse, and may be the very mending of an old clash.
            if any(stored.covers(use) for stored in self._of_contract[use.contract]):
                continue
            if other := _first_rival(use, self._at_place[use.place]):
                found.refusals.append(_refusal(use, other))
            elif other := _first_rival(use, self._numbered[use.fuel, use.number]):
                found.warnings.append(_warning(use, other))
        return found

    def note(self, contract: Contract, address_key: str, meters: Iterable[Meter]) -> None:
        """These are now all the contract's meters, for the rest of the batch to meet."""
        for use in self._of_contract.pop(contract.number, []):
            self._at_place[use.place].remove(use)
            self._numbered[use.fuel, use.number].remove(use)
        for use in _uses(contract, address_key, meters):
            self._add(use)

    def at_place_of(self, use: _Use) -> list[_Use]:
        return self._at_place[use.place]

    def _add(self, use: _Use) -> None:
        self._of_contract[use.contract].append(use)
        self._at_place[use.place].append(use)
        self._numbered[use.fuel, use.number].append(use)


def _days(start: date, end: date | None, installed: date | None, removed: date | None) -> tuple[date, date]:
    return max(start, installed or date.min), min(end or date.max, removed or date.max)


def _uses(contract: Contract, address_key: str, meters: Iterable[Meter]) -> list[_Use]:
    if contract.ending == Contract.Ending.COOLING_OFF:
        return []
    uses = []
    for meter in meters:
        days = _days(contract.start_date, contract.end_date, meter.installed_date, meter.removed_date)
        uses.append(_Use(contract.number, contract.fuel, address_key, meter.number, *days))
    return uses


def _stored(condition: Q) -> list[_Use]:
    meters = Meter.objects.filter(condition).exclude(contract__ending=Contract.Ending.COOLING_OFF)
    rows = meters.values_list(
        "contract__number",
        "contract__fuel",
        "contract__premises__address_key",
        "number",
        "contract__start_date",
        "contract__end_date",
        "installed_date",
        "removed_date",
    )
    return [
        _Use(contract, fuel, key, number, *_days(start, end, installed, removed))
        for contract, fuel, key, number, start, end, installed, removed in rows
    ]


def _first_rival(use: _Use, others: list[_Use]) -> _Use | None:
    for other in others:
        if other.contract != use.contract and other.overlaps(use):
            return other
    return None


def _refusal(use: _Use, other: _Use) -> str:
    return _(
        "メーター %(meter)s は、同じ住所の契約 %(other)s が同じ期間に使っているため、二重の請求になります。"
        "メーター番号、部屋番号、日付を確かめてください。前の方が退去済みなら、その実際の解約日を先に登録します。"
    ) % {"meter": use.number, "other": other.contract}


def _warning(use: _Use, other: _Use) -> str:
    return _(
        "契約 %(contract)s のメーター %(meter)s は、別の住所の契約 %(other)s と同じ番号です。"
        "同じメーターなら二重の請求になるため、番号と住所を確かめてください。"
    ) % {"contract": use.contract, "meter": use.number, "other": other.contract}
