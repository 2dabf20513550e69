"""The geometry of charts, which a template draws as SVG with no script and no inline style."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from core.formats import number

Value = int | Decimal | None

WIDTH, HEIGHT = 1000, 100


class Series(NamedTuple):
    name: str
    values: Sequence[Value]
    style: str  # a CSS class: main or earlier


@dataclass
class Chart:
    """The plot stretches to its box while the labels stay HTML, so they are legible at any width."""

    title: str
    labels: Sequence[str]
    series: Sequence[Series]
    unit: str
    kind: str = "bars"
    label_every: int = 1

    def __post_init__(self) -> None:
        highest = (
            max([value for each in self.series for value in each.values if value is not None] + [0]) or 1
        )
        steps = (Decimal(step) * Decimal(10) ** power for power in range(-1, 16) for step in (1, 2, 5))
        self._step = next(step for step in steps if step * 5 >= highest)
        self._count = int((highest / self._step).to_integral_value("ROUND_CEILING"))

    @property
    def ticks(self) -> list[str]:
        """From the top down."""
        return [number(self._step * index) for index in range(self._count, -1, -1)]

    @property
    def grid(self) -> str:
        return " ".join(f"M0 {HEIGHT * index / self._count:.2f}H{WIDTH}" for index in range(self._count + 1))

    @property
    def shown_labels(self) -> list[str]:
        return [label if index % self.label_every == 0 else "" for index, label in enumerate(self.labels)]

    @property
    def paths(self) -> list[tuple[str, str]]:
        """Each series' style and its SVG path."""
        slot = WIDTH / max(1, len(self.labels))
        width = slot * 0.76 / len(self.series)
        found = []
        for place, each in enumerate(self.series):
            points = [
                (index * slot, self._y(value)) for index, value in enumerate(each.values) if value is not None
            ]
            if self.kind == "lines":
                path = "M" + "L".join(f"{x + slot / 2:.1f} {y:.2f}" for x, y in points) if points else ""
            else:
                left = slot * 0.12 + place * width
                path = "".join(f"M{x + left:.1f} {HEIGHT}V{y:.2f}h{width:.1f}V{HEIGHT}z" for x, y in points)
            found.append((each.style, path))
        return found

    def _y(self, value: int | Decimal) -> float:
        return HEIGHT - HEIGHT * float(max(value, 0) / (self._step * self._count))
