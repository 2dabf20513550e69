from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0006_mail_left_over"),
    ]

    operations = [
        migrations.AddField(
            model_name="letter",
            name="post_anyway",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="letter",
            name="set_aside_for",
            field=core.db.fields.CodeField(blank=True, max_length=30),
        ),
        migrations.AddIndex(
            model_name="letter",
            index=models.Index(
                condition=models.Q(("set_aside_for", ""), _negated=True),
                fields=["set_aside_for"],
                name="letter_set_aside",
            ),
        ),
    ]
