from datetime import date
from decimal import Decimal
from typing import Any

import msgspec
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from core.db.fields import ExactDecimalField
from core.models import Change, Publishable
from tariffs import topics
from tariffs.models.faults import adjustment_faults, discount_faults, field_faults, limit_faults, table_faults
from tariffs.models.plan import Fuel, Plan
from tariffs.rating import Tariff


def amount(label: str, *, places: int = 2, **options: Any) -> ExactDecimalField:
    """A price or a rate, which is never negative."""
    validators = [MinValueValidator(Decimal(0))]
    return ExactDecimalField(
        label, max_digits=8 + places, decimal_places=places, validators=validators, **options
    )


def bounded(label: str, low: int, high: int, **options: Any) -> Any:
    validators = [MinValueValidator(low), MaxValueValidator(high)]
    return models.PositiveIntegerField(label, validators=validators, **options)


OPTIONAL: dict[str, Any] = {"null": True, "blank": True}


class TariffVersion(Publishable):
    """A plan's rates and payment terms from one date. Its fields carry the names of `rating.Tariff`."""

    class SetDiscount(models.TextChoices):
        NONE = "", "なし"
        PAIRED = "paired", "同じ場所の電気契約の大きさで決まる"
        BULK = "bulk", "マンション一括受電の電気を使っている間だけ"

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="versions", verbose_name="料金プラン")
    label = models.CharField("版の名前", max_length=100, help_text="明細に表示します。例: 2024年4月1日実施")
    effective_date = models.DateField("実施日")
    split_by_days = models.BooleanField(
        "実施日の前後で日割りする",
        default=False,
        help_text="外すと、算定期間の最終日に有効な版で、期間全体を計算します。",
    )
    tax_percent = bounded(
        "単価に含まれる消費税率（%）",
        0,
        100,
        help_text="旧税率を入れた版は、税率改定の経過措置の計算に使います。",
    )
    subsidised = models.BooleanField("国の支援による値引きの対象", default=False)

    basic_per_meter = models.BooleanField("基本料金はメーター 1 個ごと", default=False)
    flow_charge = amount("流量基本料金単価（円/m³）", **OPTIONAL)
    calorific_value = amount("標準熱量（MJ）", default=Decimal(45))
    month_days = bounded("日割計算の基準日数", 28, 31, default=30)
    short_regular_days = bounded("定例の期間を日割りする日数（以下）", 0, 31, default=24)
    short_edge_days = bounded("開始・解約の期間を日割りする日数（以下）", 0, 31, default=29)
    long_days = bounded("長い期間を日割りする日数（以上）", 32, 366, default=36)
    set_discount = models.CharField("セット契約割引", max_length=6, choices=SetDiscount, blank=True)

    season_first_month = bounded("この料金を使う最初の月", 1, 12, **OPTIONAL)
    season_last_month = bounded("この料金を使う最後の月", 1, 12, **OPTIONAL)
    off_season_plan = models.ForeignKey(
        Plan, models.PROTECT, related_name="+", verbose_name="それ以外の月に使うプラン", **OPTIONAL
    )

    basic_charge = amount("基本料金（円）", **OPTIONAL)
    basic_per = bounded("基本料金の単位", 1, 100, default=1, help_text="10A あたりなら 10、1kVA あたりなら 1")
    zero_use_percent = bounded("使用量 0 の月の基本料金（%）", 0, 100, default=50)
    minimum_charge = amount("最低月額料金（円）", **OPTIONAL)
    longest_regular_days = bounded(
        "定例の期間の上限日数", 31, 366, default=45, help_text="これを超える期間は請求を保留します。"
    )
    two_year_discount = bounded("2年契約割引（円/年）", 0, 1_000_000, **OPTIONAL)

    slip_fee = bounded("振込用紙の発行手数料（円）", 0, 100_000, default=0)
    usage_notice_fee = bounded("使用量のお知らせの発行手数料（円）", 0, 100_000, default=0)
    debit_notice_fee = bounded("口座振替結果のお知らせの発行手数料（円）", 0, 100_000, default=0)
    due_days = bounded(
        "支払期日（検針日の何日後）", 0, 366, help_text="空欄なら期日を定めません。", **OPTIONAL
    )
    due_on_business_day = models.BooleanField("期日が休日なら翌営業日にする", default=True)
    late_percent = amount(
        "遅収料金の割増率（%）", help_text="入力すると、支払期日が早収期限になります。", **OPTIONAL
    )
    interest_percent = amount("延滞利息（年%）", **OPTIONAL)
    interest_grace_days = bounded("延滞利息がかからない猶予日数", 0, 366, default=0)
    interest_on_total = models.BooleanField(
        "延滞利息を税込の総額にかける",
        default=False,
        help_text="外すと、消費税と再エネ賦課金を除いた額にかけます。",
    )
    debit_day = bounded(
        "口座振替日（検針の翌月の何日）",
        1,
        31,
        help_text="空欄なら、お客さまの指定日か支払期日です。",
        **OPTIONAL,
    )

    ROWS = ("tables", "blocks", "adjustments", "discount_rows")

    class Meta(Publishable.Meta):
        verbose_name = verbose_name_plural = "料金表の版"
        permissions = [("approve_rates", "料金表や価格を承認して公開できる")]

    def __str__(self) -> str:
        return f"{self.plan.name} {self.label}"

    def in_season(self, month: date) -> bool:
        first, last = self.season_first_month, self.season_last_month
        if not first or not last:
            return True
        if first <= last:
            return first <= month.month <= last
        return month.month >= first or month.month <= last  # over New Year, such as 12 to 3

    def as_tariff(self) -> Tariff:
        values = {name: getattr(self, name, None) for name in Tariff.__struct_fields__}
        values |= {name: list(getattr(self, name).all()) for name in self.ROWS}
        plan = self.plan
        values |= {"plan_code": plan.code, "plan_name": plan.name, "plan_name_en": plan.name_en}
        if self.off_season_plan:
            values["season"] = (
                self.season_first_month or 1,
                self.season_last_month or 12,
                self.off_season_plan.name,
            )
        return msgspec.convert({**values, "fuel": str(plan.fuel)}, Tariff, from_attributes=True)

    def rivals(self) -> models.QuerySet:
        return TariffVersion.objects.filter(
            plan=self.plan_id, effective_date=self.effective_date, tax_percent=self.tax_percent
        )

    def faults(self) -> list[str]:
        """Why it cannot be published."""
        rows = {name: [vars(row) for row in getattr(self, name).all()] for name in self.ROWS}
        found = list(field_faults(self.plan, {**vars(self), "off_season_plan": self.off_season_plan}))
        found += adjustment_faults(self.plan, rows["adjustments"])
        if self.plan.fuel == Fuel.GAS:
            tables = rows["tables"]
            split_tables = [table for table in tables if table["discount_split"] is not None]
            found += table_faults(tables)
            found += discount_faults(
                self.set_discount, rows["discount_rows"], len(tables) + len(split_tables)
            )
        else:
            found += limit_faults(rows["blocks"], "電力量料金")
        messages = [fault.message for fault in found]
        if self.supersedes and self.supersedes.plan_id != self.plan_id:
            messages.append("訂正の対象には、同じプランの版を指定してください。")
        return messages

    def announce(self) -> None:
        for version in filter(None, (self, self.supersedes)):
            later = TariffVersion.objects.current().filter(
                plan=version.plan_id,
                tax_percent=version.tax_percent,
                effective_date__gt=version.effective_date,
            )
            Change.objects.create(
                last_date=later.aggregate(next=models.Min("effective_date"))["next"] or date.max,
                topic=topics.PLAN,
                subject_id=version.plan_id,
                first_date=version.effective_date,
                description=f"「{self}」の公開",
            )
