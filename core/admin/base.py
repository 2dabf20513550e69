"""What every admin class builds on: lists that stay fast when huge, and edits that are audited."""

import hashlib
from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from operator import or_
from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import models, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from core import audit, formats
from core.admin.access import may_open
from core.models import AuditEntry
from core.tables.cells import plain

COUNT_LIMIT = 1000
_OWN_FIELDS = ("change_reason", "seen_version")
_STALE = (
    "この画面を開いた後に、ほかの人か処理が内容を変更したため、保存していません。入力した内容は下に残しています。"
    '<a href="" target="_blank">最新の内容を別のタブで開き</a>、そちらで入力し直してください。'
)


def starts_with(field: str, prefix: str) -> models.Q:
    """As a range, because SQLite's LIKE cannot use an index."""
    return models.Q(**{f"{field}__gte": prefix, f"{field}__lt": prefix + "\U0010ffff"})


class Link(SafeString):
    """An anchor that knows where it leads, so that it can be kept from those who would be refused."""

    url: str


def link(route: str, text: object, *args: object, **query: object) -> str:
    url = reverse(f"admin:{route}", args=args, query=query)
    made = Link(format_html('<a href="{}">{}</a>', url, text))
    made.url = url
    return made


def open_to(links: Iterable[str], request: HttpRequest) -> list[str]:
    """Without the links that would refuse whoever asks. Other text stays."""
    return [each for each in links if not isinstance(each, Link) or may_open(request, each.url)]


def remedy_links(links: Iterable[str]) -> str:
    """Side by side in one cell."""
    return format_html_join("", '<span class="remedy">{}</span>', ([each] for each in links))


def column(label: str, value: Callable[[Any], object]) -> Any:
    """A read-only column, to assign in an admin class. Only indexed columns sort, so this one does not."""
    return admin.display(description=label)(lambda _admin, row: value(row))


def yen_column(label: str, value: Callable[[Any], int]) -> Any:
    return column(label, lambda row: format_html('<span class="money">{}</span>', formats.yen(value(row))))


class CappedPaginator(Paginator):
    """Counts only as far as anyone pages. Beyond that, staff search or filter."""

    @cached_property
    def count(self) -> int:
        return self.object_list.order_by().values("pk")[:COUNT_LIMIT].count()  # type: ignore[attr-defined]


class BaseAdmin(admin.ModelAdmin):
    paginator = CappedPaginator
    list_per_page = 50
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    sortable_by: ClassVar[Any] = ()
    actions: Any = None
    ordering: ClassVar[Any] = ("-pk",)
    change_form_template = "admin/kenshin/change_form.html"
    change_list_template = "admin/kenshin/change_list.html"
    object_history_template = "admin/kenshin/history.html"
    remedies: Callable[[Any], list[str]] | None = None  # as a method, the links of a last column, 対処

    def get_list_display(self, request: HttpRequest) -> Any:
        remedies = self.remedies
        if remedies is None:
            return super().get_list_display(request)

        @admin.display(description="対処")
        def remedy(row: Any) -> str:
            return remedy_links(open_to(remedies(row), request))

        return (*super().get_list_display(request), remedy)

    def require_view(self, request: HttpRequest) -> None:
        """For a view that redirects or looks a row up before Django checks, and would so confirm the row."""
        if not self.has_view_permission(request):
            raise PermissionDenied

    def search_condition(self, term: str) -> models.Q:
        """`search_fields` are matched by prefix."""
        return reduce(or_, (starts_with(field, term) for field in self.search_fields))

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        term = plain(search_term).strip()
        return (
            queryset.filter(self.search_condition(term)) if term and self.search_fields else queryset
        ), False

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        """Links above a row's page, or above the list when `row` is None. Each shows to those it admits."""
        return []

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        context["tools"] = self.tools(request, context["original"]) if context["original"] else []
        return super().render_change_form(request, context, *args, **kwargs)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        context = {
            "title": self.opts.verbose_name,
            "tools": self.tools(request, None),
            "count_limit": COUNT_LIMIT,
        }
        return super().changelist_view(request, {**context, **(extra_context or {})})

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        self.require_view(request)
        entries = AuditEntry.objects.filter(subject_type=self.opts.label_lower, subject_id=object_id)
        return super().history_view(request, object_id, {"entries": entries.order_by("-pk")[:200]})

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def waiting_filter(waiting: models.Q, label: str, others: str) -> Any:
    """A filter that makes a list a queue: it shows the rows that wait, unless asked for the others."""

    class Waiting(admin.SimpleListFilter):
        title, parameter_name = "状態", "closed"

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
            return [("1", others)]

        def choices(self, changelist: Any) -> Any:
            default, *rest = super().choices(changelist)
            return [{**default, "display": label}, *rest]

        def queryset(self, request: HttpRequest, queryset: Any) -> Any:
            return queryset.filter(~waiting if self.value() else waiting)

    return Waiting


