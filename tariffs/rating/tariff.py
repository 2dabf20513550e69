"""A tariff version as plain values. Statements store these, so a new field needs a default."""

from decimal import Decimal

from msgspec import Struct

GAS, ELECTRICITY = "gas", "electricity"
RAW_MATERIAL = "raw_material"  # the kind of adjustment that gas has
FUELS = ("crude", "lng", "lpg", "coal")


class Table(Struct, frozen=True, omit_defaults=True):
    """A gas rate table (料金表). One table prices all of a period's usage."""

    label: str
    basic_charge: Decimal
    unit_price: Decimal  # 基準単位料金
    up_to: int | None = None
    discount_split: int | None = None  # gives the table two discount columns: up to this usage, and above


class Block(Struct, frozen=True, omit_defaults=True):
    """An electricity block (段階). Each kWh pays the price of its own block."""

    unit_price: Decimal
    up_to: int | None = None


class Adjustment(Struct, frozen=True, omit_defaults=True):
    """Moves the unit price by `rate` for each `per` yen that the weighted fuel price is off its base."""

    kind: str  # raw_material (原料費調整), fuel (燃料費調整) or island (離島ユニバーサルサービス調整)
    base_price: int
    rate: Decimal
    per: int
    price_unit: int  # each import price is rounded to this
    average_unit: int  # their weighted sum is rounded to this
    difference_unit: int = 1  # its distance from the base is cut to this
    cap: int | None = None
    crude: Decimal = Decimal(0)
    lng: Decimal = Decimal(0)
    lpg: Decimal = Decimal(0)
    coal: Decimal = Decimal(0)

    @property
    def weights(self) -> dict[str, Decimal]:
        return {fuel: weight for fuel in FUELS if (weight := getattr(self, fuel))}


class DiscountRow(Struct, frozen=True, omit_defaults=True):
    """A row of the set discount (セット契約割引). The row without a unit is for everyone else."""

    amounts: tuple[int, ...]
    unit: str = ""
    smallest: int | None = None
    largest: int | None = None


class Tariff(Struct, frozen=True, eq=False, kw_only=True):
    """Prices include tax at `tax_percent`. It hashes by identity, which makes caching by tariff cheap."""

    id: int
    label: str
    plan_code: str
    plan_name: str
    plan_name_en: str = ""
    fuel: str
    tax_percent: int
    subsidised: bool = False
    season: tuple[int, int, str] | None = None  # its first and last month, and the plan for the others
    adjustments: tuple[Adjustment, ...] = ()

    # Gas
    tables: tuple[Table, ...] = ()
    basic_per_meter: bool = False
    flow_charge: Decimal | None = None  # 流量基本料金単価
    calorific_value: Decimal = Decimal(45)
    month_days: int = 30
    short_regular_days: int = 24
    short_edge_days: int = 29
    long_days: int = 36
    set_discount: str = ""  # "paired", "bulk" or none
    discount_rows: tuple[DiscountRow, ...] = ()

    # Electricity
    blocks: tuple[Block, ...] = ()
    basic_charge: Decimal | None = None
    basic_per: int = 1
    zero_use_percent: int = 50
    minimum_charge: Decimal | None = None
    longest_regular_days: int = 45
    two_year_discount: int | None = None

    # Fees and paying
    slip_fee: int = 0
    usage_notice_fee: int = 0
    debit_notice_fee: int = 0
    due_days: int | None = None
    due_on_business_day: bool = True
    late_percent: Decimal | None = None  # 遅収料金の割増率
    interest_percent: Decimal | None = None  # 延滞利息の年率
    interest_grace_days: int = 0
    interest_on_total: bool = False
    debit_day: int | None = None
