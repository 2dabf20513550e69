"""Files for a made-up portfolio of any size, with a realistic mix of plans."""

import csv
import random
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from core.dates import add_months

OPENING_MONTH = date(2024, 4, 1)

# The contracts of one home, and how common such a home is.
_HOMES = [
    ([("kyuden-gas", ""), ("smart-family", "30A")], 20),
    ([("kyuden-gas", ""), ("smart-family", "50A")], 15),
    ([("kyuden-gas", ""), ("jal-b", "40A")], 10),
    ([("kyuden-gas", ""), ("smart-business", "12kVA")], 3),
    ([("kyuden-gas", ""), ("jal-c", "8kVA")], 2),
    ([("kyuden-gas", "")], 20),
    ([("kyuden-gas-m", "")], 20),
    ([("smart-family-solo", "40A")], 9),
    ([("tosu-summer-2", "125kW")], 1),
]


class Entry(NamedTuple):
    number: str
    home: int
    plan: str
    size: str
    reading_day: int
    usual_usage: int


def month(index: int) -> date:
    """The billing month of each contract's reading number `index`."""
    return add_months(OPENING_MONTH, index)


def _entries(count: int) -> Iterator[Entry]:
    draw, made, home = random.Random(1), 0, 0
    while True:
        home += 1
        day = draw.randint(1, 28)
        for plan, size in draw.choices([plans for plans, _ in _HOMES], [weight for _, weight in _HOMES])[0]:
            if (made := made + 1) > count:
                return
            usage = draw.randint(3, 70) if "gas" in plan else draw.randint(80, 900)
            yield Entry(f"{made:010}", home, plan, size, day, usage)


def _write(path: Path, header: str, rows: Iterator[tuple[object, ...]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(header.split(","))
        csv.writer(file).writerows(rows)
    return path


def write_prices(folder: Path) -> Path:
    rows = (
        (f"{month(i):%Y-%m}", 90_000 + 370 * i, 95_000 - 210 * i, 80_000 + 150 * i, 24_000)
        for i in range(1, 25)
    )
    return _write(folder / "prices.csv", "month,lng,lpg,crude,coal", rows)


def write_contracts(folder: Path, count: int) -> Path:
    header = (
        "contract_number,customer_number,name,name_kana,email,postal_code,address,plan,size,start_date,"
        "reading_day,meter_number,meter_digits,opening_date,opening_reading,payment_method"
    )
    rows = (
        (e.number, f"C{e.home:08}", f"見本 太郎{e.home}", f"ミホン タロウ{e.home}", f"c{e.home}@example.com", "000-0000",
         f"見本県見本市例町{e.home}-1", e.plan, e.size, "2024-03-01", e.reading_day, f"M{e.number}", 5,
         OPENING_MONTH.replace(day=e.reading_day), 1000, "bulk" if e.plan == "kyuden-gas-m" else "card")
        for e in _entries(count)
    )  # fmt: skip
    return _write(folder / "contracts.csv", header, rows)


def write_readings(folder: Path, count: int, index: int) -> Path:
    rows = (
        (
            e.number,
            month(index).replace(day=e.reading_day),
            1000 + e.usual_usage * index + (e.home + index) % 3,
        )
        for e in _entries(count)
    )
    return _write(folder / f"readings-{index}.csv", "contract_number,date,value", rows)


def write_payments(folder: Path, count: int) -> Path:
    """A part-payment from everyone, so that each also keeps a debt."""
    rows = ((e.number, month(2).replace(day=e.reading_day), 500) for e in _entries(count))
    return _write(folder / "payments.csv", "contract_number,date,amount", rows)
