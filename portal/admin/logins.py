"""Logins and their groups. Only a superuser changes who is staff, or what staff may do."""

from typing import Any

from allauth.account.admin import EmailAddress
from allauth.mfa.admin import Authenticator
from allauth.usersessions.admin import UserSession
from django import forms
from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin, UserAdmin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import Group
from django.db.models import Q

from core.admin.base import AuditedAdmin, ReasonForm, column, link, starts_with
from core.models import User
from portal.sign_in import addresses, second_factor

# Allauth's own pages show authenticators' secrets, and change logins with no audit entry.
admin.site.unregister([Authenticator, EmailAddress, UserSession, Group])

_POWERS = ("is_staff", "groups", "is_superuser")


class UniqueAddressForm(forms.ModelForm):
    def clean_email(self) -> str:
        email = self.cleaned_data["email"].lower()
        if addresses.is_taken(email, by_other_than=self.instance):
            raise forms.ValidationError("このメールアドレスは、ほかのアカウントで使われています。")
        return email


class LoginForm(UniqueAddressForm, ReasonForm, UserChangeForm):
    pass


class NewLoginForm(UniqueAddressForm, AdminUserCreationForm):
    pass


@admin.register(User)
class LoginAdmin(AuditedAdmin, UserAdmin):
    form, add_form = LoginForm, NewLoginForm
    list_display = ("email", "name", "is_staff", "is_active", "last_login")
    list_filter = ("is_staff", "groups")
    search_fields = ("email",)
    ordering = ("email",)
    fieldsets = (
        (None, {"fields": ("email", "password", "factors", "name", "is_active")}),
        ("担当者の権限", {"fields": _POWERS}),
    )
    add_fieldsets = ((None, {"fields": ("email", "name", "usable_password", "password1", "password2")}),)
    factors = column("2 段階認証", lambda row: "、".join(map(str, second_factor.factors(row))) or "未設定")

    def search_condition(self, term: str) -> Q:
        return starts_with("email", term.lower())

    def get_readonly_fields(self, request: Any, obj: Any = None) -> Any:
        return ("factors",) if request.user.is_superuser else ("factors", *_POWERS)

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        if obj and (obj.is_staff or obj.is_superuser) and not request.user.is_superuser:
            return False
        return super().has_change_permission(request, obj)

    def tools(self, request: Any, row: Any) -> list[str]:
        if row is None or row == request.user:
            return []
        if not row.is_staff:
            return [link("help_sign_in", "ログインできないとき", row.pk)]
        if not request.user.is_superuser:
            return []
        return [
            link("reset_second_factor", "2 段階認証をリセット", row.pk),
            link("close_for_leaver", "退職の手続き", row.pk),
        ]


@admin.register(Group)
class RoleAdmin(AuditedAdmin, GroupAdmin):
    fields = ("name", "permissions")
    ordering = ("pk",)
    search_fields = ()

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_superuser
