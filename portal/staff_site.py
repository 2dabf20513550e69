"""The admin site: the console's home page, its own pages, and its menu."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.shortcuts import redirect


class StaffSite(admin.AdminSite):
    index_title = "ホーム"
    index_template = "admin/kenshin/home.html"

    def get_urls(self) -> list[Any]:
        from core.admin.pages import routes  # it needs this site to exist

        return [*routes, *super().get_urls()]

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        from portal import staff_menu

        listed = super().get_app_list(request, app_label)
        return listed if app_label else staff_menu.regrouped(listed, request)

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        from core import branding

        title = f"{branding.current().name} 管理画面"
        return {**super().each_context(request), "site_header": title, "site_title": title}

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        """Django's own form knows nothing of the site's rate limits and notices."""
        return redirect("account_change_password")

    password_change_done = password_change

    def logout(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("account_logout")

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        from billing.console.home import home_context

        return super().index(request, home_context(request))
