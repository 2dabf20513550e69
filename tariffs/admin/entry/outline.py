from dataclasses import dataclass, field

from tariffs.models import Fuel, Plan, SizeKind


@dataclass
class Outline:
    """What is typed so far, valid or not, on which the labels and inputs further down depend."""

    plan: Plan
    tax_added: bool
    basic_per: str
    has_first_charge: bool
    subsidised: bool
    set_discount: bool
    per_size: bool
    only_seasons: bool  # its shape's bands go by dates alone
    bands: dict[str, str] = field(default_factory=dict)  # names by code
    discount_columns: list[str] = field(default_factory=list)
    modifiers: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)  # names by code
    by_payment_method: bool = False
    monthly: list[str] = field(default_factory=list)  # the monthly prices of charges and discounts
    adjustments: int = 0
    published_units: list[str] = field(default_factory=list)  # the monthly prices that are adjustments
    adjusts_first_charge: bool = False
    formulas: list[str] = field(default_factory=list)  # the kinds of adjustment that have one
    fuels: list[str] = field(default_factory=list)

    @property
    def is_gas(self) -> bool:
        return self.plan.fuel == Fuel.GAS

    @property
    def units(self) -> dict[str, str]:
        """What a label may name in braces."""
        unit = "m³" if self.is_gas else "kWh"
        size = "m³" if self.plan.size_kind == SizeKind.CAPACITY else self.plan.size_kind
        return {
            "unit": unit,
            "limit": f"{unit}/{size}" if self.per_size and size else unit,
            "size": size or "契約",
            "basic_unit": f"{self.basic_per}{size}" if self.plan.has_listed_sizes else "月",
            "tax": "税抜" if self.tax_added else "税込",
        }
