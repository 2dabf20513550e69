"""The admin of rows that are drafted, approved and frozen."""

from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html

from core.admin.base import AuditedAdmin, ReasonForm, column, link
from core.models import Publishable, Status


def review_url(row: Publishable, route: str = "review") -> str:
    return reverse(f"admin:{route}", args=[row._meta.label_lower, row.pk])


def state_of(row: Publishable) -> str:
    superseded = getattr(row, "superseded", None)
    if superseded is None:
        superseded = row.successors.filter(status=Status.PUBLISHED).exists()  # type: ignore[attr-defined]
    return "訂正済み" if superseded else row.get_status_display()


class DraftForm(ReasonForm):
    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if self.errors:
            return
        row = self.instance
        rivals = type(row).objects.current().filter(pk__in=row.rivals()).exclude(pk=row.supersedes_id or 0)
        field = next(name for name in ("effective_date", "first_month", "month") if name in self.fields)
        for rival in rivals:
            cause = f"公開済みの「{rival}」と重なります。その誤りを直すなら、そちらの「訂正する」から始めてください。"
            self.add_error(field, forms.ValidationError(cause))


class PublishableAdmin(AuditedAdmin):
    form = DraftForm
    reason_required = False
    list_filter: ClassVar[Any] = ("status",)
    readonly_fields: ClassVar[Any] = ("state", "supersedes")

    state = column("状態", state_of)
    review = column(
        "確認",
        lambda row: format_html(
            '<a href="{}">{}</a>', review_url(row), "確認・承認" if row.is_undecided else "内容を見る"
        ),
    )

    def get_queryset(self, request: HttpRequest) -> Any:
        successors = self.model.objects.filter(supersedes=OuterRef("pk"), status=Status.PUBLISHED)
        return super().get_queryset(request).annotate(superseded=Exists(successors))

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.readonly_fields if obj else ()

    def status_fields(self, row: Publishable | None) -> list[str]:
        return [] if row is None else ["state", "supersedes"] if row.supersedes_id else ["state"]

    def sections(self, request: HttpRequest, row: Any) -> Any:
        return [(None, {"fields": [*self.status_fields(row), *(self.fields or ()), "source"]})]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and (obj is None or obj.status == Status.DRAFT)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if not change:
            obj.author = request.user
        super().save_model(request, obj, form, change)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        return self.response_change(request, obj)

    def response_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        messages.success(request, "下書きを保存しました。承認されるまで、請求には使われません。")
        if "_continue" in request.POST:
            return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_change", obj.pk)
        return redirect(review_url(obj))

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return []
        args = (self.opts.label_lower, row.pk)
        found = [link("review", "確認・承認" if row.is_undecided else "内容を見る", *args)]
        if self.has_add_permission(request):
            found.append(link("copy_draft", "コピーして下書きを作る", *args))
            if row.status == Status.PUBLISHED and not row.superseded:
                found.append(link("correct_draft", "訂正する", *args))
        return found
