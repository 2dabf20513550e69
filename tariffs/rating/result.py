"""What `rate` returns."""

from decimal import Decimal
from typing import Any

from msgspec import Struct


class Line(Struct, omit_defaults=True):
    """One line of a statement. `workings` holds the figures on the way from the inputs to `amount`."""

    code: str
    amount: Decimal
    workings: dict[str, Any] = {}
    part: int = 0  # index into the parts


class Tax(Struct, array_like=True):
    percent: int
    total_incl_tax: int
    tax: int


class Rating(Struct, omit_defaults=True):
    lines: list[Line]
    total: int
    taxes: list[Tax]
    late_total: int | None = None  # 遅収料金
    late_tax: int | None = None
    carried_discount: int = 0  # what this charge could not absorb

    @property
    def tax(self) -> int:
        return sum(tax.tax for tax in self.taxes)
