from collections.abc import Sequence
from datetime import date
from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from core.db.fields import CodeField
from core.db.guards import Guard
from tariffs.disclosures.models import Copy, DisclosureVersion
from tariffs.models import TariffVersion

_FIXED = ("key", "reason", "recipient", "details", "content", "held", "on_paper")
_SET_ONCE = (
    "version_id",
    "copy_id",
    "contract_id",
    "day",
    "leave_until",
    "delivered_date",
    "acknowledged_at",
)
_CHANGED = " OR ".join(
    [
        *(f"NEW.{name} <> OLD.{name}" for name in _FIXED),
        *(
            f"(OLD.{name} IS NOT NULL AND (NEW.{name} IS NULL OR NEW.{name} <> OLD.{name}))"
            for name in _SET_ONCE
        ),
        "(OLD.posted_to <> '' AND NEW.posted_to <> OLD.posted_to)",
    ]
)


class DeliveryQuerySet(models.QuerySet):
    def held(self) -> Self:
        """Still owed. Nobody is told of terms under which they will never be supplied."""
        ends_first = models.Q(contract__end_date__lte=models.F("day"))
        return (
            self.filter(delivered_date=None)
            .exclude(held="")
            .exclude(contract__ending=Contract.Ending.COOLING_OFF)
            .exclude(ends_first & ~models.Q(reason=Delivery.Reason.SUCCESSION))
        )

    def undelivered(self) -> Self:
        return self.filter(delivered_date=None, withdrawn_date=None)

    def for_post(self, keys: Sequence[str]) -> Self:
        contracts = models.Prefetch("contract", Contract.objects.for_post())
        return self.filter(key__in=keys, withdrawn_date=None).prefetch_related(contracts)

    def free_to_leave(self, asked: date) -> Self:
        """Notices of a change for the worse, over which one who asks on that day leaves without penalty."""
        return self.filter(leave_until__gte=asked)


class Delivery(models.Model):
    """Proof that someone was given a document: `details` about their own contract, and the `copy`.

    One that is `held` has not gone, and is written again when its document is complete.
    """

    class Reason(models.TextChoices):
        APPLICATION = "application", _("お申込み前の重要事項のご説明")
        CONTRACT = "contract", _("ご契約内容のお知らせ")
        CHANGE = "change", _("ご契約内容の変更のお知らせ")
        RENEWAL_AHEAD = "renewal_ahead", _("契約更新のご案内")
        RENEWAL = "renewal", _("契約更新のお知らせ")
        TWO_YEAR_AHEAD = "two_year_ahead", _("2年契約割引の更新のご案内")
        TWO_YEAR = "two_year", _("2年契約割引の更新のお知らせ")
        REVISION = "revision", _("重要事項の改定のお知らせ")
        RATES = "rates", _("料金の改定のお知らせ")
        NOTICE = "notice", _("ご契約についてのお知らせ")
        SUPPLY = "supply", _("供給の停止・再開のお知らせ")
        END = "end", _("解約のお知らせ")
        CORRECTION = "correction", _("訂正のお知らせとお詫び")
        TERMINATION = "termination", _("ご契約の解除の予告")
        REPRIEVE = "reprieve", _("解除の予告の取消のお知らせ")
        ACKNOWLEDGEMENT = "acknowledgement", _("お手続きの受付のお知らせ")
        SUCCESSION = "succession", _("ご契約名義の変更のお知らせ")

    class Channel(models.TextChoices):
        WEB = "web", _("画面")
        EMAIL = "email", _("メール")
        PAPER = "paper", _("郵送")

    # The whole document goes with these. A renewal changes nothing, so its own items are enough.
    WITH_DOCUMENT = (
        Reason.APPLICATION,
        Reason.CONTRACT,
        Reason.CHANGE,
        Reason.REVISION,
        Reason.RATES,
        Reason.NOTICE,
        Reason.SUCCESSION,
    )

    key = CodeField(max_length=90, unique=True, editable=False)  # names the event, so it is sent once
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="deliveries", verbose_name="契約"
    )
    recipient = models.CharField("交付先", max_length=600)
    reason = models.CharField("交付の理由", max_length=15, choices=Reason)
    version = models.ForeignKey(
        DisclosureVersion,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name="書面の版",
        db_index=False,
    )
    copy = models.ForeignKey(Copy, models.PROTECT, null=True, related_name="+", db_index=False)
    details = models.JSONField("契約ごとの内容", default=list)  # [label, value] pairs
    content = models.JSONField(default=list)  # blocks that open it, such as old against new
    day = models.DateField(null=True)  # whose text and rates it shows
    held = models.TextField("保留の理由", default="")
    leave_until = models.DateField("違約金なしで解約を申し出られる期限", null=True)
    channel = models.CharField("方法", max_length=5, choices=Channel)
    on_paper = models.BooleanField("郵送が必須", default=False)  # whatever the customer has agreed to
    posted_to = models.CharField("郵送先", max_length=300, default="")
    created_at = models.DateTimeField("作成日時", default=timezone.now)
    delivered_date = models.DateField("交付日", null=True)
    withdrawn_date = models.DateField("投函前に取り消した日", null=True)
    acknowledged_at = models.DateTimeField("お客さまが確認した日時", null=True)
    acknowledged_by = models.ForeignKey(
        "core.User",
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name="確認したアカウント",
        db_index=False,
    )

    objects = DeliveryQuerySet.as_manager()

    guards = (
        Guard("kept", "a delivery can never be deleted", ("DELETE",)),
        Guard(
            "fixed", "what was delivered can never be changed", ("UPDATE",), f"OLD.held = '' AND ({_CHANGED})"
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = "書面の交付"
        default_permissions = ("view", "add")
        indexes = [
            models.Index(fields=["id"], condition=models.Q(delivered_date=None), name="delivery_waiting")
        ]

    def __str__(self) -> str:
        return str(self.get_reason_display())

    @property
    def needs_reading(self) -> bool:
        return self.reason in self.WITH_DOCUMENT

    @property
    def is_still_held(self) -> bool:
        return Delivery.objects.held().filter(pk=self.pk).exists()


class Announcement(models.Model):
    """A published text or tariff that everyone it affects has been told of."""

    disclosure_version = models.OneToOneField(
        DisclosureVersion, models.PROTECT, null=True, related_name="announcement"
    )
    tariff_version = models.OneToOneField(
        TariffVersion, models.PROTECT, null=True, related_name="announcement"
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.disclosure_version or self.tariff_version)
