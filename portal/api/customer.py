"""A customer's own contracts and statements."""

from typing import Any

from django.db.models import F
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import IsAuthenticated
from rest_framework.response import Response

from billing.contracts.models import Contract
from billing.metering.models import Reading
from billing.statements.display.history import usage_history
from billing.statements.display.presentation import Presented
from billing.statements.display.printing import statement_pdf
from billing.statements.models import Statement
from core import clock, pdf
from core.db.fields import CODE_PATTERN
from portal import queries
from portal.api.base import LineSerializer, MonthField, NumberField, TaxSerializer, decimal, validated


class ContractSerializer(serializers.ModelSerializer):
    customer_number = serializers.CharField(source="customer.number")
    name = serializers.CharField(source="customer.name")
    address = serializers.CharField(source="premises.address")
    plan = serializers.SerializerMethodField()
    size = serializers.SerializerMethodField()

    class Meta:
        model = Contract
        fields = read_only_fields = (
            "number", "customer_number", "name", "address", "fuel", "plan", "size", "supply_point",
            "start_date", "end_date", "reading_day", "payment_method",
        )  # fmt: skip

    def get_plan(self, contract: Contract) -> str:
        return contract.plan_on(clock.today()).plan.code

    def get_size(self, contract: Contract) -> str | None:
        size = contract.plan_on(clock.today()).size
        return str(size).replace("³", "3") if size else None


class ReadingSerializer(serializers.Serializer):
    date = serializers.DateField()
    value = decimal()
    meter_number = serializers.CharField(source="meter.number")
    estimated = serializers.BooleanField()


class UsageSerializer(serializers.Serializer):
    month = MonthField()
    usage = NumberField(allow_null=True)
    total = serializers.IntegerField(allow_null=True)
    usage_year_before = NumberField(allow_null=True)
    total_year_before = serializers.IntegerField(allow_null=True)
    from_earlier_system = serializers.BooleanField()


class StatementSerializer(serializers.Serializer):
    number = serializers.CharField()
    revision = serializers.IntegerField()
    contract_number = serializers.CharField(source="document.inputs.addressee.contract_number")
    month = MonthField()
    period_start = serializers.DateField(source="document.period.start", allow_null=True)
    period_end = serializers.DateField(source="document.period.last", allow_null=True)
    usage = NumberField(source="document.inputs.facts.usage", allow_null=True)
    total = serializers.IntegerField()
    tax = serializers.IntegerField()
    late_charge = serializers.IntegerField()
    late_total = serializers.IntegerField(source="document.rating.late_total", allow_null=True)
    due_date = serializers.DateField(allow_null=True)
    issued_date = serializers.DateField()
    corrected_invoice = serializers.BooleanField(
        source="parties_only",
        help_text="It repeats the revision before, with the issuer or addressee put right.",
    )


class CorrectedSerializer(serializers.Serializer):
    party = serializers.CharField(help_text="issuer or addressee")
    field = serializers.CharField()
    old = serializers.CharField()
    new = serializers.CharField()


class ReturnedSerializer(serializers.Serializer):
    """What a cancellation or a downward correction takes back, and from which statement."""

    total = serializers.IntegerField()
    tax = serializers.IntegerField()
    taxes = TaxSerializer(many=True)
    number = serializers.CharField()
    issued_date = serializers.DateField()
    period_start = serializers.DateField(source="period.start", allow_null=True)
    period_end = serializers.DateField(source="period.last", allow_null=True)


class StatementDetailSerializer(StatementSerializer):
    previous = serializers.CharField(source="previous_id", allow_null=True)
    latest = serializers.CharField(source="bill.statement_id")
    cancels = serializers.BooleanField()
    reason = serializers.CharField()
    lines = LineSerializer(many=True)
    taxes = TaxSerializer(source="document.rating.taxes", many=True)
    corrected = CorrectedSerializer(many=True)
    returned = ReturnedSerializer(allow_null=True)


class StatementFilter(serializers.Serializer):
    contract = serializers.CharField(required=False, max_length=30)
    month = MonthField(required=False)


class ContractViewSet(viewsets.ReadOnlyModelViewSet):
    """The contracts that this login may see."""

    queryset = Contract.objects.none()
    serializer_class = ContractSerializer
    permission_classes = (IsAuthenticated,)
    lookup_field, lookup_value_regex = "number", CODE_PATTERN

    def get_queryset(self) -> Any:
        return queries.contracts(self.request.user)

    @extend_schema(responses=ReadingSerializer(many=True))
    @action(detail=True)
    def readings(self, request: Any, number: str) -> Response:
        """Newest first."""
        rows = Reading.objects.current().filter(contract=self.get_object()).select_related("meter")
        return self.get_paginated_response(
            ReadingSerializer(self.paginate_queryset(rows.order_by("-date", "pk")), many=True).data
        )

    @extend_schema(responses=UsageSerializer(many=True))
    @action(detail=True, pagination_class=None)
    def usage(self, request: Any, number: str) -> Response:
        """Up to 24 months, oldest first."""
        return Response(UsageSerializer(usage_history(self.get_object()), many=True).data)


class AnyAccept(DefaultContentNegotiation):
    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class StatementViewSet(viewsets.GenericViewSet):
    queryset = Statement.objects.none()
    serializer_class = StatementSerializer
    permission_classes = (IsAuthenticated,)
    lookup_field, lookup_value_regex = "number", CODE_PATTERN

    def get_queryset(self) -> Any:
        return queries.statements(self.request.user)

    @extend_schema(parameters=[StatementFilter])
    def list(self, request: Any) -> Response:
        """The statements in force, newest first."""
        wanted = validated(StatementFilter, request.query_params)
        rows = self.get_queryset().filter(bill__statement=F("pk"), bill__in_force=True)
        for name, field in (("contract", "bill__contract__number"), ("month", "month")):
            if wanted.get(name):
                rows = rows.filter(**{field: wanted[name]})
        page = self.paginate_queryset(rows.order_by("-bill__reading_date", "-number"))
        return self.get_paginated_response(StatementSerializer(page, many=True).data)

    @extend_schema(responses=StatementDetailSerializer)
    def retrieve(self, request: Any, number: str) -> Response:
        """Any revision, with its lines and their workings."""
        statement = self.get_object()
        statement.lines = Presented(statement.document, statement.month).lines
        return Response(StatementDetailSerializer(statement).data)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Any, number: str) -> HttpResponse:
        return pdf.download(number, statement_pdf(self.get_object()))
