from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="ledgerentry",
            name="kind",
            field=models.CharField(
                choices=[
                    ("opening", "繰越残高"),
                    ("charge", "ご請求"),
                    ("correction", "訂正"),
                    ("cancellation", "取消"),
                    ("payment", "お支払い"),
                    ("reversal", "お支払いの取消"),
                    ("on_time", "お支払いを期日内とする"),
                    ("refund", "ご返金"),
                    ("write_off", "請求の免除"),
                ],
                max_length=12,
                verbose_name="種類",
            ),
        ),
    ]
