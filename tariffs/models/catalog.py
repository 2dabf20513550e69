from django.db import models


class CatalogEntry(models.Model):
    """An entry of the sample catalogue that was loaded once. What staff then edit or delete stays so."""

    key = models.CharField(max_length=100, unique=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key
