from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from billing.contracts.models import Contract
from core import formats
from core.db.fields import CodeField, ExactDecimalField, MonthField, UsageField

MAX_DIGITS = 10
NUMBER_LENGTH = 30
WHOLE_USAGE_ONLY = "この契約のプランでは、使用量を整数で入力してください。"


def dial(label: str, **options: Any) -> Any:
    validators = [MinValueValidator(Decimal(0))]
    return ExactDecimalField(
        label, max_digits=MAX_DIGITS + 3, decimal_places=3, validators=validators, **options
    )


class Meter(models.Model):
    """A meter's time on one contract, with its dial at each end."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="meters", verbose_name="契約", db_index=False
    )
    number = CodeField("メーター番号", max_length=NUMBER_LENGTH, db_index=True)
    digits = models.PositiveSmallIntegerField(
        "桁数", validators=[MinValueValidator(1), MaxValueValidator(MAX_DIGITS)]
    )
    multiplier = ExactDecimalField(
        "乗率",
        max_digits=9,
        decimal_places=3,
        default=Decimal(1),
        validators=[MinValueValidator(Decimal("0.001"))],
    )
    installed_date = models.DateField(
        "取付日", null=True, blank=True, help_text="契約の初めからあるメーターは空欄にします。"
    )
    opening_value = dial(
        "開始時の指針",
        null=True,
        blank=True,
        help_text="まだ分からないときは空欄にします。入るまで請求は保留されます。",
    )
    removed_date = models.DateField("取外日", null=True, blank=True)
    removed_value = dial("取外時の指針", null=True, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "メーター"
        constraints = [
            models.UniqueConstraint(fields=["contract", "number"], name="one_meter_once"),
            models.CheckConstraint(
                condition=models.Q(removed_date=None, removed_value=None)
                | models.Q(removed_date__isnull=False, removed_value__isnull=False),
                name="removal_has_date_and_value",
                violation_error_message="取外日と取外時の指針は、両方を入力してください。",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        for name in ("opening_value", "removed_value"):
            if self.digits and (getattr(self, name) or 0) >= 10 ** min(self.digits, MAX_DIGITS):
                raise ValidationError({name: f"{self.digits} 桁のメーターでは表せない値です。"})
        if self.installed_date and self.removed_date and self.removed_date < self.installed_date:
            raise ValidationError({"removed_date": "取付日より前にはできません。"})


class ReadingQuerySet(models.QuerySet):
    def current(self) -> "ReadingQuerySet":
        return self.filter(replaced_at=None)


class Reading(models.Model):
    """A dial value that closes a period. A corrected one stays, marked as replaced."""

    # The meter implies the contract, but a run reads by ranges of contracts and must not join.
    contract = models.ForeignKey(
        Contract, models.DO_NOTHING, verbose_name="契約", db_index=False, db_constraint=False
    )
    meter = models.ForeignKey(Meter, models.PROTECT, verbose_name="メーター", db_index=False)
    date = models.DateField("検針日")
    value = dial("指針")
    month = MonthField("請求月", null=True, blank=True, help_text="検針日の月と違うときだけ入力します。")
    estimated = models.BooleanField("推定", default=False, editable=False)
    recorded_at = models.DateTimeField("登録日時", default=timezone.now, editable=False)
    replaced_at = models.DateTimeField("訂正・取消の日時", null=True, editable=False)

    objects = ReadingQuerySet.as_manager()

    class Meta:
        verbose_name = verbose_name_plural = "検針値"
        constraints = [
            models.UniqueConstraint(
                fields=["meter", "date"], condition=models.Q(replaced_at=None), name="one_reading_a_day"
            ),
            models.CheckConstraint(condition=models.Q(value__gte=0), name="reading_not_negative"),
        ]
        indexes = [models.Index(fields=["contract", "date"], name="reading_by_contract")]

    def __str__(self) -> str:
        return f"{self.contract} {formats.day(self.date)} {formats.number(self.value)}"


class IntervalDay(models.Model):
    """A smart meter's 48 values of a day, before its multiplier. A revised day stays, marked as replaced."""

    contract = models.ForeignKey(
        Contract, models.DO_NOTHING, verbose_name="契約", db_index=False, db_constraint=False
    )
    date = models.DateField("日付")
    slots = models.TextField()  # JSON: each half hour's Wh from 00:00 on, or null
    total = models.BigIntegerField("合計（Wh）")
    missing = models.BigIntegerField(default=0)  # a bit for each slot that has no value, 00:00 lowest
    recorded_at = models.DateTimeField("登録日時", default=timezone.now)
    replaced_at = models.DateTimeField("訂正の日時", null=True)

    class Meta:
        verbose_name = verbose_name_plural = "30分値"
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "date"], condition=models.Q(replaced_at=None), name="one_interval_day"
            )
        ]
        indexes = [
            models.Index(
                fields=["contract"], condition=models.Q(replaced_at__isnull=False), name="interval_replaced"
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} {formats.day(self.date)}"


class Ruling(models.Model):
    """What staff have decided about the period that ends on one reading date."""

    contract = models.ForeignKey(Contract, models.PROTECT, verbose_name="契約", db_index=False)
    date = models.DateField("期間の終わりの検針日")
    accepted_usage = UsageField(
        "確認済みの使用量",
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text="多すぎるとして保留された使用量が正しいときに、その値を入力します。",
    )
    agreed_usage = UsageField(
        "協議で決めた使用量",
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text="メーターの故障などで、指針の差の代わりに使う値です。",
    )
    long_accepted = models.BooleanField("検針が抜けた長い期間を、1 回で請求する", default=False)
    long_by_retailer = models.BooleanField("当社の都合で長くなった期間なので、日割りしない", default=False)
    reason = models.TextField("理由")

    class Meta:
        verbose_name = verbose_name_plural = "使用量の確認・協議"
        constraints = [models.UniqueConstraint(fields=["contract", "date"], name="one_ruling_a_period")]

    def __str__(self) -> str:
        return f"{self.contract} {formats.day(self.date)}"

    def clean(self) -> None:
        for name in ("accepted_usage", "agreed_usage"):
            has_tenths = isinstance(usage := getattr(self, name), Decimal) and usage != usage.to_integral()
            if has_tenths and self.contract_id and self.date and not self._usage_places():
                raise ValidationError({name: WHOLE_USAGE_ONLY})

    def _usage_places(self) -> int:
        return self.contract.plan_on(self.date).plan.usage_places

    @property
    def allows_long(self) -> bool:
        return self.long_accepted or self.long_by_retailer
