from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from core.db.fields import CodeField
from core.db.guards import append_only


class AuditEntry(models.Model):
    """Who changed what, when, from what, and why."""

    recorded_at = models.DateTimeField("日時", default=timezone.now)
    actor = CodeField("操作者", max_length=300, db_index=True)
    user = models.ForeignKey("core.User", models.PROTECT, null=True, verbose_name="アカウント")
    action = models.CharField("操作", max_length=100)
    subject_type = models.CharField("対象の種類", max_length=100, blank=True)
    subject_id = models.CharField("対象のID", max_length=100, blank=True)
    subject = CodeField("対象", max_length=300, db_index=True)
    changes = models.JSONField("変更内容", default=dict, encoder=DjangoJSONEncoder)  # {label: [old, new]}
    reason = models.TextField("理由", blank=True)

    guards = (append_only("an audit entry"),)

    class Meta:
        verbose_name = verbose_name_plural = "監査ログ"
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.action}：{self.subject}"
