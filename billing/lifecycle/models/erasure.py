from django.db import models

from billing.contracts.models import Customer


class Erasure(models.Model):
    """That a customer's personal data was erased, so that no old file brings it back."""

    customer = models.OneToOneField(Customer, models.PROTECT, related_name="erasure", verbose_name="お客さま")
    date = models.DateField("消去した日")

    class Meta:
        verbose_name = verbose_name_plural = "個人データの消去"
        default_permissions = ()
        permissions = [
            ("export_personal_data", "お客さまの個人データを開示用に出力できる"),
            ("erase_personal_data", "お客さまの個人データを消去できる"),
        ]

    def __str__(self) -> str:
        return f"{self.customer.number} の消去"