class ReadOnlyAdmin(BaseAdmin):
    own_page = ""  # the route that shows a row, if not the usual form

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        self.require_view(request)
        if self.own_page and request.method != "POST":
            return redirect(f"admin:{self.own_page}", self.key_of_page(object_id))
        return super().change_view(request, object_id, *args, **kwargs)

    def key_of_page(self, object_id: str) -> object:
        """The argument of `own_page`."""
        return int(object_id) if object_id.isdecimal() else 0

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReasonForm(forms.ModelForm):
    change_reason = forms.CharField(
        label="変更の理由",
        required=False,
        max_length=300,
        widget=forms.TextInput({"class": "vLargeTextField"}),
    )
    seen_version = forms.CharField(required=False, widget=forms.HiddenInput)
    stored_version = ""  # `AuditedAdmin` sets it for each request

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["seen_version"] = self.stored_version

    def clean_seen_version(self) -> str:
        """A form posts every field as it was when opened, which would undo what has changed since."""
        seen = self.cleaned_data["seen_version"]
        if seen and seen != self.stored_version:
            self.add_error(None, mark_safe(_STALE))
        return seen


def reason_given(form: forms.ModelForm) -> str:
    """For the edit, or else in the row's own field."""
    return form.cleaned_data.get("change_reason") or form.cleaned_data.get("reason", "")


class AuditedAdmin(BaseAdmin):
    """Records each edit, with the old and new value of every field of the row and of its inlines.

    It refuses a form that was opened before any of those last changed.
    """

    form: Any = ReasonForm
    reason_required = True
    reason_on_adding = False
    formfield_overrides = {
        models.TextField: {"widget": forms.Textarea({"rows": 3, "class": "vLargeTextField"})}
    }

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fieldsets = [
            (name, {**options, "fields": [field for field in options["fields"] if field not in _OWN_FIELDS]})
            for name, options in self.sections(request, obj)
        ]
        asks_why = self.has_change_permission(request, obj) if obj else self.reason_on_adding
        if asks_why:
            fieldsets.append((None, {"fields": list(_OWN_FIELDS)}))
        return fieldsets

    def sections(self, request: HttpRequest, row: Any) -> Any:
        return super().get_fieldsets(request, row)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change=change, **kwargs)
        if (obj or self.reason_on_adding) and self.reason_required and "change_reason" in form.base_fields:
            form.base_fields["change_reason"] = forms.CharField(
                label="変更の理由", max_length=300, widget=form.base_fields["change_reason"].widget
            )
        if change and obj:
            values = sorted(self._snapshot(request, obj).items())
            form.stored_version = hashlib.sha256(repr(values).encode()).hexdigest()  # type: ignore[attr-defined]
        return form

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, *args: Any, **kwargs: Any
    ) -> Any:
        if request.method != "POST":
            return super().changeform_view(request, object_id, *args, **kwargs)
        with transaction.atomic():
            self.lock_for_edit(self.get_object(request, unquote(object_id)) if object_id else None)
            return super().changeform_view(request, object_id, *args, **kwargs)

    def lock_for_edit(self, row: Any) -> None:
        """Of two people who save at once, the second must meet the first's change. `row` is None if new."""
        if row:
            self.model._default_manager.select_for_update(no_key=True).filter(pk=row.pk).first()

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        form.before = self.before_edit(request, obj.pk) if change else None
        super().save_model(request, obj, form, change)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        reason = reason_given(form)
        self.record_edit(request, self.model._default_manager.get(pk=form.instance.pk), form.before, reason)

    def before_edit(self, request: HttpRequest, pk: Any) -> Any:
        """What `record_edit` will compare the saved row with."""
        return self._snapshot(request, self.model._default_manager.get(pk=pk))

    def record_edit(self, request: HttpRequest, row: Any, before: Any, reason: str) -> None:
        """`before` is None for a new row."""
        if changes := audit.differences(before or {}, self._snapshot(request, row)):
            action = audit.ADDED if before is None else audit.CHANGED
            audit.record(audit.Actor.of(request.user), action, row, changes, reason)
            self.edited(row)

    def edited(self, row: Any) -> None:
        """Called once an edit that changed something is saved."""

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        changes = audit.differences(self._snapshot(request, obj), {})
        audit.record(audit.Actor.of(request.user), audit.DELETED, obj, changes)
        super().delete_model(request, obj)

    def row_models(self, request: HttpRequest, row: Any) -> list[Any]:
        """The models whose rows are edited on this row's form."""
        return [inline.model for inline in self.get_inlines(request, row)]

    def _snapshot(self, request: HttpRequest, row: Any) -> dict[str, str]:
        values = audit.snapshot(row)
        for model in self.row_models(request, row):
            parent = next(f for f in model._meta.concrete_fields if f.related_model is self.model)
            children = model._default_manager.filter(**{parent.name: row})
            for number, child in enumerate(children if children.ordered else children.order_by("pk"), 1):
                prefix = f"{model._meta.verbose_name} {number} "
                own = audit.snapshot(child).items()
                values |= {prefix + label: value for label, value in own if label != parent.verbose_name}
        return values
