from tariffs.models.catalog import CatalogEntry
from tariffs.models.example import WorkedExample
from tariffs.models.monthly import ImportPrice, MonthlyPrice, Subsidy, Surcharge, TaxRate, TradeStatistic
from tariffs.models.plan import Fuel, PaymentMethod, Plan, SizeKind, SizeUnit
from tariffs.models.retailer import Retailer
from tariffs.models.version import TariffVersion
from tariffs.models.version_rows import (
    Adjustment,
    Band,
    BasicStep,
    Charge,
    Discount,
    DiscountRow,
    EnergyBlock,
    RateTable,
)

__all__ = [
    "Adjustment",
    "Band",
    "BasicStep",
    "CatalogEntry",
    "Charge",
    "Discount",
    "DiscountRow",
    "EnergyBlock",
    "Fuel",
    "ImportPrice",
    "MonthlyPrice",
    "PaymentMethod",
    "Plan",
    "RateTable",
    "Retailer",
    "SizeKind",
    "SizeUnit",
    "Subsidy",
    "Surcharge",
    "TariffVersion",
    "TaxRate",
    "TradeStatistic",
    "WorkedExample",
]
