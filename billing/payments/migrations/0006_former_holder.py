from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0005_second_person"),
    ]

    operations = [
        migrations.AddField(
            model_name="mandate",
            name="of_former_holder",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]
