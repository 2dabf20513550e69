from allauth.account.decorators import secure_admin_login
from django.contrib import admin
from django.urls import include, path
from django.views.i18n import set_language

from portal.views import account, contracts, health, home, plans, statements

# Staff sign in on the same page as customers, under the same rate limits.
admin.site.login = secure_admin_login(admin.site.login)  # type: ignore[method-assign]

urlpatterns = [
    path("", home.home, name="home"),
    path("contracts/<code:number>/", contracts.contract, name="contract"),
    path("contracts/<code:number>/usage/", contracts.usage, name="usage"),
    path("contracts/<code:number>/usage.csv", contracts.usage_csv, name="usage_csv"),
    path("contracts/<code:number>/compare/", contracts.compare, name="compare"),
    path("statements/<code:number>/", statements.statement, name="statement"),
    path("statements/<code:number>/pdf/", statements.statement_as_pdf, name="statement_pdf"),
    path("plans/", plans.plans, name="plans"),
    path("plans/<code:code>/", plans.plan, name="plan"),
    path("link/", account.link, name="link"),
    path("settings/", account.preferences, name="preferences"),
    path("settings/tokens/", account.api_tokens, name="api_tokens"),
    path("api/", include("portal.api.urls")),
    path("accounts/", include("allauth.urls")),
    path("language/", set_language, name="set_language"),
    path("admin/", admin.site.urls),
    path("healthz", health.healthz, name="healthz"),
    path("readyz", health.readyz, name="readyz"),
]
