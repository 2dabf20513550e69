"""Plans and quotes, open to all."""

from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.permissions import AllowAny
from rest_framework.response import Response

from core import clock
from core.db.fields import CODE_PATTERN
from portal.api.base import DayField, LineSerializer, MonthField, ParsedField, validated
from portal.api.plans import PlanSerializer
from tariffs.band_usage import MAX_USAGE
from tariffs.explain import Explainer
from tariffs.models import PaymentMethod, Plan
from tariffs.models.monthly import HIGHEST_PRICE, LOWEST_PRICE
from tariffs.published import PublishedRates
from tariffs.quotes import QuoteError, quote
from tariffs.rating import Kind
from tariffs.rating.tariff import FUELS
from tariffs.sizes import parse_electricity, parse_size


def _usage(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(12, 3, min_value=0, max_value=MAX_USAGE, **options)


class QuoteInputSerializer(serializers.Serializer):
    """The columns of the `quote` command."""

    plan = serializers.CharField(max_length=40)
    kind = serializers.ChoiceField([kind.value for kind in Kind], default=Kind.REGULAR.value)
    usage = _usage(required=False, allow_null=True, help_text="It may be left out if `bands` are given.")
    size = ParsedField(parse_size, required=False, allow_blank=True, allow_null=True)
    electricity = ParsedField(parse_electricity, required=False, allow_blank=True, allow_null=True)
    payment_method = serializers.ChoiceField(PaymentMethod.values, required=False, allow_blank=True)
    options = serializers.ListField(
        child=serializers.CharField(max_length=100), required=False, max_length=50
    )
    bands = serializers.DictField(child=_usage(), required=False, help_text="Usage by the code of each band.")

    def get_fields(self) -> dict[str, Any]:
        limits: dict[str, Any] = {"min_value": LOWEST_PRICE, "max_value": HIGHEST_PRICE, "required": False}
        prices = {fuel: serializers.DecimalField(10, 3, **limits) for fuel in FUELS}
        return {**super().get_fields(), "from": DayField(), "to": DayField(), **prices}


class QuoteSerializer(serializers.Serializer):
    month = MonthField()
    days = serializers.IntegerField()
    total = serializers.IntegerField(source="rating.total")
    tax = serializers.IntegerField(source="rating.tax")
    due_date = serializers.DateField(allow_null=True)
    late_total = serializers.IntegerField(source="rating.late_total", allow_null=True)
    lines = LineSerializer(many=True)


class PlanViewSet(viewsets.GenericViewSet):
    """The plans, with today's tariff."""

    queryset = Plan.objects.none()
    serializer_class = PlanSerializer
    permission_classes = (AllowAny,)
    lookup_field, lookup_value_regex = "code", CODE_PATTERN

    def _offered(self) -> Any:
        return [{"plan": plan, "tariff": tariff} for plan, tariff in PublishedRates().public(clock.today())]

    def list(self, request: Any) -> Response:
        return self.get_paginated_response(
            PlanSerializer(self.paginate_queryset(self._offered()), many=True).data
        )

    def retrieve(self, request: Any, code: str) -> Response:
        for entry in self._offered():
            if entry["plan"].code == code:
                return Response(PlanSerializer(entry).data)
        raise Http404


class QuoteViewSet(viewsets.ViewSet):
    permission_classes = (AllowAny,)

    @extend_schema(request=QuoteInputSerializer, responses=QuoteSerializer)
    def create(self, request: Any) -> Response:
        """Rates one period, and stores nothing."""
        given, rates = validated(QuoteInputSerializer, request.data), PublishedRates()
        plan = next((plan for plan in rates.plans.values() if plan.code == given["plan"]), None)
        if plan is None or plan.retired:
            raise QuoteError("plan", _("このコードのプランはありません。"))
        result = quote(
            rates,
            plan=plan,
            kind=Kind(given["kind"]),
            from_date=given["from"],
            to_date=given["to"],
            usage=given.get("usage"),
            size=given.get("size"),
            electricity=given.get("electricity"),
            prices={fuel: given[fuel] for fuel in FUELS if fuel in given},
            payment_method=given.get("payment_method", ""),
            options=given.get("options", ()),
            bands=given.get("bands"),
        )
        lines = map(Explainer(result.parts, result.facts, result.prices, result.month), result.rating.lines)
        return Response(QuoteSerializer({**vars(result), "lines": list(lines)}).data)
