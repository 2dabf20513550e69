from collections.abc import Iterable

from django.db import models
from django.utils import timezone

from billing.contracts.models import Customer


class SuccessionQuerySet(models.QuerySet):
    def deceased(self, customer_ids: Iterable[int]) -> set[int]:
        deaths = self.filter(cause=Succession.Cause.DEATH, holder__in=customer_ids)
        return set(deaths.values_list("holder", flat=True))


class Succession(models.Model):
    """A holder's contracts passed to someone else (承継). A death that is only reported has no successor."""

    class Cause(models.TextChoices):
        DEATH = "death", "死亡（相続）"
        MERGER = "merger", "合併・事業の譲渡"
        DIVORCE = "divorce", "離婚"
        OTHER = "other", "その他"

    holder = models.ForeignKey(Customer, models.PROTECT, related_name="+", verbose_name="前の名義人")
    successor = models.OneToOneField(
        Customer, models.PROTECT, null=True, related_name="+", verbose_name="承継した方"
    )
    cause = models.CharField("承継の理由", max_length=7, choices=Cause)
    date = models.DateField("承継日・死亡日")
    checked = models.CharField("確認したこと", max_length=300)
    recorded_at = models.DateTimeField("登録日時", default=timezone.now, editable=False)

    objects = SuccessionQuerySet.as_manager()

    class Meta:
        default_permissions = ()
        verbose_name = verbose_name_plural = "承継"

    def __str__(self) -> str:
        return f"{self.holder} {self.get_cause_display()}"
