"""Pure arithmetic: no Django, no clock, no I/O. Everything that prices a period calls `rate`."""

from core.dates import Period
from tariffs.rating.bill import rate, rate_items
from tariffs.rating.inputs import Facts, Item, Kind, Part, Prices, Size
from tariffs.rating.result import Line, Rating, Tax
from tariffs.rating.tariff import Adjustment, Block, DiscountRow, Table, Tariff

__all__ = [
    "Adjustment",
    "Block",
    "DiscountRow",
    "Facts",
    "Item",
    "Kind",
    "Line",
    "Part",
    "Period",
    "Prices",
    "Rating",
    "Size",
    "Table",
    "Tariff",
    "Tax",
    "rate",
    "rate_items",
]
