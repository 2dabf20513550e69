from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import BulkOperator, Contract
from billing.ledger.models import BILL_NUMBER_LENGTH
from billing.payments import banks
from billing.payments.models.money import Payment
from core import formats
from core.db.fields import CodeField
from core.db.guards import Guard
from core.models import Job
from core.tables.cells import CellError
from core.transitions import Transition
from tariffs.models import PaymentMethod, Retailer


class AccountType(models.TextChoices):
    ORDINARY = "1", _("普通")
    CURRENT = "2", _("当座")


def _digits(label: str, count: int, **options: Any) -> Any:
    validators = [RegexValidator(rf"\A[0-9]{{{count}}}\Z", f"半角の数字 {count} 桁で入力してください。")]
    return models.CharField(label, max_length=count, validators=validators, **options)


class Payee(models.Model):
    """How one retailer is paid."""

    retailer = models.OneToOneField(Retailer, models.PROTECT, related_name="payee", verbose_name="小売事業者")
    bank_code = _digits("金融機関コード", 4)
    branch_code = _digits("支店コード", 3)
    account_type = models.CharField(
        "預金種目", max_length=1, choices=AccountType, default=AccountType.ORDINARY
    )
    account_number = _digits("口座番号", 7, help_text="入金を受ける口座です。振込用紙にも載せます。")
    holder = models.CharField("口座名義・委託者名（カナ）", max_length=80)
    originator_code = _digits(
        "委託者コード", 10, blank=True, help_text="口座振替の契約で、金融機関が決める番号です。"
    )
    barcode_company = _digits(
        "コンビニ収納の企業コード",
        6,
        blank=True,
        help_text="「91」に続く 6 桁です。空欄なら、振込用紙にバーコードを載せません。",
    )
    slip_after_failure = models.BooleanField(
        "引落しや決済ができなかったら、振込用紙を無料で送る", default=True
    )

    class Meta:
        verbose_name = verbose_name_plural = "収納の設定"

    def __str__(self) -> str:
        return f"{self.retailer}の収納の設定"

    def clean(self) -> None:
        field = "holder"
        try:
            self.holder = self.holder and banks.bank_kana(self.holder)[:40]
            field = "branch_code" if banks.exists(self.bank_code) else "bank_code"
            banks.branch(self.bank_code, self.branch_code)
        except CellError as error:
            raise ValidationError({field: str(error)}) from None


class Mandate(models.Model):
    """An account to debit. Its details never change; a new mandate replaces it."""

    class State(models.TextChoices):
        WAITING = "waiting", _("確認中")
        ACTIVE = "active", _("ご利用中")
        ENDED = "ended", _("終了")

    CONFIRM = Transition([State.WAITING], State.ACTIVE)
    END = Transition([State.WAITING, State.ACTIVE], State.ENDED)

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="mandates", verbose_name="契約")
    state = models.CharField("状態", max_length=7, choices=State, default=State.ACTIVE)
    bank_code = models.CharField("金融機関コード", max_length=4)
    branch_code = models.CharField("支店コード", max_length=3)
    # As they were when it was registered, since banks merge.
    bank_name = models.CharField("金融機関・支店", max_length=100)
    bank_kana = models.CharField(max_length=15)
    branch_kana = models.CharField(max_length=15)
    account_type = models.CharField("預金種目", max_length=1, choices=AccountType)
    account_number = models.CharField(max_length=7, editable=False)  # not editable, so never in the audit log
    holder = models.CharField("口座名義", max_length=30)
    recorded_date = models.DateField("登録日")
    # It ended with its holder's death or a succession, so no file may bring it back.
    of_former_holder = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = verbose_name_plural = "振替口座"
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "state"],
                condition=~models.Q(state="ended"),
                name="one_mandate_in_each_state",
            )
        ]
        indexes = [models.Index(fields=["id"], condition=models.Q(state="waiting"), name="mandate_waiting")]

    def __str__(self) -> str:
        return f"{self.bank_name} {self.get_account_type_display()} {banks.masked(self.account_number)}"

    @property
    def account(self) -> tuple[str, ...]:
        return self.bank_code, self.branch_code, self.account_type, self.account_number

    @property
    def details(self) -> tuple[str, ...]:
        return *self.account, self.holder


