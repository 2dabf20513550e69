from django.db import models
from django.utils import timezone

from core.transitions import Transition


class Job(models.Model):
    """Background work. Its whole state is here and in its chunks; the broker carries only ids."""

    class State(models.TextChoices):
        RUNNING = "running", "実行中"
        DONE = "done", "完了"
        CANCELLED = "cancelled", "中止"
        FAILED = "failed", "失敗"

    FINISH = Transition([State.RUNNING], State.DONE)
    FAIL = Transition([State.RUNNING], State.FAILED)
    CANCEL = Transition([State.RUNNING, State.FAILED], State.CANCELLED)
    RESUME = Transition([State.CANCELLED, State.FAILED], State.RUNNING)

    kind = models.CharField("種類", max_length=30)
    title = models.CharField("内容", max_length=300)
    params = models.JSONField("条件", default=dict)
    state = models.CharField("状態", max_length=10, choices=State, default=State.RUNNING, db_index=True)
    actor = models.CharField("実行者", max_length=300)
    user = models.ForeignKey("core.User", models.PROTECT, null=True, verbose_name="アカウント")
    started_at = models.DateTimeField("開始日時", default=timezone.now)
    resumed_at = models.DateTimeField("再開日時", null=True)
    finished_at = models.DateTimeField("終了日時", null=True)

    class Meta:
        verbose_name = verbose_name_plural = "実行の履歴"

    def __str__(self) -> str:
        return self.title


class Chunk(models.Model):
    """A part of a job, done in one transaction by whoever holds its lease."""

    class State(models.TextChoices):
        OPEN = "open", "未処理"
        DONE = "done", "完了"
        FAILED = "failed", "失敗"

    job = models.ForeignKey(Job, models.CASCADE, related_name="chunks", verbose_name="ジョブ")
    params = models.JSONField("範囲", default=dict)
    state = models.CharField("状態", max_length=10, choices=State, default=State.OPEN)
    attempts = models.PositiveIntegerField("試行回数", default=0)
    leased_until = models.DateTimeField("担当期限", null=True)
    finished_at = models.DateTimeField("終了日時", null=True)
    counts = models.JSONField("件数", default=dict)
    notes = models.JSONField("メモ", default=list)
    error = models.TextField("エラー", blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "処理単位"

    def __str__(self) -> str:
        return f"#{self.pk}"
