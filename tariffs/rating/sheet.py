from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from tariffs.rating.adjustments import UnitAdjustment
from tariffs.rating.result import Line
from tariffs.rating.rounding import cut_to_yen


class Sheet:
    """Collects lines. A total only ever comes from its lines, so the two cannot disagree."""

    __slots__ = ("lines", "part", "total")

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.total = Decimal(0)
        self.part = 0  # the part that new lines belong to

    def add(self, code: str, amount: Decimal | int, **workings: Any) -> None:
        self.lines.append(Line(code, Decimal(amount), workings, self.part))
        self.total += amount

    def adjust(self, usage: int, adjustments: Iterable[UnitAdjustment], subsidy: Decimal) -> None:
        for kind, per_unit, workings in adjustments:
            self.add(kind, usage * per_unit + 0, usage=usage, unit=per_unit, **workings)
        if subsidy:
            self.add("subsidy", 0 - usage * subsidy, usage=usage, unit=-subsidy)

    def cut_to_yen(self) -> int:
        whole = cut_to_yen(self.total)
        if whole != self.total:
            self.add("rounding", whole - self.total, before=self.total)
        return whole
