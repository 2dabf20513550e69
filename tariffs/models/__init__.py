from tariffs.models.catalog import CatalogEntry
from tariffs.models.monthly import ImportPrice, Subsidy, Surcharge, TaxRate, TradeStatistic
from tariffs.models.plan import Fuel, PaymentMethod, Plan, SizeKind, SizeUnit
from tariffs.models.retailer import Retailer
from tariffs.models.version import TariffVersion
from tariffs.models.version_rows import Adjustment, DiscountRow, EnergyBlock, RateTable

__all__ = [
    "Adjustment",
    "CatalogEntry",
    "DiscountRow",
    "EnergyBlock",
    "Fuel",
    "ImportPrice",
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
]
