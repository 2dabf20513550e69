from django.db import models
from django.utils import timezone

from core.db.fields import CodeField


class ApiToken(models.Model):
    """Acts as its owner in the API until it expires or is revoked. Only its hash is kept."""

    user = models.ForeignKey("core.User", models.PROTECT, related_name="tokens", verbose_name="アカウント")
    name = models.CharField("用途", max_length=100)
    digest = CodeField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField("作成日時", default=timezone.now)
    expires_at = models.DateTimeField("有効期限", null=True)  # a customer's token has none
    warned = models.BooleanField(default=False, editable=False)  # that it is about to expire
    with_second_factor = models.BooleanField(default=False, editable=False)
    revoked_at = models.DateTimeField("無効にした日時", null=True)

    class Meta:
        verbose_name = verbose_name_plural = "API トークン"

    def __str__(self) -> str:
        return f"{self.name} ({self.user})"
