from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from billing.lifecycle.models.asked import Asked
from tariffs.models import PaymentMethod, Plan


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

    LEAVING = (Kind.END, Kind.OBJECT)
    ENDS = (*LEAVING, Kind.TERMINATE, Kind.COOLING_OFF)
    IMPOSED = (Kind.SUSPEND, Kind.TERMINATE)
    STAFF_ONLY = (*IMPOSED, Kind.RESUME)

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="requests", verbose_name="契約")
    kind = models.CharField("手続き", max_length=14, choices=Kind)
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="+", verbose_name="料金プラン")
    moving = models.BooleanField("引越しなど、やむを得ない事情", default=False)
    payment_method = models.CharField("変更後の支払方法", max_length=5, choices=PaymentMethod, blank=True)
    forwarding_postal_code = models.CharField("転居先の郵便番号", max_length=8, blank=True)
    forwarding_address = models.CharField("転居先の住所", max_length=200, blank=True)
    phone = models.CharField("電話番号", max_length=20, blank=True)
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
