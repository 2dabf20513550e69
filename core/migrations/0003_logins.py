from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_fair_collection"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="had_second_factor",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="user",
            name="session_salt",
            field=models.CharField(blank=True, editable=False, max_length=32),
        ),
    ]
