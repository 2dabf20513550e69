import re
from decimal import Decimal
from functools import cached_property

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from core.db.fields import CodeField, validate_code
from core.models import Status
from tariffs.models.retailer import Retailer
from tariffs.rating import inputs, tariff

_SIZE = r"(\d{1,3}\.5|[1-9]\d{0,3}(-\d{1,4})?)"
_SIZES = re.compile(rf"{_SIZE}(, ?{_SIZE})*", re.ASCII)  # 10,15,20 or 6-49 or 0.5,1-49


class Fuel(models.TextChoices):
    GAS = tariff.GAS, _("ガス")
    ELECTRICITY = tariff.ELECTRICITY, _("電気")


class SizeKind(models.TextChoices):
    NONE = "", "なし"
    AMPERE = inputs.AMPERE, "契約電流（A）"
    KVA = inputs.KVA, "契約容量（kVA）"
    KILOWATT = inputs.KILOWATT, "契約電力（kW）"
    CAPACITY = "capacity", "契約使用可能量（定格 kW または m³）"


class SizeUnit(models.TextChoices):
    AMPERE = inputs.AMPERE, "A"
    KVA = inputs.KVA, "kVA"
    KILOWATT = inputs.KILOWATT, "kW"
    CUBIC_METRE = inputs.CUBIC_METRE, "m³"


class PaymentMethod(models.TextChoices):
    DEBIT = "debit", _("口座振替")
    CARD = "card", _("クレジットカード")
    SMS = "sms", _("SMS決済")
    SLIP = "slip", _("振込用紙")
    BULK = "bulk", _("おまとめ")


class Plan(models.Model):
    """What a customer signs up for. Its rates are in its versions."""

    retailer = models.ForeignKey(Retailer, models.PROTECT, related_name="plans", verbose_name="小売事業者")
    code = CodeField("コード", max_length=40, unique=True, validators=[validate_code])
    name = models.CharField("プラン名", max_length=100, unique=True)
    name_en = models.CharField("プラン名（英語）", max_length=100, blank=True)
    fuel = models.CharField("種別", max_length=11, choices=Fuel)
    size_kind = models.CharField("契約の大きさ", max_length=8, choices=SizeKind, blank=True)
    sizes = models.CharField(
        "選べる大きさ",
        max_length=200,
        blank=True,
        help_text="A・kVA・kW のプランで入力します。例: 10,15,20,30 または 6-49 または 0.5,1-49",
    )
    usage_places = models.PositiveSmallIntegerField(
        "使用量の単位",
        choices=[(0, "1m³・1kWh 単位"), (1, "0.1m³ 単位（LPガス・簡易ガス）")],
        default=0,
    )
    three_phase = models.BooleanField(
        "動力（三相）のプラン",
        default=False,
        help_text="電灯のプランとは、比べることも変更することもできません。",
    )
    month_by_reading_date = models.BooleanField(
        "請求月を常に検針日の月にする",
        default=False,
        help_text="外すと、解約時の料金は直前の定例検針の翌月分になります。",
    )
    earns_set_discount = models.BooleanField("ガスのセット契約割引の対象になる電気プラン", default=False)
    needs_bulk_electricity = models.BooleanField("マンション一括受電の電気が必要", default=False)
    term_by_readings = models.BooleanField(
        "契約期間を 12 か月目の検針日までにする", default=False, help_text="外すと、3月31日までです。"
    )
    on_sale = models.BooleanField("新しい申込みを受け付ける", default=True)
    retired = models.BooleanField(default=False, db_default=False, editable=False)  # a sample, put away
    solo_plan = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="加入の条件がなくなったときの移行先",
        help_text="セットのガスや、一括受電の電気が終わったときに移るプランです。"
        "料金表に支払期日のないプランを、おまとめ以外で支払う方には、このプランの支払期日と延滞利息を使います。",
    )
    shares_arrears = models.BooleanField(
        "未払い情報を他の小売事業者に提供する同意を、申込みの条件にする", default=True
    )
    allows_debit = models.BooleanField("口座振替", default=True)
    allows_card = models.BooleanField("クレジットカード", default=True)
    allows_sms = models.BooleanField("SMS決済", default=False)
    allows_slip = models.BooleanField("振込用紙", default=True)
    allows_bulk = models.BooleanField("おまとめ", default=False)

    class Meta:
        verbose_name = verbose_name_plural = "料金プラン"
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        electric = self.has_listed_sizes
        if self.fuel and self.size_kind and electric != (self.fuel == Fuel.ELECTRICITY):
            raise ValidationError({"size_kind": "この種別のプランでは選べません。"})
        if electric and not (_SIZES.fullmatch(self.sizes) and self.listed_sizes):
            raise ValidationError({"sizes": "10,15,20 や 6-49 の形で、半角で入力してください。"})
        if self.usage_places and self.fuel == Fuel.ELECTRICITY:
            raise ValidationError({"usage_places": "電気の使用量は 1kWh 単位です。"})
        if self.solo_plan and (self.solo_plan.fuel, self.solo_plan.size_kind) != (self.fuel, self.size_kind):
            raise ValidationError({"solo_plan": "種別と契約の大きさが同じプランを選んでください。"})
        if self.solo_plan and self.solo_plan.usage_places != self.usage_places:
            raise ValidationError({"solo_plan": "使用量の単位が同じプランを選んでください。"})
        if not self.payment_methods:
            raise ValidationError({"allows_debit": "支払方法を 1 つ以上選んでください。"})
        if electric and self.pk:
            self._check_sizes_are_priced()

    def _check_sizes_are_priced(self) -> None:
        latest = self.versions.current().order_by("effective_date").last()
        if latest is None:
            return
        step = latest.basic_steps.last()
        if step and step.up_to is not None and step.up_to < max(self.listed_sizes):
            message = f"「{latest.label}」には、{step.up_to} を超える大きさの基本料金がありません。先に新しい版を公開します。"
            raise ValidationError({"sizes": message})

    @property
    def title(self) -> str:
        """Its name in the active language."""
        return self.name_en if get_language() == "en" and self.name_en else self.name

    @property
    def is_settled(self) -> bool:
        """What decides a bill's amount is frozen once a version is published or awaits approval."""
        return self.versions.filter(status__in=[Status.PUBLISHED, Status.SUBMITTED]).exists()

    @property
    def supply(self) -> dict[str, object]:
        """What a plan must share with this one to take its place on the same meter.

        A dial that is read to 0.1 m³ and then in whole m³ would have its fraction billed twice.
        """
        return {name: getattr(self, name) for name in ("retailer_id", "fuel", "usage_places", "three_phase")}

    @property
    def has_listed_sizes(self) -> bool:
        return self.size_kind in (SizeKind.AMPERE, SizeKind.KVA, SizeKind.KILOWATT)

    @cached_property
    def listed_sizes(self) -> list[int | Decimal]:
        """Each size that `sizes` names: "6-8,10" is 6, 7, 8 and 10."""
        listed: list[int | Decimal] = []
        for item in self.sizes.split(","):
            if "." in item:
                listed.append(Decimal(item.strip()))
            elif item:
                ends = item.split("-")
                listed += range(int(ends[0]), int(ends[-1]) + 1)
        return listed

    @cached_property
    def payment_methods(self) -> list[PaymentMethod]:
        return [method for method in PaymentMethod if getattr(self, f"allows_{method}")]
