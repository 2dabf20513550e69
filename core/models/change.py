from datetime import date

from django.db import models
from django.utils import timezone


class Change(models.Model):
    """A fact changed for some dates. The app that owns it writes this, and apps above read it."""

    topic = models.CharField("種類", max_length=30)
    subject_id = models.BigIntegerField("対象のID", null=True)
    first_date = models.DateField("影響する最初の日", default=date.min)
    last_date = models.DateField("影響する最後の日", default=date.max)
    description = models.CharField("内容", max_length=300)
    recorded_at = models.DateTimeField("日時", default=timezone.now)
    handled_at = models.DateTimeField("反映日時", null=True)

    class Meta:
        verbose_name = verbose_name_plural = "変更通知"
        indexes = [
            models.Index(fields=["id"], condition=models.Q(handled_at=None), name="change_unhandled"),
            models.Index(fields=["topic", "id"], name="change_by_topic"),
        ]

    def __str__(self) -> str:
        return self.description
