"""What staff do for a lost authenticator, a leaver, and a customer locked out of their mailbox."""

from allauth.mfa.models import Authenticator
from django.db import transaction
from django.utils.translation import gettext as _

from core import audit
from core.errors import RefusalError
from core.models import User
from portal import tokens
from portal.sign_in import addresses, notices, sessions


@transaction.atomic
def reset_second_factor(user: User, *, actor: audit.Actor, reason: str) -> None:
    """Staff must then enrol again before they can do anything."""
    user = _locked(user, actor)
    if not _remove_factors(user):
        raise RefusalError(_("このアカウントには、2 段階認証が設定されていません。"))
    User.objects.filter(pk=user.pk).update(had_second_factor=True)
    sessions.end_others(user)
    tokens.revoke_all(user, actor=actor, reason=reason)
    audit.record(actor, "2 段階認証のリセット", user, reason=reason)
    notices.tell(user, notices.Change.FACTOR_RESET)


@transaction.atomic
def close_for_leaver(user: User, *, actor: audit.Actor, reason: str) -> None:
    """The login stays, because the audit log names it. Enabling it again brings nothing back."""
    user = _locked(user, actor)
    if not user.is_staff:
        raise RefusalError("担当者のアカウントではありません。")
    before = audit.snapshot(user)
    user.is_active = user.is_staff = user.is_superuser = False
    user.set_unusable_password()
    user.save()
    user.groups.clear()
    user.user_permissions.clear()
    _remove_factors(user)
    audit.record(actor, "退職の手続き", user, audit.differences(before, audit.snapshot(user)), reason)


@transaction.atomic
def move_to_new_mailbox(user: User, *, email: str, actor: audit.Actor, reason: str) -> None:
    """Someone else may have the old mailbox, and have reset the password with it, so that goes too."""
    user, email = _locked(user, actor), email.lower()
    if email == user.email:
        raise RefusalError("いまのメールアドレスと同じです。")
    if addresses.is_taken(email, by_other_than=user):
        raise RefusalError("このメールアドレスは、ほかのアカウントで使われています。")
    audit.record(actor, "ログインの復旧", user, {"メールアドレス": (user.email, email)}, reason)
    user.email = email
    user.set_unusable_password()
    user.save()
    notices.tell(user, notices.Change.RECOVERED)


def _locked(user: User, actor: audit.Actor) -> User:
    if actor.user == user:
        raise RefusalError("自分のアカウントには行えません。ほかの管理者に依頼してください。")
    return User.objects.select_for_update(no_key=True).get(pk=user.pk)


def _remove_factors(user: User) -> int:
    removed, _by_model = Authenticator.objects.filter(user=user).delete()
    return removed
