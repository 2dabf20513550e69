"""Allauth's forms, with our rule on which mailboxes may sign in or reset a password."""

from typing import Any

from allauth.account import forms
from allauth.mfa.webauthn.forms import AddWebAuthnForm
from django.utils.translation import gettext as _

from portal.sign_in import addresses, second_factor


def _mailbox_opens(user: Any, email: str) -> bool:
    """Allauth would also accept an address that was only typed, mistakes included."""
    is_pending = addresses.pending().filter(user=user, email=email.lower()).exists()
    return not is_pending and not second_factor.is_between_factors(user)


class ResetPasswordForm(forms.ResetPasswordForm):
    users: list[Any]

    def clean_email(self) -> str:
        email = super().clean_email()
        self.users = [user for user in self.users if _mailbox_opens(user, email)]
        return email


class RequestLoginCodeForm(forms.RequestLoginCodeForm):
    _user: Any

    def clean_email(self) -> str:
        email = super().clean_email()
        if self._user and not _mailbox_opens(self._user, email):
            self._user = None
        return email


class SignupForm(forms.SignupForm):
    def validate_unique_email(self, value: str) -> str:
        """Or anyone could keep an address from its owner by asking to change to it."""
        addresses.pending().filter(email=value).delete()
        return super().validate_unique_email(value)


class AddPasskeyForm(AddWebAuthnForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["name"].label = _("パスキーの名前")
        alone = self.fields["passwordless"]
        alone.initial = True
        alone.label = _("このパスキーだけでログインできるようにする")
        alone.help_text = _("外すと、パスワードの後の確認にだけ使います。")
