from django.db import models
from django.utils import timezone

from billing.contracts.models.contract import Contract
from billing.contracts.models.customer import Customer
from core.db.fields import CodeField


class Access(models.Model):
    """Lets a login see a contract, until it is withdrawn."""

    user = models.ForeignKey("core.User", models.PROTECT, verbose_name="ログインアカウント")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="access", verbose_name="契約")
    granted_at = models.DateTimeField("許可した日時", default=timezone.now, editable=False)
    withdrawn_at = models.DateTimeField("取り消した日時", null=True, editable=False)

    class Meta:
        verbose_name = verbose_name_plural = "閲覧の許可"
        constraints = [
            models.UniqueConstraint(
                fields=["user", "contract"], condition=models.Q(withdrawn_at=None), name="access_granted_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.user} → {self.contract}"


class LinkCode(models.Model):
    """Lets whoever enters it see a customer's contracts, or one of them, once. Only its hash is kept."""

    digest = CodeField(max_length=64, unique=True)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="+")
    expires_at = models.DateTimeField()
    used_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"登録コード {self.contract or self.customer}"


class Invitation(models.Model):
    """A customer's latest invitation to the site. The audit log has the earlier ones."""

    customer = models.OneToOneField(Customer, models.PROTECT, related_name="invitation")
    invited_at = models.DateTimeField("招待した日時", default=timezone.now)
    posted_date = models.DateField("案内状の印刷日", null=True)
    # A letter has none until it is printed.
    code = models.ForeignKey(LinkCode, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name = verbose_name_plural = "お客さまサイトへの招待"
        default_permissions = ()

    def __str__(self) -> str:
        return f"招待 {self.customer}"
