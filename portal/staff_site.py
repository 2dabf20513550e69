"""The admin site: the console's home page, its own pages, and the order of its menu."""

from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest
from django.shortcuts import redirect

_APPS = (
    "statements",
    "contracts",
    "metering",
    "payments",
    "ledger",
    "operations",
    "tariffs",
    "disclosures",
    "core",
    "auth",
    "portal",
)


class StaffSite(admin.AdminSite):
    site_header = site_title = f"{settings.SITE_NAME} 管理画面"
    index_title = "ホーム"
    index_template = "admin/kenshin/home.html"

    def get_urls(self) -> list[Any]:
        from core.admin.pages import routes  # it needs this site to exist

        return [*routes, *super().get_urls()]

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        listed = super().get_app_list(request, app_label)
        order = list(self._registry)
        for app in listed:
            app["models"].sort(key=lambda entry: order.index(entry["model"]))
        return sorted(listed, key=lambda app: (*_APPS, app["app_label"]).index(app["app_label"]))

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        """Django's own form knows nothing of the site's rate limits and notices."""
        return redirect("account_change_password")

    password_change_done = password_change

    def logout(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("account_logout")

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        from billing.console.home import home_context

        return super().index(request, home_context(request))
