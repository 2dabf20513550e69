from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0007_applicants_consent"),
    ]

    operations = [
        migrations.AddField(
            model_name="delivery",
            name="withdrawn_date",
            field=models.DateField(null=True, verbose_name="投函前に取り消した日"),
        ),
    ]
