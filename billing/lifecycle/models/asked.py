from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.size_fields import Sized
from core.db.fields import ExactDecimalField
from core.transitions import Transition
from tariffs.models import SizeUnit


class State(models.TextChoices):
    OPEN = "open", _("確認中")
    ACCEPTED = "accepted", _("承りました")
    DECLINED = "declined", _("お受けできませんでした")
    WITHDRAWN = "withdrawn", _("取下げ")


class Asked(Sized, models.Model):
    """Something that waits for staff to accept or decline it."""

    ACCEPT = Transition([State.OPEN], State.ACCEPTED)
    DECLINE = Transition([State.OPEN], State.DECLINED)
    WITHDRAW = Transition([State.OPEN], State.WITHDRAWN)

    user = models.ForeignKey(
        "core.User", models.PROTECT, null=True, related_name="+", verbose_name="申し込んだ人"
    )
    asked_date = models.DateField("受付日")
    asked_at = models.DateTimeField("受付日時", default=timezone.now)
    date = models.DateField("希望日")
    size_value = ExactDecimalField("大きさ", max_digits=9, decimal_places=3, null=True)
    size_unit = models.CharField("単位", max_length=3, choices=SizeUnit, blank=True)
    state = models.CharField("状態", max_length=9, choices=State, default=State.OPEN, db_index=True)
    decided_at = models.DateTimeField("処理日時", null=True)
    answer = models.CharField("お客さまへの回答", max_length=300, blank=True)

    class Meta:
        abstract = True
        default_permissions = ("view", "change")
