"""A tariff version as plain values. Statements store these, so a new field needs a default."""

from decimal import Decimal

from msgspec import Struct

from tariffs.rating.rounding import CUT_YEN, Usage

GAS, ELECTRICITY = "gas", "electricity"
RAW_MATERIAL = "raw_material"  # the kind of adjustment that gas has
FUELS = ("crude", "lng", "lpg", "coal")

WORKING, HOLIDAY = "working", "holiday"
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
WEEKDAY_NAMES = dict(zip(WEEKDAYS, "月火水木金土日", strict=True))

PER_CONTRACT, PER_USAGE, PER_SIZE = "contract", "usage", "size"
# Where a modifier stands: inside the sum; after the sum is rounded; or after tax and the surcharge too.
IN_SUM, AFTER_SUM, LAST = "in_sum", "after_sum", "last"
STAGES = (IN_SUM, AFTER_SUM, LAST)

PAPER_FEES = (
    "slip_fee",
    "usage_notice_fee",
    "debit_notice_fee",
)  # fields of `Tariff`, and their lines' codes


class Table(Struct, frozen=True, omit_defaults=True):
    """A gas rate table (料金表). One table prices all of a period's usage."""

    label: str
    basic_charge: Decimal
    unit_price: Decimal  # 基準単位料金
    up_to: Usage | None = None
    discount_split: int | None = None  # gives the table two discount columns: up to this usage, and above


class Block(Struct, frozen=True, omit_defaults=True):
    """A block (段階). Each kWh or m³ pays the price of its own block."""

    unit_price: Decimal
    up_to: Usage | None = None
    band: str = ""  # the code of the band whose usage it prices


class Band(Struct, frozen=True, omit_defaults=True):
    """A time band (時間帯) or a season. A half hour belongs to the first band that it fits.

    What is left empty is no condition.
    """

    code: str
    name: str
    name_en: str = ""
    hours: tuple[str, ...] = ()  # such as "09:00-21:00", or "22:00-08:00" across midnight
    days: tuple[str, ...] = ()  # of WORKING, HOLIDAY and WEEKDAYS
    dates: tuple[str, ...] = ()  # such as "07-01..09-30", both days included


class BasicStep(Struct, frozen=True, omit_defaults=True):
    """The basic charge of the sizes up to `up_to`: `amount`, and `unit_price` for the size above `covers`."""

    amount: Decimal
    up_to: Decimal | None = None
    covers: Decimal = Decimal(0)
    unit_price: Decimal | None = None  # for each `Tariff.basic_per`


class Modifier(Struct, frozen=True, omit_defaults=True):
    """A further charge or a discount: an `amount`, a `monthly` price, or a `percent` of other lines."""

    name: str
    name_en: str = ""
    amount: Decimal | None = None
    monthly: str = ""  # the name of the monthly price that stands in place of `amount`
    per: str = PER_CONTRACT
    percent: Decimal | None = None
    of: tuple[str, ...] = ()  # groups of lines, bands' codes, and earlier modifiers' names
    cap: Decimal | None = None
    rounding: str = ""
    stage: str = IN_SUM
    prorated: bool = False  # its monthly amount and cap shrink with the basic charge
    payment_methods: tuple[str, ...] = ()
    option: str = ""
    needs_usage: bool = False


class Adjustment(Struct, frozen=True, omit_defaults=True):
    """Moves the unit price by `rate` for each `per` yen that the weighted fuel price is off its base.

    A monthly price that staff enter may stand in for the weighted price, or for the whole formula.
    """

    kind: str  # raw_material (原料費調整), fuel (燃料費調整) or island (離島ユニバーサルサービス調整)
    base_price: int = 0
    rate: Decimal = Decimal(0)
    per: int = 1
    price_unit: int = 1  # each import price is rounded to this
    average_unit: int = 1  # their weighted sum is rounded to this
    difference_unit: int = 1  # its distance from the base is cut to this
    cap: int | None = None
    crude: Decimal = Decimal(0)
    lng: Decimal = Decimal(0)
    lpg: Decimal = Decimal(0)
    coal: Decimal = Decimal(0)
    first_rate: Decimal | None = None  # `rate` for the usage that the first charge covers, as a whole
    rate_has_tax: bool = False  # a gas rate is before tax unless this says otherwise
    rounding: str = ""  # without one, electricity's is rounded to the sen, and gas's resulting price is cut
    monthly_average: str = ""
    monthly_unit: str = ""
    monthly_first: str = ""  # `monthly_unit` for the usage that the first charge covers, as a whole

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
    """It hashes by identity, which makes caching by tariff cheap."""

    id: int
    label: str
    plan_code: str
    plan_name: str
    plan_name_en: str = ""
    fuel: str
    tax_percent: int
    tax_added: bool = False  # its prices are before tax. Paper fees and the surcharge never are
    subsidised: bool = False
    season: tuple[int, int, str] | None = None  # its first and last month, and the plan for the others
    usage_places: int = 0  # 1 for gas that is read to 0.1 m³

    # The monthly charge. Gas with tables has its own in them.
    basic_charge: Decimal | None = None
    basic_per: int = 1
    basic_steps: tuple[BasicStep, ...] = ()
    first_charge: Decimal | None = None  # 最低料金, which covers `first_usage`
    first_usage: Usage = 0
    minimum_charge: Decimal | None = None  # 最低月額料金, a floor under the sum

    # The price of usage: tables, or blocks, which may belong to bands
    tables: tuple[Table, ...] = ()
    blocks: tuple[Block, ...] = ()
    blocks_per_size: bool = False  # their limits are for each kW or kVA of the contract
    bands: tuple[Band, ...] = ()
    holiday_weekdays: tuple[str, ...] = ("sat", "sun")
    national_holidays: bool = True
    extra_holidays: tuple[str, ...] = ()  # written like a band's dates

    adjustments: tuple[Adjustment, ...] = ()
    charges: tuple[Modifier, ...] = ()
    discounts: tuple[Modifier, ...] = ()

    # Roundings, in the order of the bill
    basic_rounding: str = ""
    block_rounding: str = ""  # of each block's or table's amount
    adjustment_rounding: str = ""  # of each adjustment's amount
    usage_rounding: str = ""  # of the usage charge with its adjustments
    sum_rounding: str = CUT_YEN
    tax_rounding: str = CUT_YEN
    surcharge_rounding: str = CUT_YEN
    total_rounding: str = CUT_YEN

    # Gas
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
    zero_use_percent: int = 50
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

    @property
    def modifiers(self) -> tuple[Modifier, ...]:
        return self.charges + self.discounts

    @property
    def monthly_names(self) -> list[str]:
        """The monthly prices that it needs."""
        names = [modifier.monthly for modifier in self.modifiers]
        for adjustment in self.adjustments:
            names += [adjustment.monthly_average, adjustment.monthly_unit, adjustment.monthly_first]
        return [name for name in dict.fromkeys(names) if name]

    @property
    def is_time_of_use(self) -> bool:
        """Whether it needs 30-minute values. Seasons alone can do with a split by days."""
        return any(band.hours or band.days for band in self.bands)
