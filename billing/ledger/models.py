from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from core import formats
from core.db.fields import CodeField
from core.db.guards import Guard, append_only

BILL_NUMBER_LENGTH = 60


class LedgerEntry(models.Model):
    """One movement of a contract's balance. A positive amount is owed by the customer.

    Only `posting` writes it.
    """

    class Kind(models.TextChoices):
        OPENING = "opening", _("繰越残高")
        SHOWN = "shown", _("繰越残高のご案内")
        CHARGE = "charge", _("ご請求")
        CORRECTION = "correction", _("訂正")
        CANCELLATION = "cancellation", _("取消")
        PAYMENT = "payment", _("お支払い")
        REVERSAL = "reversal", _("お支払いの取消")
        ON_TIME = "on_time", _("お支払いを期日内とする")
        MORE_TIME = "more_time", _("お支払期日の延長")
        REFUND = "refund", _("ご返金")
        WRITE_OFF = "write_off", _("請求の免除")

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="entries", verbose_name="契約")
    kind = models.CharField("種類", max_length=12, choices=Kind)
    amount = models.BigIntegerField("金額（円）")
    entry_date = models.DateField("計上日")
    bill_number = CodeField("請求番号", max_length=BILL_NUMBER_LENGTH, blank=True)
    revision = models.PositiveSmallIntegerField("版", null=True)  # of the statement that caused it
    due_date = models.DateField("支払期日", null=True)  # of what this entry adds
    debit_date = models.DateField("振替予定日", null=True)  # likewise, whatever the payment method then was
    # The entries of statements that trade days share a key. Debts pass from those that fall to those that
    # rise, and are not due there before `bill_due_date`.
    handover = CodeField(max_length=BILL_NUMBER_LENGTH + 6, blank=True, editable=False)
    bill_due_date = models.DateField(null=True, editable=False)
    # Of an entry that gives more time by agreement, the yen of the bill that its date is for.
    agreed_amount = models.BigIntegerField(null=True, editable=False)
    # A payment counts from `paid_date`; without one, it is on time whenever it came.
    paid_date = models.DateField("支払日", null=True)
    payment_id = models.BigIntegerField("入金のID", null=True)
    note = models.TextField("摘要", blank=True)
    recorded_at = models.DateTimeField("登録日時", default=timezone.now)

    guards = (append_only("a ledger entry"),)

    class Meta:
        verbose_name = verbose_name_plural = "元帳"
        constraints = [
            models.UniqueConstraint(
                fields=["bill_number", "revision"],
                condition=models.Q(revision__isnull=False),
                name="one_entry_a_statement",
            )
        ]
        indexes = [
            models.Index(fields=["entry_date"], name="entry_by_date"),
            # The bill run adds nothing to it, and finds the opening balances without reading whole ledgers.
            models.Index(fields=["contract"], condition=models.Q(kind="opening"), name="entry_opening"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {formats.yen(self.amount)}"


class PendingItem(models.Model):
    """Money that is not usage. It waits until one bill claims it, and stays with that bill's revisions."""

    class Kind(models.TextChoices):
        CONSTRUCTION = "construction", _("工事費")
        METER_TEST = "meter_test", _("メーター検査料")
        PENALTY = "penalty", _("違約金")
        SHORT_TERM = "settlement", _("精算金")
        GOODWILL = "goodwill", _("お詫びの値引き")
        OTHER = "other", _("その他")
        INTEREST = "interest", _("延滞利息")
        LATE_CHARGE = "late_charge", _("遅収加算額")
        WAIVER = "waiver", _("訂正による増額の免除")
        SLIP_FEE = "slip_fee", _("振込用紙の発行手数料")

    BY_HAND = (Kind.CONSTRUCTION, Kind.METER_TEST, Kind.PENALTY, Kind.SHORT_TERM, Kind.GOODWILL, Kind.OTHER)
    LATE_KINDS = (Kind.INTEREST, Kind.LATE_CHARGE)

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="items", verbose_name="契約")
    kind = models.CharField("種類", max_length=15, choices=Kind)
    amount = models.BigIntegerField("金額（円・税込）", help_text="値引きは負の数で入力します。")
    taxable = models.BooleanField("消費税の対象", default=True)
    description = models.CharField("明細に載せる説明", max_length=200, blank=True)
    workings = models.JSONField(default=dict, editable=False)
    reason = models.TextField("理由")
    # For interest, a late charge or their return, the bill that was paid late.
    about_bill = CodeField(max_length=BILL_NUMBER_LENGTH, blank=True, editable=False)
    created_at = models.DateTimeField("登録日時", default=timezone.now, editable=False)
    bill_number = CodeField("請求番号", max_length=BILL_NUMBER_LENGTH, blank=True, editable=False)

    guards = (
        Guard("kept", "a billed item can never be deleted", ("DELETE",), "OLD.bill_number <> ''"),
        Guard(
            "fixed",
            "a billed item can never be changed",
            ("UPDATE",),
            "OLD.bill_number <> '' AND (NEW.amount <> OLD.amount OR NEW.taxable <> OLD.taxable"
            " OR NEW.kind <> OLD.kind OR NEW.contract_id <> OLD.contract_id)",
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = "一時的な請求・値引き"

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {formats.yen(self.amount)}"
