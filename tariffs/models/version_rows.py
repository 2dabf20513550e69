"""The tables inside a tariff version. They are frozen with it."""

from decimal import Decimal

from django.core.validators import RegexValidator
from django.db import models

from core.db.fields import CodeField, validate_code
from core.db.guards import Guard
from tariffs.models.fields import OPTIONAL, amount, bounded, monthly_name, price, rounding, usage, words
from tariffs.models.plan import SizeUnit
from tariffs.models.version import TariffVersion
from tariffs.rating import tariff

_PUBLISHED = (
    "EXISTS (SELECT 1 FROM tariffs_tariffversion v WHERE v.id = {}.version_id AND v.status = 'published')"
)
_FROZEN = "a published tariff version can never be changed"
validate_band_code = RegexValidator(r"\A[a-z][a-z0-9_]*\Z", "半角の英小文字・数字と _ で入力してください。")
_BY_LIMIT = [models.F("up_to").asc(nulls_last=True)]


class VersionRow(models.Model):
    guards = (
        Guard("from", _FROZEN, ("UPDATE", "DELETE"), _PUBLISHED.format("OLD")),
        Guard("into", _FROZEN, ("INSERT", "UPDATE"), _PUBLISHED.format("NEW")),
    )

    class Meta:
        abstract = True


class OrderedRow(VersionRow):
    """A row whose place in its table matters."""

    position = bounded("順番", 0, 999, default=0)

    class Meta:
        abstract = True
        ordering = ["position", "pk"]


class BasicStep(VersionRow):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="basic_steps")
    up_to = amount("契約の大きさの上限", places=1, help_text="最後の行は空欄にします。", **OPTIONAL)
    covers = amount("基本料金にふくまれる大きさ", places=1, **OPTIONAL)
    unit_price = price("それを超える分の単価（円）", **OPTIONAL)
    amount = price("基本料金（円）")

    class Meta:
        verbose_name = verbose_name_plural = "契約の大きさごとの基本料金"
        ordering = _BY_LIMIT

    def __str__(self) -> str:
        return f"{self.up_to} まで" if self.up_to else "最後の行"


class Band(OrderedRow):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="bands")
    code = CodeField("コード", max_length=20, validators=[validate_band_code])
    name = models.CharField("名前", max_length=50)
    name_en = models.CharField("名前（英語）", max_length=50, blank=True)
    hours = words("時間")
    days = words("曜日・休日")
    dates = words("期間")

    class Meta(OrderedRow.Meta):
        verbose_name = verbose_name_plural = "時間帯・季節"

    def __str__(self) -> str:
        return self.name


class RateTable(VersionRow):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="tables")
    label = models.CharField("料金表", max_length=10)
    up_to = usage("使用量の上限（m³まで）", help_text="最後の料金表は空欄にします。", **OPTIONAL)
    basic_charge = price("基本料金（円）")
    unit_price = price("基準単位料金（円/m³）")
    discount_split = bounded("割引を 2 列に分ける使用量（m³）", 0, 10**9, **OPTIONAL)

    class Meta:
        verbose_name = verbose_name_plural = "ガスの料金表"
        ordering = _BY_LIMIT

    def __str__(self) -> str:
        return f"料金表{self.label}"


class EnergyBlock(VersionRow):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="blocks")
    band = CodeField("時間帯", max_length=20, blank=True)
    up_to = usage("使用量の上限", help_text="最後の段階は空欄にします。", **OPTIONAL)
    unit_price = price("単価（円）")

    class Meta:
        verbose_name = verbose_name_plural = "段階"
        ordering = ["band", *_BY_LIMIT]

    def __str__(self) -> str:
        return f"{self.up_to} まで" if self.up_to else "最後の段階"


