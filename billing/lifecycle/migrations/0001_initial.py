import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0002_initial"),
        ("disclosures", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Announcement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "disclosure_version",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="announcement",
                        to="disclosures.disclosureversion",
                    ),
                ),
                (
                    "tariff_version",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="announcement",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", core.db.fields.CodeField(editable=False, max_length=90, unique=True)),
                ("recipient", models.CharField(max_length=600, verbose_name="交付先")),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("application", "お申込み前の重要事項のご説明"),
                            ("contract", "ご契約内容のお知らせ"),
                            ("change", "ご契約内容の変更のお知らせ"),
                            ("renewal_ahead", "契約更新のご案内"),
                            ("renewal", "契約更新のお知らせ"),
                            ("two_year_ahead", "2年契約割引の更新のご案内"),
                            ("two_year", "2年契約割引の更新のお知らせ"),
                            ("revision", "重要事項の改定のお知らせ"),
                            ("rates", "料金の改定のお知らせ"),
                            ("notice", "ご契約についてのお知らせ"),
                            ("supply", "供給の停止・再開のお知らせ"),
                            ("end", "解約のお知らせ"),
                        ],
                        max_length=15,
                        verbose_name="交付の理由",
                    ),
                ),
                ("details", models.JSONField(default=list, verbose_name="契約ごとの内容")),
                (
                    "channel",
                    models.CharField(
                        choices=[("web", "画面"), ("email", "メール"), ("paper", "郵送")],
                        max_length=5,
                        verbose_name="方法",
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="作成日時"),
                ),
                ("delivered_date", models.DateField(null=True, verbose_name="交付日")),
                ("acknowledged_at", models.DateTimeField(null=True, verbose_name="お客さまが確認した日時")),
                (
                    "acknowledged_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="確認したアカウント",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
                (
                    "copy",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="disclosures.copy",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="disclosures.disclosureversion",
                        verbose_name="書面の版",
                    ),
                ),
            ],
            options={
                "verbose_name": "書面の交付",
                "verbose_name_plural": "書面の交付",
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Application",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("asked_date", models.DateField(verbose_name="受付日")),
                (
                    "asked_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="受付日時"),
                ),
                ("date", models.DateField(verbose_name="希望日")),
                (
                    "size_value",
                    core.db.fields.ExactDecimalField(
                        decimal_places=3, max_digits=9, null=True, verbose_name="大きさ"
                    ),
                ),
                (
                    "size_unit",
                    models.CharField(
                        blank=True,
                        choices=[("A", "A"), ("kVA", "kVA"), ("kW", "kW"), ("m3", "m³")],
                        max_length=3,
                        verbose_name="単位",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "確認中"),
                            ("accepted", "承りました"),
                            ("declined", "お受けできませんでした"),
                            ("withdrawn", "取下げ"),
                        ],
                        db_index=True,
                        default="open",
                        max_length=9,
                        verbose_name="状態",
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True, verbose_name="処理日時")),
                ("answer", models.CharField(blank=True, max_length=300, verbose_name="お客さまへの回答")),
                ("name", models.CharField(max_length=100, verbose_name="お名前")),
                ("name_kana", models.CharField(max_length=100, verbose_name="フリガナ")),
                ("language", models.CharField(default="ja", max_length=5)),
                ("postal_code", models.CharField(max_length=8, verbose_name="郵便番号")),
                ("address", models.CharField(max_length=200, verbose_name="ご使用場所")),
                (
                    "supply_point",
                    models.CharField(blank=True, max_length=22, verbose_name="供給地点特定番号"),
                ),
                (
                    "payment_method",
                    models.CharField(
                        choices=[
                            ("debit", "口座振替"),
                            ("card", "クレジットカード"),
                            ("sms", "SMS決済"),
                            ("slip", "振込用紙"),
                            ("bulk", "おまとめ"),
                        ],
                        max_length=5,
                        verbose_name="お支払方法",
                    ),
                ),
                ("switching", models.BooleanField(default=False, verbose_name="他社から切り替える")),
                (
                    "has_bulk",
                    models.BooleanField(default=False, verbose_name="マンション一括受電の電気を使っている"),
                ),
                (
                    "has_dedicated_meter",
                    models.BooleanField(default=False, verbose_name="空調機器専用のガスメーターがある"),
                ),
                ("two_year", models.BooleanField(default=False, verbose_name="2年契約割引に加入する")),
                (
                    "contract",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="application",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.plan",
                        verbose_name="料金プラン",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="申し込んだ人",
                    ),
                ),
                (
                    "consent",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="application",
                        to="operations.delivery",
                        verbose_name="同意した書面",
                    ),
                ),
            ],
            options={
                "verbose_name": "新規の申込み",
                "verbose_name_plural": "新規の申込み",
                "abstract": False,
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("asked_date", models.DateField(verbose_name="受付日")),
                (
                    "asked_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="受付日時"),
                ),
                ("date", models.DateField(verbose_name="希望日")),
                (
                    "size_value",
                    core.db.fields.ExactDecimalField(
                        decimal_places=3, max_digits=9, null=True, verbose_name="大きさ"
                    ),
                ),
                (
                    "size_unit",
                    models.CharField(
                        blank=True,
                        choices=[("A", "A"), ("kVA", "kVA"), ("kW", "kW"), ("m3", "m³")],
                        max_length=3,
                        verbose_name="単位",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "確認中"),
                            ("accepted", "承りました"),
                            ("declined", "お受けできませんでした"),
                            ("withdrawn", "取下げ"),
                        ],
                        db_index=True,
                        default="open",
                        max_length=9,
                        verbose_name="状態",
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True, verbose_name="処理日時")),
                ("answer", models.CharField(blank=True, max_length=300, verbose_name="お客さまへの回答")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("change", "プラン・契約の大きさの変更"),
                            ("join-two-year", "2年契約割引への加入"),
                            ("leave-two-year", "2年契約割引を更新しない"),
                            ("object", "契約を更新しない"),
                            ("cooling-off", "クーリング・オフ"),
                            ("end", "引越し・解約"),
                            ("suspend", "供給の停止"),
                            ("resume", "供給の再開"),
                            ("terminate", "当社からの解約"),
                        ],
                        max_length=14,
                        verbose_name="手続き",
                    ),
                ),
                ("moving", models.BooleanField(default=False, verbose_name="引越しなど、やむを得ない事情")),
                ("note", models.CharField(blank=True, max_length=300, verbose_name="連絡事項")),
                ("by_staff", models.BooleanField(default=False, verbose_name="担当者が入力")),
                ("shown", models.JSONField(default=list, verbose_name="お客さまに表示した影響")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.plan",
                        verbose_name="料金プラン",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="申し込んだ人",
                    ),
                ),
            ],
            options={
                "verbose_name": "契約の手続き",
                "verbose_name_plural": "契約の手続き",
                "abstract": False,
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("delivered_date", None)), fields=["id"], name="delivery_waiting"
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "open")),
                fields=("contract", "kind"),
                name="one_open_request_of_a_kind",
            ),
        ),
    ]
