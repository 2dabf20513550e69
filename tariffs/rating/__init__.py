"""Pure arithmetic: no Django, no clock, no I/O. Everything that prices a period calls `rate`."""

from core.dates import Period
from tariffs.rating.bill import rate, rate_items
from tariffs.rating.inputs import Facts, Item, Kind, Part, Prices, Size
from tariffs.rating.result import Line, Rating, Tax
from tariffs.rating.tariff import Adjustment, Band, BasicStep, Block, DiscountRow, Modifier, Table, Tariff

__all__ = [
    "Adjustment",
    "Band",
    "BasicStep",
    "Block",
    "DiscountRow",
    "Facts",
    "Item",
    "Kind",
    "Line",
    "Modifier",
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
