from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("payments", "0003_fill_fair_collection")]
    operations = [
        migrations.AlterField("collection", "entry_id", models.BigIntegerField()),
        migrations.AlterField("collection", "expected_date", models.DateField()),
        migrations.AlterField("payment", "accounting_date", models.DateField(verbose_name="計上日")),
    ]
