from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import BulkOperator, Contract, PostalAddress
from billing.lifecycle.models.asked import Asked
from billing.lifecycle.models.delivery import Delivery
from tariffs.models import PaymentMethod, Plan


class Application(Asked):
    """`user` is the applicant's login. One that staff entered has none."""

    class Channel(models.TextChoices):
        WEB = "web", "ウェブ"
        PHONE = "phone", "電話"
        PAPER = "paper", "申込書（郵送・窓口）"
        DOOR = "door", "訪問"
        AGENT = "agent", "代理店"

    class Explained(models.TextChoices):
        IN_PERSON = "in_person", "対面で、書面を渡して説明した"
        BY_POST = "by_post", "書面を郵送して説明した"
        BY_PHONE = "by_phone", "書面は後で送ることの承諾を得て、電話で説明した"

    channel = models.CharField("受付方法", max_length=5, choices=Channel, default=Channel.WEB)
    agent = models.CharField("代理店", max_length=100, blank=True)
    salesperson = models.CharField("販売・受付の担当者", max_length=100, blank=True)
    explained_by = models.CharField("重要事項を説明した人", max_length=100, blank=True)
    explained_date = models.DateField("説明した日", null=True)
    explained_how = models.CharField("説明の方法", max_length=9, choices=Explained, blank=True)
    gas = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="electricity", verbose_name="一緒に申し込んだガス"
    )
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="+", verbose_name="料金プラン")
    name = models.CharField(_("お名前"), max_length=100)
    name_kana = models.CharField(_("フリガナ"), max_length=100)
    language = models.CharField(max_length=5, default="ja")
    postal_code = models.CharField(_("郵便番号"), max_length=8)
    address = models.CharField(_("ご使用場所"), max_length=200)
    phone = models.CharField(_("電話番号"), max_length=20, blank=True)
    email = models.EmailField("メールアドレス", blank=True)
    mailing_postal_code = models.CharField(_("郵送先の郵便番号"), max_length=8, blank=True)
    mailing_address = models.CharField(_("郵送先の住所"), max_length=200, blank=True)
    electronic = models.BooleanField("書面の電子交付への同意", default=False)
    arrears_sharing = models.BooleanField("未払い情報の提供への同意", default=False)
    bulk_operator = models.ForeignKey(
        BulkOperator, models.PROTECT, null=True, related_name="+", verbose_name=_("一括受電事業者")
    )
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

    @property
    def mailbox(self) -> str:
        return self.user.email if self.user else self.email

    @property
    def postal_address(self) -> PostalAddress:
        if self.mailing_address:
            return PostalAddress(self.mailing_postal_code, self.mailing_address)
        return PostalAddress(self.postal_code, self.address)

    @property
    def was_solicited(self) -> bool:
        """Whether it may be a sale by phone or at the door, whose documents must be on paper."""
        return self.channel in (self.Channel.PHONE, self.Channel.DOOR, self.Channel.AGENT)

    @property
    def had_paper_in_hand(self) -> bool:
        return self.explained_how in (self.Explained.IN_PERSON, self.Explained.BY_POST)

    @property
    def needs_document_posted(self) -> bool:
        return not self.had_paper_in_hand and (self.was_solicited or not self.electronic)
