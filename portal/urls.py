from allauth.account.decorators import secure_admin_login
from django.contrib import admin
from django.urls import include, path
from django.views.i18n import set_language

from portal.views import (
    apply,
    brand,
    contact,
    contracts,
    disclosures,
    documents,
    health,
    home,
    intervals,
    joining,
    payments,
    plans,
    preferences,
    requests,
    statements,
)

# Staff sign in on the same page as customers, under the same rate limits.
admin.site.login = secure_admin_login(admin.site.login)  # type: ignore[method-assign]

urlpatterns = [
    path("", home.home, name="home"),
    path("contracts/<code:number>/", contracts.contract, name="contract"),
    path("contracts/<code:number>/usage/", contracts.usage, name="usage"),
    path("contracts/<code:number>/usage.csv", contracts.usage_csv, name="usage_csv"),
    path("contracts/<code:number>/compare/", contracts.compare, name="compare"),
    path("contracts/<code:number>/daily/", intervals.daily, name="daily"),
    path("contracts/<code:number>/daily.csv", intervals.daily_csv, name="daily_csv"),
    path("contracts/<code:number>/payments/", payments.payments, name="payments"),
    path("contracts/<code:number>/payments/method/", payments.payment_method, name="payment_method"),
    path("contracts/<code:number>/procedures/", requests.procedures, name="procedures"),
    path("contracts/<code:number>/procedures/<slug:kind>/", requests.procedure, name="procedure"),
    path("contracts/<code:number>/documents/", documents.documents, name="documents"),
    path("deliveries/<int:pk>/", documents.delivery, name="delivery"),
    path("receipts/<int:pk>/", payments.receipt, name="receipt"),
    path("slips/<code:number>/", payments.slip, name="slip"),
    path("apply/", apply.applications_page, name="applications"),
    path("apply/<code:code>/", apply.apply, name="apply"),
    path("disclosures/", disclosures.disclosures, name="disclosures"),
    path("disclosures/<code:code>/", disclosures.disclosure, name="disclosure"),
    path("disclosures/copies/<code:digest>/", disclosures.disclosure_copy, name="disclosure_copy"),
    path("statements/<code:number>/", statements.statement, name="statement"),
    path("statements/<code:number>/pdf/", statements.statement_as_pdf, name="statement_pdf"),
    path("plans/", plans.plans, name="plans"),
    path("plans/<code:code>/", plans.plan, name="plan"),
    path("policies/<code:code>/", brand.policy, name="policy"),
    path("brand/logo", brand.logo, name="brand_logo"),
    path("brand/colour.css", brand.stylesheet, name="brand_stylesheet"),
    path("join/", joining.join, name="join"),
    path("join/ask/", joining.ask_for_link, name="ask_for_link"),
    path("link/", joining.link, name="link"),
    path("settings/", preferences.preferences, name="preferences"),
    path("settings/contact/<int:pk>/", contact.contact, name="contact"),
    path("settings/contact/<int:pk>/documents/", contact.electronic_delivery, name="electronic_delivery"),
    path("settings/tokens/", preferences.api_tokens, name="api_tokens"),
    path("api/", include("portal.api.urls")),
    path("accounts/", include("allauth.urls")),
    path("language/", set_language, name="set_language"),
    path("admin/", admin.site.urls),
    path("healthz", health.healthz, name="healthz"),
    path("readyz", health.readyz, name="readyz"),
    path("statusz", health.statusz, name="statusz"),
]
