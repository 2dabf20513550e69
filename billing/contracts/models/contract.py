from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from billing.contracts.addresses import address_key
from billing.contracts.models.customer import Customer, PostalAddress, Premises
from billing.contracts.size_fields import Sized
from core import clock
from core.db.fields import CodeField, ExactDecimalField, validate_code
from core.tables.cells import CellError
from tariffs.models import Fuel, PaymentMethod, Plan, SizeUnit
from tariffs.sizes import fit_size

SUPPLY_POINT_DIGITS: dict[str, int] = {Fuel.ELECTRICITY: 22, Fuel.GAS: 17}

_DAY_OF_MONTH = [MinValueValidator(1), MaxValueValidator(31)]


class BulkOperator(models.Model):
    """Sells a building's electricity and pays its residents' gas bills (おまとめサービス)."""

    name = models.CharField("名称", max_length=100, unique=True)
    # It is also the gas's sales agent, whom the documents must name.
    phone = models.CharField("電話番号", max_length=30, blank=True)
    hours = models.CharField("受付時間", max_length=100, blank=True)
    address = models.CharField("所在地", max_length=200, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "一括受電事業者"

    def __str__(self) -> str:
        return self.name


class ContractQuerySet(models.QuerySet):
    def in_detail(self) -> "ContractQuerySet":
        """With all that `customer` and `plan_on` need."""
        return self.select_related("premises__customer").prefetch_related("plans__plan__retailer")

    def for_post(self) -> "ContractQuerySet":
        """With all that `postal_address_on` needs as well."""
        return self.in_detail().prefetch_related("premises__customer__premises__contracts")

    def running(self, day: date) -> "ContractQuerySet":
        """Those that have not ended by that day."""
        return self.exclude(end_date__lte=day).exclude(ending=Contract.Ending.COOLING_OFF)

    def of_retailer(self, retailer: Any) -> "ContractQuerySet":
        """Gas and electricity make a set only if one retailer sells both."""
        plans = ContractPlan.objects.filter(contract=models.OuterRef("pk"), plan__retailer=retailer)
        return self.filter(models.Exists(plans))


class Contract(models.Model):
    class Ending(models.TextChoices):
        ASKED = "asked", "お客さまの申出"
        NOT_RENEWED = "not_renewed", "更新しない申出"
        TERMINATED = "terminated", "当社からの解約"
        COOLING_OFF = "cooling_off", "クーリング・オフ（請求しません）"

    number = CodeField("契約番号", max_length=30, unique=True, validators=[validate_code])
    bare_number = CodeField(max_length=30, editable=False, db_index=True)  # as a spreadsheet leaves it
    premises = models.ForeignKey(
        Premises, models.PROTECT, related_name="contracts", verbose_name="ご使用場所"
    )
    fuel = models.CharField("種別", max_length=11, choices=Fuel)
    supply_point = CodeField("供給地点特定番号", max_length=22, blank=True, db_index=True)
    contract_date = models.DateField("契約日", null=True, blank=True)
    start_date = models.DateField("使用開始日")
    end_date = models.DateField("解約日", null=True, blank=True)
    ending = models.CharField("解約の理由", max_length=11, choices=Ending, blank=True)
    forwarding_postal_code = models.CharField("転居先の郵便番号", max_length=8, blank=True)
    forwarding_address = models.CharField("転居先の住所", max_length=200, blank=True)
    opening_date = models.DateField(
        "引継ぎ時の最終検針日",
        null=True,
        blank=True,
        help_text="別のシステムから引き継いだ契約で、そこで請求済みの最後の定例検針日です。",
    )
    reading_day = models.PositiveSmallIntegerField("基準検針日", validators=_DAY_OF_MONTH)
    smart_meter = models.BooleanField("スマートメーター", default=False)
    payment_method = models.CharField("支払方法", max_length=5, choices=PaymentMethod, blank=True)
    # When the customer stopped paying by their own means, if that was after the contract began.
    collected_since = models.DateField(null=True, editable=False)
    debit_day = models.PositiveSmallIntegerField(
        "口座振替の指定日",
        null=True,
        blank=True,
        validators=_DAY_OF_MONTH,
        help_text="検針の翌月の何日かです。料金表が振替日を定めるプランでは使いません。",
    )
    bulk_operator = models.ForeignKey(
        BulkOperator, models.PROTECT, null=True, blank=True, verbose_name="一括受電事業者"
    )
    bulk_end_date = models.DateField("一括受電の電気の終了日", null=True, blank=True)
    two_year_since = models.DateField("2年契約割引の加入日", null=True, blank=True)
    two_year_until = models.DateField("2年契約割引をやめる日", null=True, blank=True)
    two_year_waived = models.BooleanField("引越しなどのため、2年契約割引を精算しない", default=False)
    # Memberships before the present one, each [since, until, waived], which old bills are recalculated under.
    two_year_earlier = models.JSONField(null=True, editable=False)
    paper_usage_notice = models.BooleanField("使用量のお知らせを郵送", default=False)
    paper_debit_notice = models.BooleanField("口座振替結果のお知らせを郵送", default=False)
    recorded_at = models.DateTimeField("登録日時", default=timezone.now, editable=False)

    objects = ContractQuerySet.as_manager()

    class Meta:
        verbose_name = verbose_name_plural = "契約"
        constraints = [
            models.CheckConstraint(
                condition=models.Q(end_date=None) | models.Q(end_date__gte=models.F("start_date")),
                name="contract_ends_after_start",
                violation_error_message="解約日は使用開始日より前にできません。",
            ),
            models.CheckConstraint(condition=models.Q(reading_day__range=(1, 31)), name="reading_day_exists"),
        ]
        indexes = [
            models.Index(
                fields=["bulk_end_date"],
                condition=models.Q(bulk_end_date__isnull=False, end_date=None),
                name="contract_bulk_ended",
            )
        ]

    def __str__(self) -> str:
        return self.number

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.fill_keys()
        super().save(*args, **kwargs)

    def fill_keys(self) -> None:
        self.bare_number = self.number.lstrip("0")

    @property
    def customer(self) -> Customer:
        return self.premises.customer

    @property
    def postal_address(self) -> PostalAddress:
        return self.postal_address_on(clock.today())

    def postal_address_on(self, day: date) -> PostalAddress:
        """Where paper that is posted on that day goes. Load many contracts with `for_post`."""
        customer, home = self.customer, self.premises
        mailing = customer.mailing
        if self.runs_on(day) or self.ending == self.Ending.COOLING_OFF:
            return mailing if mailing.address else PostalAddress(home.postal_code, home.address)
        if self.forwarding_address:
            return PostalAddress(self.forwarding_postal_code, self.forwarding_address)
        if mailing.address and address_key(mailing.address) != home.address_key:
            return mailing
        homes = [
            each for each in customer.premises.all() if any(c.runs_on(day) for c in each.contracts.all())
        ]
        if len(homes) == 1:
            return PostalAddress(homes[0].postal_code, homes[0].address)
        return PostalAddress(home.postal_code, home.address, is_vacated=home not in homes)

    def runs_on(self, day: date) -> bool:
        """What `running` asks of many."""
        return self.ending != self.Ending.COOLING_OFF and (self.end_date is None or day < self.end_date)

    def plan_on(self, day: Any) -> "ContractPlan":
        """The plan and size on that day; before the start, the first. Uses prefetched `plans`."""
        plans = list(self.plans.all())
        return next((row for row in reversed(plans) if row.effective_date <= day), plans[0])

    def plans_from(self, day: date) -> list["ContractPlan"]:
        """That day's, and the changes after it."""
        now = self.plan_on(day)
        return [now, *(row for row in self.plans.all() if row.effective_date > now.effective_date)]


class ContractPlan(Sized, models.Model):
    """A contract's plan and size from a day of supply on. The earliest row applies from the start."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="plans", verbose_name="契約", db_index=False
    )
    effective_date = models.DateField("適用開始日")
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="+", verbose_name="料金プラン")
    size_value = ExactDecimalField("大きさ", max_digits=9, decimal_places=3, null=True, blank=True)
    size_unit = models.CharField("単位", max_length=3, choices=SizeUnit, blank=True)
    suspended = models.BooleanField("供給停止中", default=False)
    at_next_reading = models.BooleanField("次の検針から（日割りしない）", default=False)

    class Meta:
        verbose_name = verbose_name_plural = "プランの履歴"
        ordering = ["effective_date"]
        constraints = [models.UniqueConstraint(fields=["contract", "effective_date"], name="one_plan_a_day")]

    def __str__(self) -> str:
        return f"{self.plan} {self.size or ''}".strip()

    def clean(self) -> None:
        if not self.plan_id:
            return
        if self.contract.fuel and self.plan.fuel != self.contract.fuel:
            raise ValidationError({"plan": f"{self.contract.get_fuel_display()}のプランを選んでください。"})
        try:
            self.size = fit_size(self.plan, self.size)
        except CellError as error:
            raise ValidationError({"size_value": str(error)}) from None


class ContractOption(models.Model):
    """An option of the tariff that a contract has, for the periods whose last day lies in its dates."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="options", verbose_name="契約")
    code = CodeField("オプション", max_length=40, validators=[validate_code])
    since = models.DateField("適用開始日")
    until = models.DateField(
        "適用をやめる日", null=True, blank=True, help_text="この日の前日まで適用します。"
    )

    class Meta:
        verbose_name = verbose_name_plural = "オプション"
        ordering = ["since", "code"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "code", "since"], name="one_option_a_day"),
            models.CheckConstraint(
                condition=models.Q(until=None) | models.Q(until__gt=models.F("since")),
                name="option_ends_after_start",
                violation_error_message="適用をやめる日は、適用開始日より後にしてください。",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def applies_on(self, day: date) -> bool:
        return self.since <= day < (self.until or date.max)


class UnpairedGas(models.Model):
    """A gas contract whose customer has electricity under another address, which may be the same home."""

    gas = models.OneToOneField(
        Contract, models.CASCADE, primary_key=True, related_name="+", verbose_name="ガスの契約"
    )
    electricity = models.ForeignKey(Contract, models.CASCADE, related_name="+", verbose_name="電気の契約")
    different = models.BooleanField("別の場所と確認済み", default=False)

    class Meta:
        verbose_name = verbose_name_plural = "住所が違うガスと電気"
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.gas}・{self.electricity}"
