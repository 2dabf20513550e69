from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0005_collected_since"),
    ]

    operations = [
        migrations.AddField(
            model_name="bulkoperator",
            name="address",
            field=models.CharField(blank=True, max_length=200, verbose_name="所在地"),
        ),
        migrations.AddField(
            model_name="bulkoperator",
            name="hours",
            field=models.CharField(blank=True, max_length=100, verbose_name="受付時間"),
        ),
        migrations.AddField(
            model_name="bulkoperator",
            name="phone",
            field=models.CharField(blank=True, max_length=30, verbose_name="電話番号"),
        ),
        migrations.AddField(
            model_name="contract",
            name="contract_date",
            field=models.DateField(blank=True, null=True, verbose_name="契約日"),
        ),
        migrations.AddField(
            model_name="contract",
            name="forwarding_address",
            field=models.CharField(blank=True, max_length=200, verbose_name="転居先の住所"),
        ),
        migrations.AddField(
            model_name="contract",
            name="forwarding_postal_code",
            field=models.CharField(blank=True, max_length=8, verbose_name="転居先の郵便番号"),
        ),
        migrations.AddField(
            model_name="customer",
            name="arrears_sharing_since",
            field=models.DateField(blank=True, null=True, verbose_name="未払い情報の提供に同意した日"),
        ),
        migrations.AddField(
            model_name="customer",
            name="electronic_since",
            field=models.DateField(blank=True, null=True, verbose_name="書面の電子交付に同意した日"),
        ),
        migrations.AddField(
            model_name="customer",
            name="mailing_address",
            field=models.CharField(
                blank=True,
                help_text="空欄なら、ご使用場所に送ります。",
                max_length=200,
                verbose_name="郵送先の住所",
            ),
        ),
        migrations.AddField(
            model_name="customer",
            name="mailing_postal_code",
            field=models.CharField(blank=True, max_length=8, verbose_name="郵送先の郵便番号"),
        ),
        migrations.AddField(
            model_name="customer",
            name="phone",
            field=models.CharField(blank=True, max_length=20, verbose_name="電話番号"),
        ),
    ]
