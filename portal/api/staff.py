"""For staff tokens: posting readings, and starting and watching runs and recalculations."""

from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

from billing.workflows import bill_run, recalculation
from billing.workflows.imports import contract_columns
from billing.workflows.imports.reading_columns import INSTALLED, REMOVED, usage
from billing.workflows.imports.readings import ReadingImporter
from core import audit, clock
from core.jobs import control
from core.models import Job
from core.tables import cells
from portal.api.base import DayField, MonthField, ParsedField, validated
from portal.api.permissions import staff_who_may

READINGS_AT_ONCE = 2000


class ReadingInputSerializer(serializers.Serializer):
    contract_number = ParsedField(cells.code, required=False)
    supply_point = ParsedField(cells.digits, required=False)
    date = DayField()
    value = ParsedField(contract_columns.dial_value)
    meter_number = ParsedField(cells.identifier, required=False)
    kind = serializers.ChoiceField([REMOVED, INSTALLED], required=False)
    month = MonthField(required=False)
    previous_value = ParsedField(contract_columns.dial_value, required=False)
    usage = ParsedField(usage, required=False)
    removed_value = ParsedField(contract_columns.dial_value, required=False)
    installed_value = ParsedField(contract_columns.dial_value, required=False)

    def validate(self, attrs: Any) -> Any:
        if not (attrs.get("contract_number") or attrs.get("supply_point")):
            raise serializers.ValidationError({"contract_number": self.error_messages["required"]})
        return attrs


class ReadingsSerializer(serializers.Serializer):
    readings = serializers.ListField(child=ReadingInputSerializer(), max_length=READINGS_AT_ONCE)
    correct = serializers.BooleanField(default=False)
    reason = serializers.CharField(default="", allow_blank=True, max_length=300)


class CountsSerializer(serializers.Serializer):
    added = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()


class ReadingViewSet(viewsets.ViewSet):
    permission_classes = (staff_who_may("metering.add_reading"),)

    @extend_schema(request=ReadingsSerializer, responses=CountsSerializer)
    def create(self, request: Any) -> Response:
        """Stores all the readings or none, as `import_readings` does. Repeating a call changes nothing."""
        given, actor = validated(ReadingsSerializer, request.data), audit.Actor.of(request.user)
        if given["correct"] and not request.user.has_perm("metering.change_reading"):
            self.permission_denied(request)
        importer = ReadingImporter(
            actor=actor, today=clock.today(), correct=given["correct"], reason=given["reason"]
        )
        with transaction.atomic():
            if problems := importer.try_rows(given["readings"]):
                transaction.set_rollback(True)
                return Response({"problems": [problem._asdict() for problem in problems]}, status=400)
            importer.record("API")
        return Response(CountsSerializer(importer.counts).data)


class JobSerializer(serializers.ModelSerializer):
    class Meta:
        model = Job
        fields = read_only_fields = ("id", "title", "state", "actor", "started_at", "finished_at")


class ProgressSerializer(JobSerializer):
    done = serializers.IntegerField(source="progress.done")
    total = serializers.IntegerField(source="progress.total")
    counts = serializers.DictField(source="progress.counts", child=serializers.IntegerField())

    class Meta(JobSerializer.Meta):
        fields = (*JobSerializer.Meta.fields, "done", "total", "counts")  # type: ignore[assignment]


def _contracts() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(max_length=30), default=list, max_length=10_000)


class RunInputSerializer(serializers.Serializer):
    month = MonthField()
    dry_run = serializers.BooleanField(default=False)
    keep_due_dates = serializers.BooleanField(default=False)
    reading_day = serializers.IntegerField(min_value=1, max_value=31, required=False)
    plan = serializers.CharField(max_length=40, default="", allow_blank=True)
    contracts = _contracts()


class RecalculationInputSerializer(serializers.Serializer):
    first = MonthField()
    last = MonthField()
    contracts = _contracts()
    apply = serializers.BooleanField(default=False)
    decreases_only = serializers.BooleanField(default=False)
    reason = serializers.CharField(max_length=300, default="", allow_blank=True)


class DifferenceSerializer(serializers.Serializer):
    contract_number = serializers.CharField(source="contract.number")
    period_end = serializers.DateField(allow_null=True)
    old_total = serializers.IntegerField(allow_null=True)
    new_total = serializers.IntegerField(allow_null=True)
    problem = serializers.CharField()
    waived = serializers.IntegerField()
    already_sent = serializers.CharField()


class JobViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    serializer_class = JobSerializer
    lookup_value_regex = r"\d{1,18}"

    @extend_schema(responses=ProgressSerializer)
    def retrieve(self, request: Any, pk: str) -> Response:
        return self.with_progress(self.get_object())

    def with_progress(self, job: Any, status: int = 200) -> Response:
        job.refresh_from_db()
        job.progress = control.progress(job)
        return Response(ProgressSerializer(job).data, status=status)


class RunViewSet(JobViewSet):
    """Bill runs, newest first."""

    queryset = Job.objects.filter(kind=bill_run.KIND).order_by("-pk")
    permission_classes = (staff_who_may("statements.run_bills"),)

    @extend_schema(request=RunInputSerializer, responses={202: ProgressSerializer})
    def create(self, request: Any) -> Response:
        given = validated(RunInputSerializer, request.data)
        return self.with_progress(bill_run.start_run(actor=audit.Actor.of(request.user), **given), 202)


class RecalculationViewSet(JobViewSet):
    """Recalculations, newest first."""

    queryset = Job.objects.filter(kind=recalculation.KIND).order_by("-pk")
    permission_classes = (staff_who_may("statements.recalculate_bills"),)

    @extend_schema(request=RecalculationInputSerializer, responses={202: ProgressSerializer})
    def create(self, request: Any) -> Response:
        given, actor = validated(RecalculationInputSerializer, request.data), audit.Actor.of(request.user)
        return self.with_progress(recalculation.start_recalculation(actor=actor, **given), 202)

    @extend_schema(responses=DifferenceSerializer(many=True))
    @action(detail=True)
    def differences(self, request: Any, pk: str) -> Response:
        rows = self.get_object().differences.select_related("contract").order_by("contract_id", "period_end")
        return self.get_paginated_response(DifferenceSerializer(self.paginate_queryset(rows), many=True).data)
