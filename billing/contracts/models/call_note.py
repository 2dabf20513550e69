from django.db import models
from django.utils import timezone

from billing.contracts.models.customer import Customer
from core.db.guards import Guard


class CallNote(models.Model):
    """What was said on the phone. A mistake is put right by a further note. Erasing a person blanks it."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="call_notes", verbose_name="お客さま")
    written_at = models.DateTimeField("記録日時", default=timezone.now)
    author = models.CharField("担当者", max_length=300)
    text = models.TextField("内容")

    guards = (
        Guard("kept", "a call note can never be deleted", ("DELETE",)),
        Guard(
            "fixed",
            "a call note can be blanked but never changed",
            ("UPDATE",),
            "NEW.text <> '' OR NEW.author <> OLD.author OR NEW.written_at <> OLD.written_at"
            " OR NEW.customer_id <> OLD.customer_id",
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = "通話メモ"
        default_permissions = ("add",)

    def __str__(self) -> str:
        return f"通話メモ No.{self.pk}"
