from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from billing.contracts.size_fields import Sized
from billing.lifecycle.models.delivery import Delivery
from core.db.fields import ExactDecimalField
from core.transitions import Transition
from tariffs.models import PaymentMethod, Plan, SizeUnit


class State(models.TextChoices):
    OPEN = "open", _("確認中")
    ACCEPTED = "accepted", _("承りました")
    DECLINED = "declined", _("お受けできませんでした")
    WITHDRAWN = "withdrawn", _("取下げ")


class Asked(Sized, models.Model):
    """Something that waits for staff to accept or decline it."""

    ACCEPT = Transition([State.OPEN], State.ACCEPTED)
    DECLINE = Transition([State.OPEN], State.DECLINED)
    WITHDRAW = Transition([State.OPEN], State.WITHDRAWN)

    user = models.ForeignKey(
        "core.User", models.PROTECT, null=True, related_name="+", verbose_name="申し込んだ人"
    )
    asked_date = models.DateField("受付日")
    asked_at = models.DateTimeField("受付日時", default=timezone.now)
    date = models.DateField("希望日")
    size_value = ExactDecimalField("大きさ", max_digits=9, decimal_places=3, null=True)
    size_unit = models.CharField("単位", max_length=3, choices=SizeUnit, blank=True)
    state = models.CharField("状態", max_length=9, choices=State, default=State.OPEN, db_index=True)
    decided_at = models.DateTimeField("処理日時", null=True)
    answer = models.CharField("お客さまへの回答", max_length=300, blank=True)

    class Meta:
        abstract = True
        default_permissions = ("view", "change")


class Request(Asked):
    """A change to a contract. What staff do directly is also one, which they then accept."""

    class Kind(models.TextChoices):
        CHANGE = "change", _("プラン・契約の大きさの変更")
        JOIN_TWO_YEAR = "join-two-year", _("2年契約割引への加入")
        LEAVE_TWO_YEAR = "leave-two-year", _("2年契約割引を更新しない")
        OBJECT = "object", _("契約を更新しない")
        COOLING_OFF = "cooling-off", _("クーリング・オフ")
        END = "end", _("引越し・解約")
        SUSPEND = "suspend", _("供給の停止")
        RESUME = "resume", _("供給の再開")
        TERMINATE = "terminate", _("当社からの解約")

    IMPOSED = (Kind.SUSPEND, Kind.TERMINATE)
    STAFF_ONLY = (*IMPOSED, Kind.RESUME)

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="requests", verbose_name="契約")
    kind = models.CharField("手続き", max_length=14, choices=Kind)
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="+", verbose_name="料金プラン")
    moving = models.BooleanField("引越しなど、やむを得ない事情", default=False)
    note = models.CharField("連絡事項", max_length=300, blank=True)
    by_staff = models.BooleanField("担当者が入力", default=False)
    shown = models.JSONField("お客さまに表示した影響", default=list)

    class Meta(Asked.Meta):
        verbose_name = verbose_name_plural = "契約の手続き"
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "kind"],
                condition=models.Q(state="open"),
                name="one_open_request_of_a_kind",
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} {self.get_kind_display()}"


class Application(Asked):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="+", verbose_name="料金プラン")
    name = models.CharField(_("お名前"), max_length=100)
    name_kana = models.CharField(_("フリガナ"), max_length=100)
    language = models.CharField(max_length=5, default="ja")
    postal_code = models.CharField(_("郵便番号"), max_length=8)
    address = models.CharField(_("ご使用場所"), max_length=200)
    supply_point = models.CharField(_("供給地点特定番号"), max_length=22, blank=True)
    payment_method = models.CharField(_("お支払方法"), max_length=5, choices=PaymentMethod)
    switching = models.BooleanField(_("他社から切り替える"), default=False)
    has_bulk = models.BooleanField(_("マンション一括受電の電気を使っている"), default=False)
    has_dedicated_meter = models.BooleanField(_("空調機器専用のガスメーターがある"), default=False)
    two_year = models.BooleanField(_("2年契約割引に加入する"), default=False)
    consent = models.OneToOneField(
        Delivery, models.PROTECT, related_name="application", verbose_name="同意した書面"
    )
    contract = models.OneToOneField(
        Contract, models.PROTECT, null=True, related_name="application", verbose_name="契約"
    )

    class Meta(Asked.Meta):
        verbose_name = verbose_name_plural = "新規の申込み"

    def __str__(self) -> str:
        return f"{self.name} {self.plan}"
