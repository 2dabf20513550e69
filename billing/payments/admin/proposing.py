"""The base of admin forms whose saving may have to wait for a second person."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from billing.payments.admin.proposals import propose
from billing.payments.receiving.money_changes import MoneyChange
from core.admin.base import AuditedAdmin, reason_given
from core.errors import RefusalError


class ProposingAdmin(AuditedAdmin):
    """A valid form becomes a proposal. Django then saves and logs nothing, since the proposal does both."""

    def money_change(self, row: Any) -> MoneyChange | None:
        """What saving the row would do. None for a row that is saved in the usual way."""
        raise NotImplementedError

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        proposed = self.money_change(obj)
        if proposed is None:
            super().save_model(request, obj, form, change)
            return
        listing = reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
        try:
            obj.next_page = propose(
                request, proposed, reason=reason_given(form), done="保存しました。", then=listing
            )
        except RefusalError as refusal:
            messages.error(request, str(refusal))
            obj.next_page = reverse("admin:payments_proposal_changelist")

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        if not _was_proposed(form.instance):
            super().save_related(request, form, formsets, change)

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        return None if _was_proposed(obj) else super().log_addition(request, obj, message)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        return None if _was_proposed(obj) else super().log_change(request, obj, message)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        if _was_proposed(obj):
            return redirect(obj.next_page)
        return super().response_add(request, obj, post_url_continue)

    def response_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        return redirect(obj.next_page) if _was_proposed(obj) else super().response_change(request, obj)


def _was_proposed(row: Any) -> bool:
    return hasattr(row, "next_page")
