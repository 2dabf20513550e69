from django.db import models

from billing.contracts.models import Contract
from core.db.guards import Guard
from core.transitions import Transition


class Proposal(models.Model):
    """A change to where money goes. One that needs a second person changes nothing while it waits."""

    class State(models.TextChoices):
        WAITING = "waiting", "承認待ち"
        APPROVED = "approved", "承認済み"
        DECLINED = "declined", "却下"
        WITHDRAWN = "withdrawn", "取下げ"
        ALONE = "alone", "承認なしで実行"

    APPROVE = Transition([State.WAITING], State.APPROVED)
    DECLINE = Transition([State.WAITING], State.DECLINED)
    WITHDRAW = Transition([State.WAITING], State.WITHDRAWN)

    title = models.CharField("内容", max_length=300)
    change = models.JSONField()  # one of `receiving.money_changes`
    comparison = models.JSONField()  # [[label, old, new]], as they stood when it was proposed
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="+", verbose_name="契約")
    amount = models.BigIntegerField("金額（円）", default=0)  # what the contract's customer gains
    reason = models.TextField("理由")
    state = models.CharField("状態", max_length=9, choices=State)
    author = models.ForeignKey("core.User", models.PROTECT, related_name="+", verbose_name="依頼者")
    date = models.DateField("依頼日")
    decider = models.ForeignKey(
        "core.User", models.PROTECT, null=True, related_name="+", verbose_name="判断した人"
    )
    decided_at = models.DateTimeField(null=True)
    answer = models.TextField("コメント", blank=True)

    guards = (
        Guard("kept", "a proposal can never be deleted", ("DELETE",)),
        Guard("decided", "a decided proposal can never be changed", ("UPDATE",), "OLD.state <> 'waiting'"),
    )

    class Meta:
        verbose_name = verbose_name_plural = "承認の依頼"
        default_permissions = ("view",)
        permissions = [("approve_proposal", "返金・請求の免除・値引き・収納の設定を承認できる")]
        indexes = [models.Index(fields=["id"], condition=models.Q(state="waiting"), name="proposal_waiting")]

    def __str__(self) -> str:
        return self.title
