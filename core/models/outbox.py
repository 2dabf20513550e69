from typing import Any

from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from core.db.fields import CodeField

SECRET = "secret"  # the name, in a message's context, of a link or code that opens a login


class Cause(models.TextChoices):
    """Why mail did not go."""

    NO_ADDRESS = "no_address", "メールアドレスが登録されていません。"
    BAD_ADDRESS = "bad_address", "このメールアドレスは存在しないか、形が正しくありません。"
    MAILBOX = "mailbox", "容量の超過などにより、宛先が受け取れない状態です。"
    REFUSED = "refused", "メールサーバーが受け付けませんでした。"
    UNWRITABLE = "unwritable", "メールの本文を作れませんでした。"
    EXPIRED = "expired", "送る前に、リンクやコードの期限が過ぎました。"
    FILED = "filed", "試用中のため送信せず、データフォルダーの mail/ に保存しました。"
    NO_RELAY = "no_relay", "メールサーバー（EMAIL_URL）が設定されていません。"
    UNREACHABLE = "unreachable", "メールサーバーにつながらないか、接続が切れました。"
    INSECURE = "insecure", "メールサーバーの証明書を確認できないか、暗号化の方式が合いません。"
    LOGIN = "login", "メールサーバーにログインできません。"
    RELAY = "relay", "メールサーバーが、設定や送信数の上限などを理由に、送信を断っています。"


class OutboxMessage(models.Model):
    """A notice, queued in the transaction that causes it and delivered later, at least once."""

    class State(models.TextChoices):
        QUEUED = "queued", "送信待ち"
        SENT = "sent", "送信済み"
        PAPER = "paper", "郵送に切替"
        REJECTED = "rejected", "不達（要対応）"  # no letter stands in for it, so it waits for staff
        DISMISSED = "dismissed", "不達（対応済み）"
        UNNEEDED = "unneeded", "送信不要"
        NO_ADDRESS = "no_address", "宛先なし"  # only version 0.1.0 wrote it

    key = CodeField("キー", max_length=100, primary_key=True)  # names the event, so it is queued once
    template = models.CharField("種類", max_length=50)
    recipient = models.EmailField("宛先", blank=True)
    language = models.CharField("言語", max_length=5, default="ja")
    context = models.JSONField("差し込む値", default=dict)
    state = models.CharField("状態", max_length=10, choices=State, default=State.QUEUED)
    queued_at = models.DateTimeField("登録日時", default=timezone.now)
    next_try_at = models.DateTimeField("次の送信予定", default=timezone.now)
    attempts = models.PositiveIntegerField("試行回数", default=0)  # but for those that the relay spoiled
    refused_since = models.DateTimeField(null=True)
    resends = models.PositiveIntegerField("再送回数", db_default=0, default=0)
    sent_at = models.DateTimeField("送信日時", null=True)
    cause = models.CharField("原因", max_length=12, choices=Cause, blank=True, db_default="", default="")
    error = models.TextField("エラー", blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "送信メール"
        indexes = [
            models.Index(fields=["next_try_at"], condition=models.Q(state="queued"), name="outbox_queued"),
            models.Index(fields=["queued_at"], condition=models.Q(state="rejected"), name="outbox_rejected"),
            models.Index(fields=["queued_at"], name="outbox_latest"),
            models.Index(Lower("recipient"), name="outbox_recipient"),
        ]

    def __str__(self) -> str:
        return self.key

    @property
    def event(self) -> str:
        """The key without the kind that it starts with."""
        return self.key.partition(":")[2]

    @property
    def has_secret(self) -> bool:
        """Still true once the secret is erased."""
        return SECRET in self.context

    @property
    def state_label(self) -> str:
        return "ファイルに保存（未送信）" if self.cause == Cause.FILED else self.get_state_display()

    def context_without_secret(self, instead: str = "") -> dict[str, Any]:
        return {**self.context, SECRET: instead} if self.has_secret else self.context


class MailRelay(models.Model):
    """The one row that says how the mail server has been answering."""

    accepted_at = models.DateTimeField(null=True)  # when it last took a message
    doubted = models.JSONField(default=list)  # addresses that it has refused since, for no clear reason
    failing_since = models.DateTimeField(null=True)
    next_try_at = models.DateTimeField(null=True)
    cause = models.CharField(max_length=12, choices=Cause, blank=True)
    error = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return "メールサーバー"
