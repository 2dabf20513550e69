from datetime import date

from django.db import models
from django.utils import timezone

from core import formats
from core.dates import add_months
from core.db.fields import MonthField
from core.db.guards import Guard


class ClosedMonth(models.Model):
    """A month whose report is final. So is every month before it."""

    month = MonthField("月", unique=True)
    # The report as it then stood. A month that an upgrade closed has none, unless it had been exported.
    job = models.ForeignKey("core.Job", models.PROTECT, null=True, related_name="+", verbose_name="会計報告")
    last_entry_id = models.BigIntegerField(editable=False)  # no later ledger entry may belong to the month
    closed_at = models.DateTimeField("締めた日時", default=timezone.now)
    actor = models.CharField("操作者", max_length=300)

    guards = (Guard("kept", "a closed month can never be opened", ("DELETE",)),)

    class Meta:
        verbose_name = verbose_name_plural = "月の締め"
        default_permissions = ("view", "add")
        permissions = [("run_accounts", "会計報告を集計できる")]

    def __str__(self) -> str:
        return f"{formats.month(self.month)}の締め"

    @classmethod
    def first_open_day(cls) -> date:
        latest = cls.objects.order_by("month").last()
        return add_months(latest.month, 1) if latest else date.min