class Adjustment(VersionRow):
    class Kind(models.TextChoices):
        RAW_MATERIAL = tariff.RAW_MATERIAL, "原料費調整"
        FUEL = "fuel", "燃料費調整"
        ISLAND = "island", "離島ユニバーサルサービス調整"

    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="adjustments")
    kind = models.CharField("種類", max_length=12, choices=Kind)
    crude = amount("原油の係数", places=6, default=Decimal(0))
    lng = amount("LNG の係数", places=6, default=Decimal(0))
    lpg = amount("LPG の係数", places=6, default=Decimal(0))
    coal = amount("石炭の係数", places=6, default=Decimal(0))
    base_price = bounded("基準価格（円）", 0, 10**7, **OPTIONAL)
    cap = bounded("平均価格の上限（円）", 0, 10**7, **OPTIONAL)
    rate = amount("基準単価（円）", places=6, **OPTIONAL)
    first_rate = amount("最低料金の分の基準単価（円/契約）", places=6, **OPTIONAL)
    rate_has_tax = models.BooleanField("基準単価は税込（消費税率をかけない）", default=False)
    per = bounded("基準単価に対応する変動額（円）", 1, 10_000, **OPTIONAL)
    price_unit = bounded("輸入価格を四捨五入する単位（円）", 1, 1000, **OPTIONAL)
    average_unit = bounded("平均価格を四捨五入する単位（円）", 1, 1000, **OPTIONAL)
    difference_unit = bounded("差額を切り捨てる単位（円）", 1, 1000, default=1)
    rounding = rounding("調整単価の端数", units=("sen", "yen"), blank_label="通常どおり")
    monthly_average = monthly_name("毎月入力する平均価格の名前")
    monthly_unit = monthly_name("毎月入力する調整単価の名前")
    monthly_first = monthly_name("毎月入力する、最低料金の分の調整額の名前")

    class Meta:
        verbose_name = verbose_name_plural = "原料費・燃料費の調整"
        ordering = ["kind"]
        constraints = [models.UniqueConstraint(fields=["version", "kind"], name="one_adjustment_of_a_kind")]

    def __str__(self) -> str:
        return self.get_kind_display()


class Modifier(OrderedRow):
    class Per(models.TextChoices):
        CONTRACT = tariff.PER_CONTRACT, "1 契約・1 か月あたり"
        USAGE = tariff.PER_USAGE, "使用量 1kWh・1m³ あたり"
        SIZE = tariff.PER_SIZE, "契約の大きさ 1kW・1kVA・10A あたり"

    class Stage(models.TextChoices):
        IN_SUM = tariff.IN_SUM, "料金の合計にふくめる（端数処理の前）"
        AFTER_SUM = tariff.AFTER_SUM, "合計の端数処理の後（消費税を加える前）"
        LAST = tariff.LAST, "最後（消費税・再エネ賦課金の後）"

    name = models.CharField("名前", max_length=50)
    name_en = models.CharField("名前（英語）", max_length=50, blank=True)
    monthly = monthly_name("毎月入力する単価の名前")
    per = models.CharField("金額の単位", max_length=8, choices=Per, default=Per.CONTRACT)
    percent = amount("率（%）", **OPTIONAL)
    of = words("率をかける料金")
    cap = amount("上限（円）", **OPTIONAL)
    amount = price("金額（円）", **OPTIONAL)
    rounding = rounding("端数")
    stage = models.CharField("計算する位置", max_length=9, choices=Stage, default=Stage.IN_SUM)
    prorated = models.BooleanField("基本料金と同じく日割りする", default=False)
    payment_methods = words("対象の支払方法")
    option = CodeField("対象のオプションのコード", max_length=40, blank=True, validators=[validate_code])
    needs_usage = models.BooleanField("使用量が 0 の月は適用しない", default=False)

    class Meta(OrderedRow.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.name


class Charge(Modifier):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="charges")

    class Meta(Modifier.Meta):
        verbose_name = verbose_name_plural = "そのほかの料金"


class Discount(Modifier):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="discounts")

    class Meta(Modifier.Meta):
        verbose_name = verbose_name_plural = "割引"


class DiscountRow(VersionRow):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="discount_rows")
    unit = models.CharField(
        "電気契約", max_length=3, blank=True, choices=[("", "上記以外"), *SizeUnit.choices[:2]]
    )
    smallest = bounded("から", 1, 10_000, **OPTIONAL)
    largest = bounded("まで", 1, 10_000, **OPTIONAL)
    amounts = models.JSONField("割引額（円）", default=list)  # one for each column that the tables make

    class Meta:
        verbose_name = verbose_name_plural = "セット契約割引"
        ordering = [models.Case(models.When(unit="", then=1), default=0), "unit", "smallest"]

    def __str__(self) -> str:
        if not self.unit:
            return "上記以外"
        span = self.smallest if self.smallest == self.largest else f"{self.smallest}〜{self.largest}"
        return f"{span}{self.unit}"
