from decimal import Decimal
from typing import Any

from tariffs.rating.result import Line
from tariffs.rating.rounding import rounded


class Sheet:
    """Collects lines. A total only ever comes from its lines, so the two cannot disagree."""

    __slots__ = ("lines", "part", "total")

    def __init__(self, part: int = 0) -> None:
        self.lines: list[Line] = []
        self.total = Decimal(0)
        self.part = part  # the part that new lines belong to

    def add(self, code: str, amount: Decimal | int, **workings: Any) -> None:
        if isinstance(amount, int):
            amount = Decimal(amount)
        self.lines.append(Line(code, amount, workings, self.part))
        self.total += amount

    def extend(self, other: "Sheet") -> None:
        self.lines += other.lines
        self.total += other.total
        self.part = other.part

    def round(self, code: str, rounding: str) -> None:
        """Rounds the total, with a line for what that changes."""
        if rounding and (after := rounded(self.total, rounding)) != self.total:
            self.add(code, after - self.total, before=self.total)
