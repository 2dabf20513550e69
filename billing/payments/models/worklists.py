"""Money that is going nowhere by itself. Like `Arrear`, these are kept in step with the ledger."""

from django.db import models

from billing.contracts.models import Contract
from billing.ledger.models import BILL_NUMBER_LENGTH
from billing.payments.models.collecting import Collection
from core.db.fields import CodeField
from tariffs.models import PaymentMethod


class UnrequestedQuerySet(models.QuerySet):
    def still_waiting(self) -> "UnrequestedQuerySet":
        """Leaves out what has been put in a batch since the list was made."""
        requests = Collection.objects.standing().filter(entry_id=models.OuterRef("entry_id"))
        return self.filter(~models.Exists(requests))


class Unrequested(models.Model):
    """A debt that the retailer should have asked for by now."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+", verbose_name="契約")
    entry_id = models.BigIntegerField(editable=False)
    bill_number = CodeField("請求番号", max_length=BILL_NUMBER_LENGTH)
    date = models.DateField("収納の予定日", db_index=True)
    amount = models.BigIntegerField("未払いの額（円）")
    method = models.CharField("支払方法", max_length=5, choices=PaymentMethod, blank=True)
    lacks_mandate = models.BooleanField("振替口座が未登録", default=False)

    objects = UnrequestedQuerySet.as_manager()

    class Meta:
        verbose_name = verbose_name_plural = "請求データの作成漏れ"
        default_permissions = ("view",)

    def __str__(self) -> str:
        return self.bill_number or "繰越残高"


class RefundDue(models.Model):
    """What is owed to a customer whose contract is over, so that no later bill will absorb it."""

    contract = models.OneToOneField(
        Contract, models.PROTECT, primary_key=True, related_name="refund_due", verbose_name="契約"
    )
    credit = models.BigIntegerField("過入金（円）")
    deposit = models.BigIntegerField("保証金（円）")
    since = models.DateField("発生日", db_index=True)

    class Meta:
        verbose_name = verbose_name_plural = "返金待ち"
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.contract} への返金"

    @property
    def amount(self) -> int:
        return self.credit + self.deposit
