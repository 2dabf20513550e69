from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from core import clock
from core.admin.base import link
from core.admin.pages import page
from core.admin.publishing import PublishableAdmin, state_of
from tariffs import shapes
from tariffs.admin.entry import layout
from tariffs.admin.entry.form import VersionForm
from tariffs.admin.entry.tables import KINDS
from tariffs.admin.entry.trial import monthly_names, trial
from tariffs.models import TariffVersion
from tariffs.published import PublishedRates

_HEAD = ["plan", "label", "effective_date", "split_by_days", "tax_percent", "subsidised", "source"]


@admin.register(TariffVersion)
class VersionAdmin(PublishableAdmin):
    change_form_template = "admin/kenshin/version_form.html"
    add_form_template = "admin/kenshin/change_form.html"
    list_display = ("__str__", "effective_date", "tax_percent", "state", "review")
    list_filter = ("status", "plan")
    list_select_related = ("plan",)
    ordering = ("plan", "-effective_date", "-pk")

    def sections(self, request: HttpRequest, row: Any) -> Any:
        # The plan decides the rest of the form, so a version that is added here starts with only its head.
        return [(None, {"fields": layout.FIELDS if row else _HEAD})]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        if obj is None:
            return super().get_form(request, obj, change=change, **kwargs)
        # Whoever may only look gets the whole form as well, disabled.
        may_change = change and self.has_change_permission(request, obj)
        return super().get_form(request, obj, change=may_change, **{**kwargs, "form": VersionForm})

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        today = {"tax_percent": PublishedRates().tax_percent(clock.today())}
        return today | super().get_changeform_initial_data(request)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return [link("new_plan", "新しいプランを作る"), link("import_tariffs", "ファイルから取り込む")]
        return super().tools(request, row)

    def row_models(self, request: HttpRequest, row: Any) -> list[Any]:
        return [kind.model for kind in KINDS.values()]

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        if version := context["original"]:
            form = context["adminform"].form
            context |= {"form": form, "trial": trial(form), "state": state_of(version)}
            context["show_save_and_add_another"] = False
            context |= {"monthly_names": monthly_names(), "errors": form.is_bound and [*form.all_problems()]}
        return super().render_change_form(request, context, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if not change:
            obj.basic_per = shapes.basic_per(obj.plan)
        super().save_model(request, obj, form, change)
        if change:
            form.save_rows()

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        self.message_user(request, "続けて、料金を入力してください。")
        return redirect("admin:tariffs_tariffversion_change", obj.pk)


@page("tariffs/try-version/<int:pk>/", "tariffs.change_tariffversion")
def try_version(request: HttpRequest, pk: int) -> HttpResponse:
    """The form as it would be with what is posted, and its sample bills. It stores nothing."""
    version = get_object_or_404(TariffVersion, pk=pk)
    data = None
    if request.method == "POST":
        data = request.POST.copy()
        data["seen_version"] = ""  # whether the form is stale matters only to saving
    form = VersionForm(data, instance=version)
    context = {"form": form, "trial": trial(form), "has_change_permission": True}
    return render(request, "admin/kenshin/entry/body.html", context)
