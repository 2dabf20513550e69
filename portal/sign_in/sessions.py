"""Signing a login out everywhere."""

import secrets

from allauth.core import context
from allauth.usersessions.models import UserSession
from django.contrib.auth import update_session_auth_hash

from core import outbox
from core.models import User
from portal.sign_in import addresses


def end_others(user: User) -> None:
    """Its sessions, half-done sign-ins and reset links, but for the session in which its owner is asking."""
    request = context.request
    is_owner = request is not None and request.user.pk == user.pk
    user.session_salt = secrets.token_hex(16)
    User.objects.filter(pk=user.pk).update(session_salt=user.session_salt)
    addresses.pending().filter(user=user).delete()
    outbox.withdraw_secrets(user.email)
    UserSession.objects.filter(user=user).delete()
    if is_owner:
        request.user.session_salt = user.session_salt
        update_session_auth_hash(request, user)
        UserSession.objects.create_from_request(request)
