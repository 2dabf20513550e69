from django.db import models
from django.utils import timezone

from core.db.fields import CodeField


class OutboxMessage(models.Model):
    """A notice, queued in the transaction that causes it and delivered later, at least once."""

    class State(models.TextChoices):
        QUEUED = "queued", "送信待ち"
        SENT = "sent", "送信済み"
        NO_ADDRESS = "no_address", "宛先なし"
        REJECTED = "rejected", "宛先エラー"
        UNNEEDED = "unneeded", "送信不要"

    key = CodeField("キー", max_length=100, primary_key=True)  # names the event, so it is queued once
    template = models.CharField("種類", max_length=50)
    recipient = models.EmailField("宛先", blank=True)
    language = models.CharField("言語", max_length=5, default="ja")
    context = models.JSONField("差し込む値", default=dict)
    state = models.CharField("状態", max_length=10, choices=State, default=State.QUEUED)
    queued_at = models.DateTimeField("登録日時", default=timezone.now)
    next_try_at = models.DateTimeField("次の送信予定", default=timezone.now)
    attempts = models.PositiveIntegerField("試行回数", default=0)
    sent_at = models.DateTimeField("送信日時", null=True)
    error = models.TextField("エラー", blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "送信メール"
        indexes = [
            models.Index(fields=["next_try_at"], condition=models.Q(state="queued"), name="outbox_queued")
        ]

    def __str__(self) -> str:
        return self.key
