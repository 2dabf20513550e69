import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    """Every earlier application agreed to documents by mail, so `electronic` is added as true."""

    dependencies = [
        ("contracts", "0007_decided_dates"),
        ("operations", "0005_held_deliveries"),
    ]

    operations = [
        migrations.AddField(
            model_name="application",
            name="agent",
            field=models.CharField(blank=True, max_length=100, verbose_name="代理店"),
        ),
        migrations.AddField(
            model_name="application",
            name="arrears_sharing",
            field=models.BooleanField(default=False, verbose_name="未払い情報の提供への同意"),
        ),
        migrations.AddField(
            model_name="application",
            name="bulk_operator",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="contracts.bulkoperator",
                verbose_name="一括受電事業者",
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="channel",
            field=models.CharField(
                choices=[
                    ("web", "ウェブ"),
                    ("phone", "電話"),
                    ("paper", "申込書（郵送・窓口）"),
                    ("door", "訪問"),
                    ("agent", "代理店"),
                ],
                default="web",
                max_length=5,
                verbose_name="受付方法",
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="electronic",
            field=models.BooleanField(default=True, verbose_name="書面の電子交付への同意"),
        ),
        migrations.AlterField(
            model_name="application",
            name="electronic",
            field=models.BooleanField(default=False, verbose_name="書面の電子交付への同意"),
        ),
        migrations.AddField(
            model_name="application",
            name="email",
            field=models.EmailField(blank=True, max_length=254, verbose_name="メールアドレス"),
        ),
        migrations.AddField(
            model_name="application",
            name="explained_by",
            field=models.CharField(blank=True, max_length=100, verbose_name="重要事項を説明した人"),
        ),
        migrations.AddField(
            model_name="application",
            name="explained_date",
            field=models.DateField(null=True, verbose_name="説明した日"),
        ),
        migrations.AddField(
            model_name="application",
            name="explained_how",
            field=models.CharField(
                blank=True,
                choices=[
                    ("in_person", "対面で、書面を渡して説明した"),
                    ("by_post", "書面を郵送して説明した"),
                    ("by_phone", "書面は後で送ることの承諾を得て、電話で説明した"),
                ],
                max_length=9,
                verbose_name="説明の方法",
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="gas",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="electricity",
                to="operations.application",
                verbose_name="一緒に申し込んだガス",
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="mailing_address",
            field=models.CharField(blank=True, max_length=200, verbose_name="郵送先の住所"),
        ),
        migrations.AddField(
            model_name="application",
            name="mailing_postal_code",
            field=models.CharField(blank=True, max_length=8, verbose_name="郵送先の郵便番号"),
        ),
        migrations.AddField(
            model_name="application",
            name="phone",
            field=models.CharField(blank=True, max_length=20, verbose_name="電話番号"),
        ),
        migrations.AddField(
            model_name="application",
            name="salesperson",
            field=models.CharField(blank=True, max_length=100, verbose_name="販売・受付の担当者"),
        ),
        migrations.CreateModel(
            name="Succession",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("death", "死亡（相続）"),
                            ("merger", "合併・事業の譲渡"),
                            ("divorce", "離婚"),
                            ("other", "その他"),
                        ],
                        max_length=7,
                        verbose_name="承継の理由",
                    ),
                ),
                ("date", models.DateField(verbose_name="承継日・死亡日")),
                ("checked", models.CharField(max_length=300, verbose_name="確認したこと")),
                (
                    "recorded_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="登録日時"
                    ),
                ),
                (
                    "holder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.customer",
                        verbose_name="前の名義人",
                    ),
                ),
                (
                    "successor",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.customer",
                        verbose_name="承継した方",
                    ),
                ),
            ],
            options={
                "verbose_name": "承継",
                "verbose_name_plural": "承継",
                "default_permissions": (),
            },
        ),
    ]
