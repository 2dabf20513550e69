"""Every login's API tokens."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from core.admin.base import ReadOnlyAdmin, link
from core.admin.pages import ReasonOnlyForm, act, page
from core.audit import Actor
from portal import tokens
from portal.models import ApiToken


@admin.register(ApiToken)
class TokenAdmin(ReadOnlyAdmin):
    list_display = ("name", "user", "created_at", "expires_at", "revoked_at")
    list_select_related = ("user",)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [link("revoke_token", "無効にする", row.pk)] if row and not row.revoked_at else []


@page("tokens/<int:pk>/revoke/", "portal.change_apitoken")
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken, pk=pk)

    def revoke(actor: Actor, reason: str) -> str:
        tokens.revoke_token(token, actor=actor, reason=reason)
        return reverse("admin:portal_apitoken_changelist")

    return act(request, ReasonOnlyForm, revoke, title=f"トークン「{token}」を無効にする", button="無効にする")