class Batch(models.Model):
    """One file of amounts to collect: for a bank, a payment provider or a building's operator."""

    class State(models.TextChoices):
        MAKING = "making", "作成中"
        INTERRUPTED = "interrupted", "作成を中断"
        UNSENT = "unsent", "未出力"
        SENT = "sent", "結果待ち"
        PARTLY_ANSWERED = "partly_answered", "一部の結果を取込済み"
        ANSWERED = "answered", "結果を取込済み"
        WITHDRAWN = "withdrawn", "取下げ"

    # The other moves come with those of its job and its collections.
    SEND = Transition([State.UNSENT], State.SENT)
    WITHDRAW = Transition([State.INTERRUPTED, State.UNSENT, State.SENT], State.WITHDRAWN)

    key = CodeField(max_length=70, unique=True, editable=False)  # lets a job's chunks share it
    job = models.ForeignKey("core.Job", models.PROTECT, related_name="batches", verbose_name="作成した処理")
    method = models.CharField("方法", max_length=5, choices=PaymentMethod)
    date = models.DateField("振替日・対象の日")
    retailer = models.ForeignKey(Retailer, models.PROTECT, related_name="+", verbose_name="小売事業者")
    operator = models.ForeignKey(
        BulkOperator, models.PROTECT, null=True, related_name="+", verbose_name="一括受電事業者"
    )
    count = models.PositiveIntegerField("件数", default=0)
    total = models.BigIntegerField("合計（円）", default=0)
    withdrawn = models.BooleanField("取下げ", default=False)
    # Until its file is first written, its amounts follow what is owed. From then on they never change.
    sent = models.BooleanField("出力済み", default=False)

    class Meta:
        verbose_name = verbose_name_plural = "請求データ"
        default_permissions = ("view", "add")

    def __str__(self) -> str:
        when = (formats.day if self.method == PaymentMethod.DEBIT else formats.billing_month)(self.date)
        return f"{self.number} {self.get_method_display()} {when}"

    @property
    def number(self) -> str:
        return f"{self.method.upper()}-{self.pk}"

    @property
    def state(self) -> State:
        """Derived, so that it cannot disagree with the job and the collections."""
        if self.withdrawn:
            return self.State.WITHDRAWN
        if self.job.state == Job.State.RUNNING:
            return self.State.MAKING
        if self.job.state != Job.State.DONE:
            return self.State.INTERRUPTED
        if not self.sent:
            return self.State.UNSENT
        answers = [Collection.State.COLLECTED, Collection.State.FAILED]
        if not self.collections.filter(state__in=answers).exists():
            return self.State.SENT
        if self.collections.filter(state=Collection.State.REQUESTED).exists():
            return self.State.PARTLY_ANSWERED
        return self.State.ANSWERED


# A request that was withdrawn, or that the retailer stopped at the bank, may be made again.
_STANDING = ~models.Q(state="withdrawn") & ~models.Q(failure="8")


class CollectionQuerySet(models.QuerySet):
    def standing(self) -> "CollectionQuerySet":
        return self.filter(_STANDING)

    def in_flight(self) -> "CollectionQuerySet":
        return self.filter(state=Collection.State.REQUESTED)

    def still_to_come(self) -> "CollectionQuerySet":
        """Leaves out those whose money was typed in, or came in a file of payments, ahead of the result."""
        same_money = Payment.objects.filter(
            contract=OuterRef("contract"), amount=OuterRef("amount"), state=Payment.State.APPLIED
        )
        on_the_debit_date = Exists(same_money.filter(date=OuterRef("expected_date")))
        # An earlier instalment of the same bill may have had the same amount.
        answered = Collection.objects.filter(contract=OuterRef("contract"), payment=OuterRef("pk"))
        by_the_same_means = Exists(
            same_money.filter(method=OuterRef("batch__method"), bill_number=OuterRef("bill_number")).filter(
                ~Exists(answered)
            )
        )
        return self.in_flight().filter(~by_the_same_means, models.Q(mandate=None) | ~on_the_debit_date)

    def result_missing(self, today: date) -> "CollectionQuerySet":
        return self.still_to_come().filter(expected_date__lt=today)


class Collection(models.Model):
    """One debt in a batch, and what came of it."""

    class State(models.TextChoices):
        REQUESTED = "requested", _("結果待ち")
        COLLECTED = "collected", _("お支払い済み")
        FAILED = "failed", _("お支払いになれませんでした")
        WITHDRAWN = "withdrawn", _("取下げ")

    COLLECT = Transition([State.REQUESTED], State.COLLECTED)
    FAIL = Transition([State.REQUESTED], State.FAILED)
    COLLECT_ON_RETRY = Transition(
        [State.FAILED], State.COLLECTED
    )  # a provider may try again; a bank does not
    WITHDRAW = Transition([State.REQUESTED], State.WITHDRAWN)
    REOPEN = Transition([State.COLLECTED], State.REQUESTED)  # when an operator's payment is reversed

    class Failure(models.TextChoices):
        NO_FUNDS = "1", _("残高不足")
        NO_ACCOUNT = "2", _("口座が見つかりません")
        STOPPED = "3", _("預金者による振替の停止")
        NO_MANDATE = "4", _("口座振替の依頼書がありません")
        STOPPED_BY_US = "8", _("当社による振替の停止")
        OTHER = "9", _("その他")

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="collections")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="collections")
    bill_number = CodeField(max_length=BILL_NUMBER_LENGTH)
    revision = models.PositiveSmallIntegerField()  # of the statement that made the debt
    entry_id = models.BigIntegerField()  # the debt's, which stays when another bill takes it over
    amount = models.BigIntegerField()
    due_date = models.DateField(null=True)  # money that comes by then is on time
    expected_date = models.DateField()  # when the result should be known
    on_time = models.BooleanField()  # whether collecting it is on time, whatever the day
    mandate = models.ForeignKey(Mandate, models.PROTECT, null=True, related_name="+", db_index=False)
    new_code = models.CharField(max_length=1, blank=True)  # 新規コード
    state = models.CharField(max_length=9, choices=State, default=State.REQUESTED)
    failure = models.CharField(max_length=1, choices=Failure, blank=True)
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="+", db_index=False)

    objects = CollectionQuerySet.as_manager()

    guards = (Guard("kept", "a request for payment can never be deleted", ("DELETE",)),)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                fields=["entry_id", "bill_number"], condition=_STANDING, name="debt_requested_once"
            )
        ]
        indexes = [
            models.Index(
                fields=["expected_date"], condition=models.Q(state="requested"), name="collection_in_flight"
            )
        ]

    def __str__(self) -> str:
        return f"{self.bill_number}-{self.revision}"
