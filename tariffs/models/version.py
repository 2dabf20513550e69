from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec
from django.db import models

from core.models import Change, Publishable
from tariffs import topics
from tariffs.models.faults import version_faults
from tariffs.models.fields import OPTIONAL, amount, bounded, price, rounding, usage, words
from tariffs.models.plan import Plan
from tariffs.rating import Tariff
from tariffs.rating.rounding import CUT_YEN

# A version's rows by the name of their table, saved or not.
Rows = Mapping[str, Sequence[Any]]


def weekend() -> list[str]:
    return ["sat", "sun"]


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
    shape = models.CharField(max_length=20, blank=True, editable=False)  # which fields its form shows
    tax_percent = bounded(
        "消費税率（%）",
        0,
        100,
        help_text="旧税率を入れた版は、税率改定の経過措置の計算に使います。",
    )
    tax_added = models.BooleanField(
        "単価の消費税", default=False, choices=[(False, "税込"), (True, "税抜（合計に消費税を加える）")]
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
    first_charge = price("最低料金（円）", help_text="はじめの使用量をふくむ定額の料金です。", **OPTIONAL)
    first_usage = usage("最低料金にふくまれる使用量", default=0)
    minimum_charge = amount("最低月額料金（円）", **OPTIONAL)
    blocks_per_size = models.BooleanField("段階の上限は、契約の大きさ 1 あたり", default=False)
    longest_regular_days = bounded(
        "定例の期間の上限日数", 31, 366, default=45, help_text="これを超える期間は請求を保留します。"
    )
    two_year_discount = bounded("2年契約割引（円/年）", 0, 1_000_000, **OPTIONAL)

    holiday_weekdays = words("休日とする曜日", default=weekend)
    national_holidays = models.BooleanField("国民の祝日・休日を休日とする", default=True)
    extra_holidays = words("そのほかの休日")

    basic_rounding = rounding("基本料金の端数")
    block_rounding = rounding("段階・料金表ごとの金額の端数")
    adjustment_rounding = rounding("調整額の端数")
    usage_rounding = rounding("従量料金（調整額をふくむ）の端数")
    sum_rounding = rounding("料金の合計の端数", default=CUT_YEN)
    tax_rounding = rounding("消費税の端数", default=CUT_YEN, units=("yen",))
    surcharge_rounding = rounding("再エネ賦課金の端数", default=CUT_YEN, units=("yen",), exact=False)
    total_rounding = rounding("請求額の端数", default=CUT_YEN, units=("yen", "ten"), exact=False)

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

    ROWS = (
        "basic_steps",
        "tables",
        "bands",
        "blocks",
        "adjustments",
        "charges",
        "discounts",
        "discount_rows",
    )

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

    def rows(self) -> Rows:
        return {name: list(getattr(self, name).all()) for name in self.ROWS}

    def as_tariff(self, rows: Rows | None = None) -> Tariff:
        """With `rows`, in their order, it needs nothing to be saved."""
        if rows is None:
            rows = self.rows()
        plan = self.plan
        values = _given(self, [name for name in Tariff.__struct_fields__ if name not in self.ROWS])
        for name in self.ROWS:
            values[name] = [_given(row, [f.name for f in row._meta.fields]) for row in rows.get(name, ())]
        values |= {"plan_code": plan.code, "plan_name": plan.name, "plan_name_en": plan.name_en}
        values |= {"id": self.pk or 0, "usage_places": plan.usage_places}
        if self.off_season_plan:
            values["season"] = (
                self.season_first_month or 1,
                self.season_last_month or 12,
                self.off_season_plan.name,
            )
        return msgspec.convert({**values, "fuel": str(plan.fuel)}, Tariff)

    def rivals(self) -> models.QuerySet:
        return TariffVersion.objects.filter(
            plan=self.plan_id, effective_date=self.effective_date, tax_percent=self.tax_percent
        )

    def figure_faults(self) -> list[str]:
        """Why it cannot be rated."""
        return [fault.message for _table, fault in version_faults(self, self.rows())]

    def faults(self) -> list[str]:
        """Why it cannot be published. Its examples are tried once its figures are fit to rate."""
        from tariffs import example_review

        messages = self.figure_faults()
        if not messages:
            messages = [result.fault for result in example_review.results(self) if result.fault]
        if self.supersedes and self.supersedes.plan_id != self.plan_id:
            messages.append("訂正の対象には、同じプランの版を指定してください。")
        return messages

    def copied_from(self, original: "TariffVersion") -> None:
        """A correction has the same bills to agree with. A revision's are others."""
        if self.supersedes_id == original.pk:
            for example in original.examples.all():
                example.pk, example.version = None, self
                example.save()

    def predecessor(self, *, or_same_day: bool = False) -> "TariffVersion | None":
        """The latest earlier version in force at the same tax rate, or else at any."""
        others = TariffVersion.objects.current().filter(plan=self.plan_id).exclude(pk=self.pk)
        earlier = others.filter(effective_date__lte=self.effective_date)
        if not or_same_day:
            earlier = earlier.exclude(effective_date=self.effective_date)
        return max(
            earlier,
            key=lambda each: (each.tax_percent == self.tax_percent, each.effective_date),
            default=None,
        )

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


def _given(row: models.Model, names: Sequence[str]) -> dict[str, Any]:
    """What is left blank takes the default of `tariffs.rating`."""
    values = {name: getattr(row, name, None) for name in names if name != "version"}
    return {name: value for name, value in values.items() if value is not None}
