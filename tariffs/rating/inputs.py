"""What `rate` needs beside the tariff. Statements store these, so a new field needs a default."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from msgspec import Struct

from core.dates import Period
from tariffs.rating.rounding import Usage
from tariffs.rating.tariff import Tariff

AMPERE, KVA, KILOWATT, CUBIC_METRE = "A", "kVA", "kW", "m3"


class Kind(StrEnum):
    REGULAR = "regular"
    FIRST = "first"  # begins on the contract's start date
    FINAL = "final"  # ends on its end date
    ONLY = "only"  # both

    @classmethod
    def of(cls, *, starts: bool, ends: bool) -> "Kind":
        if starts and ends:
            return cls.ONLY
        if starts:
            return cls.FIRST
        if ends:
            return cls.FINAL
        return cls.REGULAR


STARTING = frozenset({Kind.FIRST, Kind.ONLY})
ENDING = frozenset({Kind.FINAL, Kind.ONLY})


class Size(Struct, frozen=True, array_like=True):
    value: Decimal
    unit: str

    @property
    def in_kilowatts(self) -> Decimal:
        """10 A at 100 V count as 1 kW, and so does 1 kVA. A gas capacity stays as it is."""
        return self.value / 10 if self.unit == AMPERE else self.value

    def __str__(self) -> str:
        return f"{self.value.normalize():f}{self.unit.replace('3', '³')}"


class Prices(Struct, frozen=True, omit_defaults=True, cache_hash=True):
    """One billing month's import prices (yen per tonne, crude per kl), subsidy and surcharge."""

    crude: Decimal | None = None
    lng: Decimal | None = None
    lpg: Decimal | None = None
    coal: Decimal | None = None
    subsidy: Decimal = Decimal(0)  # per m³ or per kWh
    surcharge: Decimal | None = None  # 再エネ賦課金
    monthly: tuple[tuple[str, Decimal], ...] = ()  # the prices that staff enter, each with its name

    def named(self, name: str) -> Decimal:
        for own, price in self.monthly:
            if own == name:
                return price
        raise ValueError(f"the monthly price {name} is missing")


class Part(Struct, frozen=True):
    """Days of a period that share one tariff version and size.

    The parts at one tax rate cover the period once. Where a tax change shares a period between two rates,
    it is covered once at each, and `share` is the fraction billed at this one.
    """

    period: Period
    tariff: Tariff
    size: Size | None = None
    suspended: bool = False
    usage: Decimal | None = None  # from 30-minute values; without it, usage is shared out by days
    share: tuple[int, int] = (1, 1)
    bands: dict[str, Decimal] | None = None  # kWh by band. If they are not its usage, they give the mix


class Item(Struct, frozen=True, omit_defaults=True):
    """Money that is not usage, which the statement carries as it is."""

    kind: str
    amount: int
    description: str = ""
    taxable: bool = True
    workings: dict[str, Any] = {}


class Facts(Struct, frozen=True, omit_defaults=True):
    kind: Kind
    from_date: date
    to_date: date
    usage: Usage
    meters: int = 1
    long_by_retailer: bool = False
    electricity: Size | None = None  # of the set plan that is paired with this gas
    bulk_electricity: bool = False  # the home has the building operator's electricity
    two_year_since: date | None = None
    two_year_until: date | None = None  # set only if the discount is left inside this period
    two_year_waived: bool = False  # it is left for a move or the like, so nothing is repaid
    carried_discount: int = 0
    paper: tuple[str, ...] = ()  # of slip, usage_notice and debit_notice
    items: tuple[Item, ...] = ()
    payment_method: str = ""
    options: tuple[str, ...] = ()  # the contract's, on the period's last day
