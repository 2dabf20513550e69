from django.urls import include, path
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularAPIView
from rest_framework.permissions import AllowAny, IsAuthenticated
from rest_framework.routers import APIRootView, DefaultRouter

from portal.api import customer, public, staff


class RootView(APIRootView):
    permission_classes = (IsAuthenticated,)


class SchemaView(SpectacularAPIView):
    permission_classes = (AllowAny,)


router = DefaultRouter()
router.APIRootView = RootView
router.include_format_suffixes = False
router.register("contracts", customer.ContractViewSet, "api-contract")
router.register("statements", customer.StatementViewSet, "api-statement")
router.register("plans", public.PlanViewSet, "api-plan")
router.register("quotes", public.QuoteViewSet, "api-quote")
router.register("readings", staff.ReadingViewSet, "api-reading")
router.register("runs", staff.RunViewSet, "api-run")
router.register("recalculations", staff.RecalculationViewSet, "api-recalculation")

urlpatterns = [
    path("v1/", include(router.urls)),
    path("schema/", SchemaView.as_view(), name="api_schema"),
    path("docs/", TemplateView.as_view(template_name="portal/api_docs.html"), name="api_docs"),
]
