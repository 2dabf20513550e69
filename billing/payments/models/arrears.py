from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from billing.contracts.models import Contract


class ReminderStep(models.Model):
    days = models.PositiveSmallIntegerField(
        "支払期日の何日後に送るか", unique=True, validators=[MinValueValidator(1), MaxValueValidator(3650)]
    )
    message = models.TextField(
        "添える文", blank=True, max_length=1000, help_text="未払いの額と期日の後に載せます。"
    )

    class Meta:
        verbose_name = verbose_name_plural = "督促の設定"
        ordering = ["days"]

    def __str__(self) -> str:
        return f"支払期日の {self.days} 日後の督促"


class Reminder(models.Model):
    """That a debt was in a reminder. The debts of one contract and day share a notice."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="reminders")
    entry_id = models.BigIntegerField()  # of the ledger entry that made the debt
    days = models.PositiveSmallIntegerField()
    date = models.DateField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["entry_id", "days"], name="one_reminder_a_step")]

    def __str__(self) -> str:
        return f"{self.contract_id} {self.date}"


class Arrear(models.Model):
    """What a contract has overdue, by age. The daily job and each payment bring it up to date."""

    AGES = ("to_30", "to_60", "to_90", "over_90")

    contract = models.OneToOneField(
        Contract, models.PROTECT, primary_key=True, related_name="arrear", verbose_name="契約"
    )
    due_date = models.DateField("最も古い期日", db_index=True)
    to_30 = models.BigIntegerField("30 日以内")
    to_60 = models.BigIntegerField("31〜60 日")
    to_90 = models.BigIntegerField("61〜90 日")
    over_90 = models.BigIntegerField("91 日以上")
    note = models.CharField("対応のメモ", max_length=300, blank=True)
    review_date = models.DateField("次に確認する日", null=True, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "未収"
        default_permissions = ("view", "change")

    def __str__(self) -> str:
        return f"{self.contract} の未収"

    @property
    def total(self) -> int:
        return sum(getattr(self, age) for age in self.AGES)
