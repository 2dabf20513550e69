import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="shares_arrears",
            field=models.BooleanField(
                default=True, verbose_name="未払い情報を他の小売事業者に提供する同意を、申込みの条件にする"
            ),
        ),
        migrations.AlterField(
            model_name="plan",
            name="solo_plan",
            field=models.ForeignKey(
                blank=True,
                help_text="セットのガスや、一括受電の電気が終わったときに移るプランです。料金表に支払期日のないプランを、おまとめ以外で支払う方には、このプランの支払期日と延滞利息を使います。",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="tariffs.plan",
                verbose_name="加入の条件がなくなったときの移行先",
            ),
        ),
    ]
