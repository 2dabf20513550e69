from django.db import models
from django.utils import timezone


class Heartbeat(models.Model):
    """Its one row says when the scheduler was last at work."""

    at = models.DateTimeField("日時")

    class Meta:
        verbose_name = verbose_name_plural = "定期処理の稼働記録"
        default_permissions = ()

    def __str__(self) -> str:
        return self.at.isoformat()


class FailingChore(models.Model):
    """A chore that has failed each time since then."""

    name = models.CharField("処理", max_length=200, primary_key=True)
    since = models.DateTimeField("最初の失敗", default=timezone.now)

    class Meta:
        verbose_name = verbose_name_plural = "失敗している定期処理"
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
