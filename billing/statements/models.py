from datetime import date
from functools import cached_property

from django.db import models
from django.utils import timezone

from billing.contracts.models import Contract
from billing.ledger.models import BILL_NUMBER_LENGTH
from billing.statements import document, parties, returns
from billing.statements.constraints import NoOverlapInForce
from core.dates import Period
from core.db.fields import CodeField, MonthField, UsageField
from core.db.guards import Guard, append_only


def bill_number(contract_number: str, reading_date: date) -> str:
    """Numbers are derived, so there is no counter to lock and no second number for one period."""
    return f"{contract_number}-{reading_date.isoformat().replace('-', '')}"


class Basis(models.Model):
    """A copy of the issuer, rates and prices behind a statement. Statements with the same ones share it."""

    digest = CodeField(max_length=32, primary_key=True)
    content = models.TextField()  # JSON of a `document.Basis`

    guards = (append_only("the basis of a statement"),)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.digest


class Bill(models.Model):
    """A billed period, which points to its latest statement. Payments attach here, not to a revision."""

    number = CodeField("請求番号", max_length=BILL_NUMBER_LENGTH, primary_key=True)
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="bills", verbose_name="契約", db_index=False
    )
    statement = models.ForeignKey(
        "Statement", models.PROTECT, related_name="+", verbose_name="最新の明細", db_index=False
    )
    in_force = models.BooleanField("有効", default=True)
    is_final = models.BooleanField("解約時の請求", default=False)
    month = MonthField("請求月")
    reading_date = models.DateField("検針日")  # for a bill without a period, the day of issue
    start_date = models.DateField("期間の初日", null=True)
    end_date = models.DateField("期間の末日の翌日", null=True)
    usage = UsageField("使用量", null=True)
    carried_discount = models.PositiveIntegerField("翌月へ繰り越す割引", default=0)
    review = models.CharField("再計算が必要な理由", max_length=300, blank=True)

    guards = (
        Guard("kept", "a bill can never be deleted", ("DELETE",)),
        Guard(
            "overlap",
            "a day of a contract cannot be on two statements in force",
            ("INSERT", "UPDATE"),
            "NEW.in_force AND EXISTS (SELECT 1 FROM statements_bill b WHERE b.contract_id = NEW.contract_id"
            " AND b.in_force AND b.number <> NEW.number"
            " AND b.start_date < NEW.end_date AND NEW.start_date < b.end_date)",
            sqlite_only=True,
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = "請求"
        default_permissions = ("view",)
        permissions = [
            ("run_bills", "請求を実行できる"),
            ("recalculate_bills", "再計算できる"),
            ("cancel_bills", "請求を取り消せる"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(start_date=None, end_date=None)
                | models.Q(
                    start_date__isnull=False, end_date__isnull=False, start_date__lt=models.F("end_date")
                ),
                name="bill_has_days_or_no_period",
            ),
            NoOverlapInForce(name="no_day_billed_twice"),
        ]
        indexes = [
            models.Index(fields=["contract", "reading_date"], name="bill_by_contract"),
            models.Index(fields=["month"], name="bill_by_month"),
            models.Index(fields=["contract"], condition=models.Q(in_force=False), name="bill_cancelled"),
            models.Index(fields=["month"], condition=~models.Q(review=""), name="bill_to_review"),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def period(self) -> Period | None:
        return Period(self.start_date, self.end_date) if self.start_date and self.end_date else None


class Statement(models.Model):
    """One revision of a bill, exactly as issued."""

    class Dating(models.TextChoices):
        """How it came by its due date. It is empty on the statements of version 0.1.0."""

        TERMS = "terms", "約款どおり"
        EXTENDED = "extended", "発行が遅れたため、発行日から数えた"
        KEPT = "kept", "担当者の指定で、約款どおりのまま"
        INHERITED = "inherited", "訂正前の請求から引き継いだ"

    number = CodeField("明細番号", max_length=BILL_NUMBER_LENGTH + 6, primary_key=True)
    bill = models.ForeignKey(
        Bill, models.PROTECT, related_name="revisions", verbose_name="請求", db_index=False
    )
    revision = models.PositiveSmallIntegerField("版")
    previous = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name="前の版", db_index=False
    )
    cancels = models.BooleanField("取消", default=False)
    # A corrected invoice: the revision before, but for its issuer or addressee. It has no ledger entry.
    parties_only = models.BooleanField("修正インボイス", default=False)
    month = MonthField("請求月")
    total = models.BigIntegerField("請求額（円）")
    tax = models.BigIntegerField("うち消費税（円）")
    late_charge = models.BigIntegerField("うち延滞利息・遅収加算額（円）", default=0)
    due_date = models.DateField("支払期日", null=True)
    increase_due_date = models.DateField("増えた額の支払期日", null=True)
    dating = models.CharField("支払期日の決め方", max_length=9, choices=Dating, blank=True)
    issued_date = models.DateField("発行日")
    author = models.CharField("発行者", max_length=300)
    reason = models.TextField("訂正・取消の理由", blank=True)
    basis = models.ForeignKey(Basis, models.PROTECT, related_name="+", db_index=False)
    inputs = models.TextField()  # JSON of a `document.Inputs`
    result = models.TextField()  # JSON of a `Rating`: the lines, their workings and the taxes

    guards = (append_only("an issued statement"),)

    class Meta:
        verbose_name = verbose_name_plural = "明細"
        constraints = [
            models.UniqueConstraint(fields=["bill", "revision"], name="one_revision_once"),
            models.CheckConstraint(
                condition=models.Q(revision=1, previous=None)
                | (models.Q(revision__gt=1, previous__isnull=False) & ~models.Q(reason="")),
                name="revision_has_previous_and_reason",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def replaced_bills(self) -> list[str]:
        """For a new bill, the numbers of those whose days it took."""
        if self.revision > 1 or not self.reason:
            return []
        return list(self.replacements.order_by("original").values_list("original", flat=True))

    @cached_property
    def document(self) -> document.Document:
        return document.read(self.basis.content, self.inputs, self.result)

    @cached_property
    def corrected(self) -> list[parties.Corrected]:
        """What a corrected invoice corrects."""
        if not (self.parties_only and self.previous):
            return []
        return parties.corrected(self.previous.document, self.document)

    @cached_property
    def returned(self) -> returns.Returned | None:
        """What a cancellation or a downward correction takes back."""
        before = self.previous
        while self.cancels and before and before.cancels:  # this one corrects a cancellation's parties
            before = before.previous
        if before is None or not (self.cancels or self.total < before.total):
            return None
        total, taxes = (
            before.total - self.total,
            returns.taxes_returned(before.document.rating, self.document.rating),
        )
        return returns.Returned(
            total=total,
            tax=before.tax - self.tax,
            taxes=taxes,
            untaxed=total - sum(each.total_incl_tax for each in taxes),
            number=before.number,
            issued_date=before.issued_date,
            period=before.document.period,
        )


class Replacement(models.Model):
    """That a statement took days from another bill, because a reading date or a contract's dates changed."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="replacements", db_index=False)
    original = models.ForeignKey(Bill, models.PROTECT, related_name="replacements")

    guards = (append_only("the link between a bill and its replacement"),)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["statement", "original"], name="one_replacement_once")]

    def __str__(self) -> str:
        return f"{self.original_id} → {self.statement_id}"


class Waiver(models.Model):
    """That a recalculation found a statement too low, and the retailer chose not to charge the rest."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="waivers", verbose_name="明細")
    amount = models.BigIntegerField("免除した額（円）")
    date = models.DateField("免除した日")
    reason = models.TextField("理由")
    author = models.CharField("操作者", max_length=300)

    guards = (append_only("a waiver"),)

    class Meta:
        verbose_name = verbose_name_plural = "免除した増額"
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.statement_id} の増額の免除"


class PastBill(models.Model):
    """A month that an earlier system billed. It is in no ledger, and a `Bill` of that month outranks it."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="past_bills", verbose_name="契約", db_index=False
    )
    month = MonthField("請求月")
    usage = UsageField("使用量")
    total = models.BigIntegerField("請求額（円）", null=True)
    from_date = models.DateField("前回検針日", null=True)
    to_date = models.DateField("検針日", null=True)
    bands = models.JSONField("時間帯別使用量", default=dict)  # decimals as text, by a band's code or name

    class Meta:
        verbose_name = verbose_name_plural = "過去の請求"
        default_permissions = ("add", "change")
        constraints = [models.UniqueConstraint(fields=["contract", "month"], name="one_past_bill_a_month")]

    def __str__(self) -> str:
        return f"{self.contract} {self.month:%Y-%m}"


class Hold(models.Model):
    """Why a contract could not be billed. The run that gets past it closes it."""

    class Reason(models.TextChoices):
        MISSING_READING = "missing_reading", "検針値がない"
        MISSING_INTERVALS = "missing_intervals", "30分値が欠けている"
        NEEDS_INTERVALS = "needs_intervals", "時間帯別のプランに 30分値がない"
        READING_DROPPED = "reading_dropped", "指針が前回より小さい"
        HIGH_USAGE = "high_usage", "使用量が多すぎる"
        HANDOVER = "handover", "前後の契約と指針が重なる"
        LONG_PERIOD = "long_period", "期間が長すぎる"
        MISSING_PRICE = "missing_price", "輸入価格がない"
        MISSING_MONTHLY = "missing_monthly", "月ごとの単価がない"
        MISSING_SURCHARGE = "missing_surcharge", "再エネ賦課金がない"
        DRAFT_SUBSIDY = "draft_subsidy", "国の支援が未確定"
        MISSING_TARIFF = "missing_tariff", "料金表がない"
        NEEDS_RECALCULATION = "needs_recalculation", "先に再計算が必要"
        ERROR = "error", "想定外のエラー"

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="holds", verbose_name="契約")
    month = MonthField("請求月")
    reading_date = models.DateField("検針日")
    reason = models.CharField("理由", max_length=20, choices=Reason)
    detail = models.TextField("内容と対処")
    opened_at = models.DateTimeField("保留した日時", default=timezone.now)
    closed_at = models.DateTimeField("解消した日時", null=True)

    class Meta:
        verbose_name = verbose_name_plural = "保留"
        constraints = [
            models.UniqueConstraint(
                fields=["contract"], condition=models.Q(closed_at=None), name="one_open_hold"
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} {self.get_reason_display()}"


class Difference(models.Model):
    """What a recalculation found for one period, or why it could not recalculate a contract."""

    job = models.ForeignKey("core.Job", models.CASCADE, related_name="differences", db_index=False)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+", db_index=False)
    bill_number = CodeField(max_length=BILL_NUMBER_LENGTH, blank=True)
    period_end = models.DateField(null=True)  # the last day, included
    old_total = models.BigIntegerField(null=True)  # None for a period that had no bill
    new_total = models.BigIntegerField(null=True)  # None for a bill that is cancelled
    problem = models.TextField(blank=True)
    waived = models.BigIntegerField(default=0)  # what the bill would have risen by, beyond `new_total`
    left_as_is = models.BooleanField(default=False)  # all of its increase is waived, so nothing is issued
    already_sent = models.TextField(blank=True)  # a warning, if a bank or a provider has a request for it
    corrected = models.TextField(blank=True)  # for a corrected invoice, what it corrects

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["job", "contract", "period_end"], name="difference_by_job")]

    def __str__(self) -> str:
        return self.bill_number

    @property
    def change(self) -> int:
        return (self.new_total or 0) - (self.old_total or 0)


class DryRunRow(models.Model):
    """What a dry run found for one period, or why it passed over a contract. Kept for some days."""

    class Outcome(models.TextChoices):
        BILLED = "billed", "発行する請求"
        HELD = "held", "保留"
        FINAL_WAITS = "final", "翌月分以降になる最終請求"
        SKIPPED = "skipped", "対象外"

    job = models.ForeignKey("core.Job", models.CASCADE, related_name="dry_run_rows", db_index=False)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+", db_index=False)
    outcome = models.CharField(max_length=7, choices=Outcome)
    reason = models.CharField(max_length=20, blank=True)  # for a hold or a skip
    detail = models.TextField(blank=True)
    month = MonthField(null=True)
    period_start = models.DateField(null=True)
    period_end = models.DateField(null=True)  # the last day, included
    usage = UsageField(null=True)
    total = models.BigIntegerField(null=True)
    previous_total = models.BigIntegerField(null=True)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["job", "outcome"], name="dry_run_row_by_job")]

    def __str__(self) -> str:
        return f"{self.contract_id} {self.get_outcome_display()}"
