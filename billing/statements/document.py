"""What a statement stores. Stored JSON must open in every later version, so a new field needs a default."""

import hashlib
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import msgspec
from msgspec import Struct

from billing.metering.dials import MeterUse
from core.dates import Period
from tariffs.rating import Facts, Item, Part, Prices, Rating, Size, Tariff, rate, rate_items

NO_METHOD = "none"


class Issuer(Struct, frozen=True, omit_defaults=True):
    name: str
    invoice_number: str = ""
    gas_registration: str = ""
    electricity_registration: str = ""
    postal_code: str = ""
    address: str = ""
    phone: str = ""
    hours: str = ""
    emergency_phone: str = ""


class Basis(Struct, frozen=True, cache_hash=True):
    issuer: Issuer
    tariffs: tuple[Tariff, ...]  # one for each part
    prices: Prices


class Addressee(Struct, frozen=True, omit_defaults=True):
    name: str
    customer_number: str
    contract_number: str
    address: str
    postal_code: str = ""
    supply_point: str = ""
    payment_method: str = ""


class StoredPart(Struct, frozen=True, omit_defaults=True):
    """A `Part` without its tariff, which is in the basis."""

    start: date
    end: date
    size: Size | None = None
    suspended: bool = False
    usage: Decimal | None = None
    share: tuple[int, int] | None = None
    bands: dict[str, Decimal] | None = None


class Inputs(Struct, frozen=True, omit_defaults=True):
    addressee: Addressee
    facts: Facts | None = None  # None on a statement without a period
    parts: tuple[StoredPart, ...] = ()
    meters: tuple[MeterUse, ...] = ()
    usage_basis: str = ""  # "estimated", "agreed" or "intervals"; empty when read from the dial
    items: tuple[Item, ...] = ()  # of a statement without a period
    brought_forward: int = 0  # an opening balance, negative if it is credit; no part of the total


class Document(NamedTuple):
    """A statement's whole content, which needs nothing else to be shown or re-derived."""

    basis: Basis
    inputs: Inputs
    rating: Rating

    @property
    def parts(self) -> list[Part]:
        return [
            Part(
                Period(part.start, part.end),
                tariff,
                part.size,
                part.suspended,
                part.usage,
                part.share or (1, 1),
                part.bands,
            )
            for part, tariff in zip(self.inputs.parts, self.basis.tariffs, strict=False)
        ]

    @property
    def tariff(self) -> Tariff:
        """The one in force at the end, whose payment terms apply."""
        return self.basis.tariffs[-1]

    @property
    def period(self) -> Period | None:
        parts = self.inputs.parts
        return Period(parts[0].start, parts[-1].end) if parts else None

    @property
    def items(self) -> tuple[Item, ...]:
        return self.inputs.facts.items if self.inputs.facts else self.inputs.items

    @property
    def facts(self) -> Facts:
        """Of a statement that has a period."""
        if self.inputs.facts is None:
            raise ValueError("this statement has no period")
        return self.inputs.facts

    @property
    def went_as_slip(self) -> bool:
        """A slip that is in the post stays the way to pay its bill, through every revision."""
        facts = self.inputs.facts
        return self.inputs.addressee.payment_method == "slip" or (facts is not None and "slip" in facts.paper)

    @property
    def rated_method(self) -> str:
        """The payment method of the bill's first issue, which its discounts go by in every revision.

        Statements of 0.1.0 have only the addressee's. Having had none is kept too, so it is never empty.
        """
        return self.facts.payment_method or self.inputs.addressee.payment_method or NO_METHOD

    def rederive(self) -> Rating:
        if self.inputs.facts is None:
            return rate_items(self.items, self.tariff.tax_percent)
        return rate(self.parts, self.inputs.facts, self.basis.prices)


_encode = msgspec.json.Encoder().encode
read_inputs = msgspec.json.Decoder(Inputs).decode
read_rating = msgspec.json.Decoder(Rating).decode
read_basis = lru_cache(maxsize=512)(msgspec.json.Decoder(Basis).decode)


def read(basis: str, inputs: str, result: str) -> Document:
    return Document(read_basis(basis), read_inputs(inputs), read_rating(result))


def encode(value: Struct | str) -> str:
    return _encode(value).decode()


@lru_cache(maxsize=512)
def encode_basis(basis: Basis) -> tuple[str, str]:
    """Its digest and its JSON."""
    content = encode(basis)
    return digest(content), content


def digest(content: str) -> str:
    return hashlib.sha256(content.encode()).hexdigest()[:32]


def store_parts(parts: Sequence[Part]) -> tuple[StoredPart, ...]:
    return tuple(
        [
            StoredPart(
                *part.period,
                part.size,
                part.suspended,
                part.usage,
                None if part.share == (1, 1) else part.share,
                part.bands,
            )
            for part in parts
        ]
    )


def amounts(rating: Rating) -> tuple[object, ...]:
    """What two ratings must share to be the same bill. How the workings are recorded may differ."""
    lines = [(line.code, line.amount) for line in rating.lines]
    return lines, rating.total, rating.taxes, rating.late_total, rating.late_tax, rating.carried_discount
