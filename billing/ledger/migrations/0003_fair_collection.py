from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0002_on_time_kind"),
    ]

    operations = [
        migrations.AddField(
            model_name="ledgerentry",
            name="bill_due_date",
            field=models.DateField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="debit_date",
            field=models.DateField(null=True, verbose_name="振替予定日"),
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="handover",
            field=core.db.fields.CodeField(blank=True, editable=False, max_length=66),
        ),
        migrations.AlterField(
            model_name="pendingitem",
            name="kind",
            field=models.CharField(
                choices=[
                    ("construction", "工事費"),
                    ("meter_test", "メーター検査料"),
                    ("penalty", "違約金"),
                    ("settlement", "精算金"),
                    ("goodwill", "お詫びの値引き"),
                    ("other", "その他"),
                    ("interest", "延滞利息"),
                    ("late_charge", "遅収加算額"),
                    ("waiver", "訂正による増額の免除"),
                    ("slip_fee", "振込用紙の発行手数料"),
                ],
                max_length=15,
                verbose_name="種類",
            ),
        ),
    ]
