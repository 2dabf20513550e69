from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="apitoken",
            name="expires_at",
            field=models.DateTimeField(null=True, verbose_name="有効期限"),
        ),
        migrations.AddField(
            model_name="apitoken",
            name="warned",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="apitoken",
            name="with_second_factor",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]
