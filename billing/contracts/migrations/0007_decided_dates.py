from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0006_customers_record"),
    ]

    operations = [
        migrations.AddField(
            model_name="customer",
            name="decided_dates",
            field=models.JSONField(editable=False, null=True),
        ),
    ]
