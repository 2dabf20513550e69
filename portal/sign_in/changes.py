"""What follows when a login changes.

These are signals because allauth, the admin and Django's `changepassword` each save a login themselves.
"""

from typing import Any

from allauth.account import signals as account_signals
from allauth.account.models import EmailAddress
from allauth.core import context
from allauth.mfa import signals as factor_signals
from allauth.mfa.models import Authenticator
from django.db.models.signals import post_delete, post_save, pre_save
from django.dispatch import receiver

from billing.contracts import notice_address
from core import audit, outbox
from core.language import in_japanese
from core.models import User
from portal import tokens
from portal.sign_in import addresses, notices, second_factor, sessions
from portal.sign_in.notices import Change

_WATCHED = {"email", "password", "is_staff", "is_superuser", "is_active"}


def _actor(user: User) -> audit.Actor:
    """A link in a mail acts for its login, with nobody signed in."""
    if context.request is None:
        return audit.Actor("kenshin")
    return audit.Actor.of(context.request.user if context.request.user.is_authenticated else user)


@receiver(pre_save, sender=User)
def _remember_stored(instance: Any, update_fields: Any, **_: Any) -> None:
    is_watched = instance.pk and (update_fields is None or _WATCHED & set(update_fields))
    instance.as_stored = User.objects.filter(pk=instance.pk).first() if is_watched else None


@receiver(post_save, sender=User)
def _follow_change(instance: Any, **_: Any) -> None:
    user, before = instance, instance.as_stored
    if before is None:
        return
    moved = user.email != before.email
    # Django also rehashes a password that has not changed, and then leaves `_password` empty.
    chose_password = user._password is not None
    lost_password = before.has_usable_password() and not user.has_usable_password()
    promoted = user.is_staff > before.is_staff or user.is_superuser > before.is_superuser
    disabled = before.is_active and not user.is_active
    if moved:
        _follow_address(user, before.email)
    if chose_password:
        audit.record(_actor(user), "パスワードの変更", user)
        notices.tell(user, Change.PASSWORD)
    if lost_password:
        audit.record(_actor(user), "パスワードの無効化", user)
    if moved or chose_password or lost_password or promoted or disabled:
        sessions.end_others(user)
        tokens.revoke_all(user, actor=_actor(user), reason="ログイン情報か権限が変わったため")


def _follow_address(user: User, old: str) -> None:
    addresses.keep_only_own(user)
    _leave_address(user, old)
    audit.record(_actor(user), "ログイン用アドレスの変更", user, {"メールアドレス": (old, user.email)})
    notices.tell(user, Change.ADDRESS, at=old)


@receiver(post_delete, sender=EmailAddress)
def _follow_deleted_address(instance: EmailAddress, **_: Any) -> None:
    """A login made by 0.1.0 may have further verified addresses, and its bills may go to one of those."""
    user = User.objects.filter(pk=instance.user_id).first()
    if user and instance.verified and instance.email != user.email:
        _leave_address(user, instance.email)


def _leave_address(user: User, old: str) -> None:
    outbox.withdraw_secrets(old)
    notice_address.follow_login(user, old=old, actor=_actor(user))


@receiver(account_signals.email_removed)
def _tell_of_removed_address(user: User, email_address: EmailAddress, **_: Any) -> None:
    if email_address.verified:
        sessions.end_others(user)
        notices.tell(user, Change.ADDRESS, at=email_address.email)


@receiver(factor_signals.authenticator_used)
def _factor_used(request: Any, authenticator: Authenticator, **_: Any) -> None:
    second_factor.note_given(request, authenticator)


@receiver(factor_signals.authenticator_added)
def _factor_added(request: Any, user: User, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type != Authenticator.Type.RECOVERY_CODES:
        second_factor.note_given(request, authenticator)
        User.objects.filter(pk=user.pk).update(had_second_factor=True)
        _record_factor(user, "2 段階認証の登録", authenticator, Change.FACTOR_ADDED)


@receiver(factor_signals.authenticator_removed)
def _factor_removed(user: User, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type != Authenticator.Type.RECOVERY_CODES:
        _record_factor(user, "2 段階認証の削除", authenticator, Change.FACTOR_REMOVED)
        if user.is_staff:
            tokens.revoke_all(user, actor=_actor(user), reason="2 段階認証を削除したため")


@receiver(factor_signals.authenticator_reset)
def _codes_replaced(request: Any, user: User, authenticator: Authenticator, **_: Any) -> None:
    second_factor.note_given(request, authenticator)  # the session may have begun with one of the old codes
    _record_factor(user, "リカバリーコードの再発行", authenticator, Change.RECOVERY_CODES)


def _record_factor(user: User, action: str, authenticator: Authenticator, change: Change) -> None:
    with in_japanese():
        audit.record(audit.Actor.of(user), action, user, {"認証の方法": ("", str(authenticator))})
    notices.tell(user, change)
