"""A login's email addresses: its own, and one that it may be changing to."""

from allauth.account.models import EmailAddress
from django.db.models import F, QuerySet

from core.models import User


def pending() -> QuerySet[EmailAddress]:
    """Addresses that someone has asked to change to. Until verified, they give no way in."""
    return EmailAddress.objects.filter(verified=False).exclude(email=F("user__email"))


def is_taken(email: str, *, by_other_than: User) -> bool:
    own_id = by_other_than.pk or 0  # a login that is being added has none yet
    return (
        User.objects.filter(email=email).exclude(pk=own_id).exists()
        or EmailAddress.objects.filter(email=email, verified=True).exclude(user=own_id).exists()
    )


def keep_only_own(user: User) -> None:
    """Whoever changed the login's address has verified the new one, or vouches for it."""
    EmailAddress.objects.filter(user=user).exclude(email=user.email).delete()
    EmailAddress.objects.update_or_create(
        user=user, email=user.email, defaults={"verified": True, "primary": True}
    )
