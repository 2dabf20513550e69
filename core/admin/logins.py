"""The admin of logins and their groups."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin, UserAdmin
from django.contrib.auth.forms import UserChangeForm
from django.contrib.auth.models import Group
from django.db.models import Q
from django.http import HttpRequest

from core import audit
from core.admin.base import AuditedAdmin, ReasonForm, starts_with
from core.models import User


class LoginForm(ReasonForm, UserChangeForm):
    pass


@admin.register(User)
class LoginAdmin(AuditedAdmin, UserAdmin):
    form = LoginForm
    list_display = ("email", "name", "is_staff", "is_active", "last_login")
    list_filter = ("is_staff", "groups")
    search_fields = ("email",)
    ordering = ("email",)
    fieldsets = (
        (None, {"fields": ("email", "password", "name", "is_active")}),
        ("担当者の権限", {"fields": ("is_staff", "groups", "is_superuser")}),
    )
    add_fieldsets = ((None, {"fields": ("email", "name", "usable_password", "password1", "password2")}),)

    def search_condition(self, term: str) -> Q:
        return starts_with("email", term.lower())

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        if request.path.endswith("/password/"):
            audit.record(audit.Actor.of(request.user), "パスワードの変更", obj)
        return super().log_change(request, obj, message)


admin.site.unregister(Group)


@admin.register(Group)
class RoleAdmin(AuditedAdmin, GroupAdmin):
    fields = ("name", "permissions")
    ordering = ("pk",)
    search_fields = ()
