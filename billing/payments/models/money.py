from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from billing.ledger.models import BILL_NUMBER_LENGTH
from core import formats
from core.db.fields import CodeField
from core.db.guards import Guard, append_only
from core.transitions import Transition

LARGEST_AMOUNT = 9_999_999_999  # all that a bank file can carry


class Payment(models.Model):
    """Money that came in. It reaches the ledger once it is known whose it is."""

    class State(models.TextChoices):
        APPLIED = "applied", "消込済み"
        UNMATCHED = "unmatched", "照合待ち"
        SPLIT = "split", "おまとめに配分済み"
        REVERSED = "reversed", "取消"

    MATCH = Transition([State.UNMATCHED], State.APPLIED)
    SPLIT = Transition([State.UNMATCHED], State.SPLIT)
    REVERSE = Transition([State.APPLIED, State.UNMATCHED, State.SPLIT], State.REVERSED)

    class Method(models.TextChoices):
        TRANSFER = "transfer", _("お振込み・窓口")
        SLIP = "slip", _("振込用紙")
        DEBIT = "debit", _("口座振替")
        CARD = "card", _("クレジットカード")
        SMS = "sms", _("SMS決済")
        BULK = "bulk", _("おまとめ")
        DEPOSIT = "deposit", _("保証金の充当")

    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="payments", verbose_name="契約"
    )
    date = models.DateField("支払日")
    amount = models.BigIntegerField("金額（円）")
    method = models.CharField("方法", max_length=8, choices=Method, default=Method.TRANSFER)
    state = models.CharField("状態", max_length=9, choices=State, default=State.UNMATCHED)
    bill_number = CodeField("請求番号", max_length=BILL_NUMBER_LENGTH, blank=True)
    named = models.CharField("入金に書かれていた番号", max_length=100, blank=True)
    reference = models.CharField("照会番号・摘要", max_length=100, blank=True)
    payer = models.CharField("振込人", max_length=100, blank=True)
    on_time = models.BooleanField("支払日にかかわらず期日内とする", default=False)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="parts", verbose_name="元の入金", db_index=False
    )
    recorded_date = models.DateField("登録日")
    # These two pick the months that report it: its own date, or else the first day that was still open.
    accounting_date = models.DateField("計上日")
    applied_date = models.DateField("消込の計上日", null=True)
    reversed_date = models.DateField("取消日", null=True)
    # Of the file and of the row that brought it, so that neither is counted twice.
    file_digest = CodeField(max_length=32, blank=True, editable=False)
    fingerprint = CodeField(max_length=32, blank=True, editable=False, db_index=True)

    guards = (
        Guard("kept", "a payment can never be deleted", ("DELETE",)),
        Guard(
            "fixed",
            "the amount and date of a payment can never be changed",
            ("UPDATE",),
            "NEW.amount <> OLD.amount OR NEW.date <> OLD.date",
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = "入金"
        default_permissions = ("view", "add", "change")
        permissions = [("adjust_balances", "返金・請求の免除・保証金の出し入れができる")]
        constraints = [models.CheckConstraint(condition=models.Q(amount__gt=0), name="payment_is_positive")]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(state="unmatched"), name="payment_unmatched"),
            models.Index(
                fields=["parent"], condition=models.Q(parent__isnull=False), name="payment_by_parent"
            ),
        ]

    def __str__(self) -> str:
        return f"入金 No.{self.pk} {formats.yen(self.amount)}"


class Deposit(models.Model):
    """A movement of the security (保証金) held for a contract. It pays no bill until staff apply it."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="deposits", verbose_name="契約")
    date = models.DateField("計上日")
    amount = models.BigIntegerField("金額（円）")  # negative when it is returned or applied
    reason = models.TextField("理由")

    guards = (append_only("a movement of a deposit"),)

    class Meta:
        verbose_name = verbose_name_plural = "保証金"
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"保証金 {formats.signed_yen(self.amount)}"
