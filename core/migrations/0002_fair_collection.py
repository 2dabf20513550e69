from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="outboxmessage",
            name="state",
            field=models.CharField(
                choices=[
                    ("queued", "送信待ち"),
                    ("sent", "送信済み"),
                    ("no_address", "宛先なし"),
                    ("rejected", "宛先エラー"),
                    ("unneeded", "送信不要"),
                ],
                default="queued",
                max_length=10,
                verbose_name="状態",
            ),
        ),
    ]
