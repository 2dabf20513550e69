"""The tables inside a tariff version. They are frozen with it."""

from decimal import Decimal

from django.db import models

from core.db.guards import Guard
from tariffs.models.plan import SizeUnit
from tariffs.models.version import OPTIONAL, TariffVersion, amount, bounded
from tariffs.rating import tariff

_PUBLISHED = (
    "EXISTS (SELECT 1 FROM tariffs_tariffversion v WHERE v.id = {}.version_id AND v.status = 'published')"
)
_FROZEN = "a published tariff version can never be changed"
_BY_LIMIT = [models.F("up_to").asc(nulls_last=True)]


class VersionRow(models.Model):
    guards = (
        Guard("from", _FROZEN, ("UPDATE", "DELETE"), _PUBLISHED.format("OLD")),
        Guard("into", _FROZEN, ("INSERT", "UPDATE"), _PUBLISHED.format("NEW")),
    )

    class Meta:
        abstract = True


class RateTable(VersionRow):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="tables")
    label = models.CharField("料金表", max_length=10)
    up_to = bounded("使用量の上限（m³まで）", 0, 10**9, help_text="最後の料金表は空欄にします。", **OPTIONAL)
    basic_charge = amount("基本料金（円）")
    unit_price = amount("基準単位料金（円/m³）")
    discount_split = bounded("割引を 2 列に分ける使用量（m³）", 0, 10**9, **OPTIONAL)

    class Meta:
        verbose_name = verbose_name_plural = "ガスの料金表"
        ordering = _BY_LIMIT

    def __str__(self) -> str:
        return f"料金表{self.label}"


class EnergyBlock(VersionRow):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="blocks")
    up_to = bounded("使用量の上限（kWhまで）", 1, 10**9, help_text="最後の段階は空欄にします。", **OPTIONAL)
    unit_price = amount("単価（円/kWh）")

    class Meta:
        verbose_name = verbose_name_plural = "電力量料金"
        ordering = _BY_LIMIT

    def __str__(self) -> str:
        return f"{self.up_to}kWhまで" if self.up_to else "最後の段階"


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
    base_price = bounded("基準価格（円）", 0, 10**7)
    cap = bounded("平均価格の上限（円）", 0, 10**7, **OPTIONAL)
    rate = amount("基準単価（円）", places=6)
    per = bounded("基準単価に対応する変動額（円）", 1, 10_000)
    price_unit = bounded("輸入価格を四捨五入する単位（円）", 1, 1000)
    average_unit = bounded("平均価格を四捨五入する単位（円）", 1, 1000)
    difference_unit = bounded("差額を切り捨てる単位（円）", 1, 1000, default=1)

    class Meta:
        verbose_name = verbose_name_plural = "原料費・燃料費の調整"
        ordering = ["kind"]
        constraints = [models.UniqueConstraint(fields=["version", "kind"], name="one_adjustment_of_a_kind")]

    def __str__(self) -> str:
        return self.get_kind_display()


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
