from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from core.db.fields import MonthField, PriceField
from tariffs.models.fields import OPTIONAL, amount, bounded, usage, words
from tariffs.models.plan import PaymentMethod
from tariffs.models.version import TariffVersion
from tariffs.models.version_rows import OrderedRow
from tariffs.rating import Kind


def _figures(label: str) -> Any:
    """Decimals by name. They are stored as text, so read them with `Decimal(str(figure))`."""
    return models.JSONField(label, default=dict, blank=True, encoder=DjangoJSONEncoder)


def _signed(label: str) -> Any:
    return PriceField(label, max_digits=12, decimal_places=4, **OPTIONAL)


class WorkedExample(OrderedRow):
    """A bill as the retailer printed it, with every figure that went into it."""

    class Period(models.TextChoices):
        REGULAR = Kind.REGULAR.value, "定例"
        FIRST = Kind.FIRST.value, "開始"
        FINAL = Kind.FINAL.value, "解約"
        ONLY = Kind.ONLY.value, "開始・解約"

    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="examples")
    name = models.CharField("名前", max_length=100, blank=True)
    month = MonthField("請求月")
    usage = usage("使用量")
    size = models.CharField("契約の大きさ", max_length=20, blank=True)
    bands = _figures("時間帯ごとの使用量")
    kind = models.CharField("期間の区分", max_length=7, choices=Period, default=Period.REGULAR)
    from_date = models.DateField("前回検針日", **OPTIONAL)
    to_date = models.DateField("今回検針日", **OPTIONAL)
    payment_method = models.CharField("支払方法", max_length=5, choices=PaymentMethod, blank=True)
    options = words("オプション")
    electricity = models.CharField("セットの電気契約", max_length=20, blank=True)

    prices = _figures("輸入価格")  # by fuel
    averages = _figures("平均価格")  # by the kind of adjustment
    adjustment_unit = _signed("調整単価（円）")
    adjustment_first = _signed("最低料金の分の調整額（円）")
    monthly = _figures("月ごとの単価")
    subsidy = amount("国の支援による値引き単価（円）", **OPTIONAL)
    surcharge = amount("再エネ賦課金単価（円）", **OPTIONAL)

    total = bounded("請求額（円）", 0, 10**9)
    tax = bounded("うち消費税（円）", 0, 10**9, **OPTIONAL)
    source = models.TextField("出典・備考", blank=True)

    class Meta(OrderedRow.Meta):
        verbose_name = verbose_name_plural = "計算例"

    def __str__(self) -> str:
        return self.name or f"{self.month:%Y-%m} {self.usage}"
