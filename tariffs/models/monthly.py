"""Figures that come from outside and apply across plans."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from core import formats
from core.db.fields import ExactDecimalField, MonthField, PriceField
from core.models import Change, Publishable
from tariffs import topics
from tariffs.models.fields import NAME_LENGTH, OPTIONAL, amount, bounded
from tariffs.rating.tariff import FUELS

LOWEST_PRICE, HIGHEST_PRICE = 1000, 9_999_999


def _price(label: str, **options: Any) -> ExactDecimalField:
    # With decimals, one average rounds rightly both to 10 yen for gas and to 1 yen for electricity.
    validators = [MinValueValidator(LOWEST_PRICE), MaxValueValidator(HIGHEST_PRICE)]
    return ExactDecimalField(label, max_digits=10, decimal_places=3, validators=validators, **options)


def _figure(label: str, **options: Any) -> Any:
    return models.PositiveBigIntegerField(label, validators=[MinValueValidator(1)], **options)


class Monthly(Publishable):
    """Applies to the billing months from `first_month` through `last_month`."""

    first_month = MonthField("最初の請求月")
    last_month = MonthField("最後の請求月")

    class Meta(Publishable.Meta):
        abstract = True
        constraints = [
            *Publishable.Meta.constraints,
            models.CheckConstraint(
                condition=models.Q(first_month__lte=models.F("last_month")), name="%(class)s_months_in_order"
            ),
        ]

    def __str__(self) -> str:
        months = dict.fromkeys(map(formats.month, (self.first_month, self.last_month)))
        return f"{self.title} {'〜'.join(months)}分"

    @property
    def title(self) -> str:
        return str(self._meta.verbose_name)

    def clean(self) -> None:
        if self.first_month and self.last_month and self.last_month < self.first_month:
            raise ValidationError({"last_month": "最初の請求月より前にはできません。"})

    def rivals(self) -> models.QuerySet:
        return type(self).objects.filter(first_month__lte=self.last_month, last_month__gte=self.first_month)

    def subject_id(self) -> int | None:
        """What narrows the bills that it bears on. With none, it bears on all those of its months."""
        return None

    def announce(self) -> None:
        for row in filter(None, (self, self.supersedes)):
            Change.objects.create(
                topic=topics.MONTHS,
                subject_id=row.subject_id(),
                first_date=row.first_month,
                last_date=row.last_month,
                description=f"「{self}」の公開",
            )


class ImportPrice(Publishable):
    """The three-month average import prices that a billing month uses."""

    month = MonthField("請求月", help_text="5 か月前から 3 か月前までの平均価格を使う月です。")
    lng = _price("LNG（円/t）")
    lpg = _price("LPG（円/t）", **OPTIONAL)
    crude = _price("原油（円/kl）", **OPTIONAL)
    coal = _price("石炭（円/t）", **OPTIONAL)

    class Meta(Publishable.Meta):
        verbose_name = verbose_name_plural = "輸入価格"
        constraints = [
            *Publishable.Meta.constraints,
            models.UniqueConstraint(
                fields=["month"],
                condition=models.Q(status="published", supersedes=None),
                name="one_first_price_a_month",
            ),
        ]

    def __str__(self) -> str:
        return f"輸入価格 {formats.month(self.month)}分"

    def rivals(self) -> models.QuerySet:
        return ImportPrice.objects.filter(month=self.month)

    def faults(self) -> list[str]:
        if self.supersedes and self.supersedes.month != self.month:
            return ["訂正の対象と同じ請求月にしてください。"]
        return []

    def announce(self) -> None:
        Change.objects.create(
            topic=topics.MONTHS, first_date=self.month, last_date=self.month, description=f"「{self}」の公開"
        )


class Subsidy(Monthly):
    """Government price relief. While one is undecided, its months' bills are held."""

    per_kwh = amount("電気（円/kWh）")
    per_m3 = amount("ガス（円/m³）")

    class Meta(Monthly.Meta):
        verbose_name = verbose_name_plural = "国の支援による値引き"


class Surcharge(Monthly):
    per_kwh = amount("単価（円/kWh）")

    class Meta(Monthly.Meta):
        verbose_name = verbose_name_plural = "再エネ賦課金"


class MonthlyPrice(Monthly):
    """A figure that tariffs call by its name: a published adjustment, an average price or a levy."""

    name = models.CharField("名前", max_length=NAME_LENGTH)
    price = PriceField(
        "単価（円）", max_digits=12, decimal_places=4, help_text="差し引く単価はマイナスにします。"
    )

    class Meta(Monthly.Meta):
        verbose_name = verbose_name_plural = "月ごとの単価"

    @property
    def title(self) -> str:
        return self.name

    def rivals(self) -> models.QuerySet:
        return super().rivals().filter(name=self.name)

    def faults(self) -> list[str]:
        if self.supersedes and self.supersedes.name != self.name:
            return ["訂正の対象と同じ名前にしてください。"]
        return []

    def subject_id(self) -> int | None:
        return self.pk


class TaxRate(Publishable):
    effective_date = models.DateField("施行日")
    percent = bounded("税率（%）", 0, 100)
    transition_last_date = models.DateField(
        "経過措置の最終日",
        help_text="施行日より前から続く契約は、この日までの検針に旧税率を使います。",
        **OPTIONAL,
    )

    class Meta(Publishable.Meta):
        verbose_name = verbose_name_plural = "消費税率"

    def __str__(self) -> str:
        return f"消費税率 {self.percent}%（{formats.day(self.effective_date)}から）"

    def clean(self) -> None:
        if (
            self.transition_last_date
            and self.effective_date
            and self.transition_last_date < self.effective_date
        ):
            raise ValidationError({"transition_last_date": "施行日より前にはできません。"})

    def rivals(self) -> models.QuerySet:
        return TaxRate.objects.filter(effective_date=self.effective_date)

    def announce(self) -> None:
        first = min(row.effective_date for row in (self, self.supersedes) if row)
        Change.objects.create(topic=topics.TAX, first_date=first, description=f"「{self}」の公開")


class TradeStatistic(models.Model):
    """One calendar month's imports, from the Ministry of Finance's trade statistics (貿易統計)."""

    month = MonthField("統計の月", unique=True)
    lng_quantity = _figure("LNG 数量（t）")
    lng_value = _figure("LNG 価額（千円）")
    lpg_quantity = _figure("LPG 数量（t）", **OPTIONAL)
    lpg_value = _figure("LPG 価額（千円）", **OPTIONAL)
    crude_quantity = _figure("原油 数量（kl）", **OPTIONAL)
    crude_value = _figure("原油 価額（千円）", **OPTIONAL)
    coal_quantity = _figure("石炭 数量（t）", **OPTIONAL)
    coal_value = _figure("石炭 価額（千円）", **OPTIONAL)

    class Meta:
        verbose_name = verbose_name_plural = "貿易統計"

    def __str__(self) -> str:
        return f"貿易統計 {formats.month(self.month)}"

    def clean(self) -> None:
        for fuel in FUELS:
            quantity, value = getattr(self, f"{fuel}_quantity"), getattr(self, f"{fuel}_value")
            if bool(quantity) != bool(value):
                raise ValidationError({f"{fuel}_value": "数量と価額は、両方を入力してください。"})
            if quantity and not LOWEST_PRICE <= value * 1000 // quantity <= HIGHEST_PRICE:
                price = f"{value * 1000 // quantity:,}"
                raise ValidationError({f"{fuel}_value": f"単価が {price} 円になります。価額は千円単位です。"})
