"""Which mail about signing in is worth the staff's time when it cannot go."""

from allauth.account.models import EmailAddress

from core.models import OutboxMessage, User


def is_for_a_login(message: OutboxMessage) -> bool:
    """Anyone can have mail sent to a mistyped address, by signing up or asking for a reset."""
    address = message.recipient.lower()
    only_signed_up = EmailAddress.objects.filter(email=address, user__email=address, verified=False)
    return User.objects.filter(email=address).exists() and not only_signed_up.exists()
