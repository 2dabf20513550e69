from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext as _

from core.db.fields import CodeField, validate_code
from tariffs import invoice_numbers


class Retailer(models.Model):
    """The issuer of statements. Each statement keeps a copy of these details."""

    code = CodeField("コード", max_length=30, unique=True, validators=[validate_code])
    name = models.CharField("事業者名", max_length=100)
    invoice_number = models.CharField(
        "適格請求書発行事業者の登録番号",
        max_length=14,
        blank=True,
        validators=[RegexValidator(r"\AT[0-9]{13}\Z", "T に続けて 13 桁の数字を入力してください。")],
    )
    gas_registration = models.CharField("ガス小売事業者登録番号", max_length=20, blank=True)
    electricity_registration = models.CharField("小売電気事業者登録番号", max_length=20, blank=True)
    representative = models.CharField("代表者", max_length=100, blank=True)
    postal_code = models.CharField("郵便番号", max_length=8, blank=True)
    address = models.CharField("所在地", max_length=200, blank=True)
    phone = models.CharField("お問い合わせ電話番号", max_length=30, blank=True)
    hours = models.CharField("受付時間", max_length=100, blank=True)
    emergency_phone = models.CharField("ガス漏れ等の緊急連絡先", max_length=30, blank=True)
    website = models.CharField("ウェブサイト", max_length=200, blank=True)
    service_area = models.CharField("販売地域", max_length=200, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "小売事業者"

    def __str__(self) -> str:
        return self.name

    @property
    def invoice_warning(self) -> str:
        """Why its statements are no qualified invoices, if they are not. They are issued all the same."""
        if not self.invoice_number:
            text = _("「%(name)s」の登録番号がありません。明細が適格請求書になりません。")
        elif invoice_numbers.fault_of(self.invoice_number):
            text = _("「%(name)s」の登録番号 %(number)s は誤っています。明細が適格請求書になりません。")
        else:
            return ""
        return text % {"name": self.name, "number": self.invoice_number}
