from django.db import models

from billing.contracts.models import Contract


class BulkMove(models.Model):
    """The move to another plan that a customer was told of, because the building's electricity ends."""

    contract = models.OneToOneField(Contract, models.CASCADE, related_name="bulk_move")
    bulk_end_date = models.DateField()  # the contract's, when they were told
    date = models.DateField()
    done = models.BooleanField(default=False)
    changed_payment = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.contract} {self.date}"
