from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0002_close_moot_holds"),
    ]

    operations = [
        migrations.AlterField(
            model_name="delivery",
            name="reason",
            field=models.CharField(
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
                    ("correction", "訂正のお知らせとお詫び"),
                    ("termination", "ご契約の解除の予告"),
                    ("acknowledgement", "お手続きの受付のお知らせ"),
                    ("succession", "ご契約名義の変更のお知らせ"),
                ],
                max_length=15,
                verbose_name="交付の理由",
            ),
        ),
    ]
