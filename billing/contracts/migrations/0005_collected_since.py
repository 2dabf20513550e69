from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0004_address_keys"),
    ]

    operations = [
        migrations.AddField(
            model_name="contract",
            name="collected_since",
            field=models.DateField(editable=False, null=True),
        ),
    ]
