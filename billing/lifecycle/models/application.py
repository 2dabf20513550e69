from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from billing.lifecycle.models.asked import Asked
from billing.lifecycle.models.delivery import Delivery
from tariffs.models import PaymentMethod, Plan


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
