"""A plan and its tariff, as the API describes them. The fields are those of `tariffs.rating`."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from portal.api.base import NumberField, decimal
from tariffs.options import options_of


def _words(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class RangeSerializer(serializers.Serializer):
    up_to = NumberField(allow_null=True)
    unit_price = decimal()


class BlockSerializer(RangeSerializer):
    band = serializers.CharField(help_text="The code of the band that it prices, if there are bands.")


class TableSerializer(RangeSerializer):
    label = serializers.CharField()  # type: ignore[assignment]
    basic_charge = decimal()


class BasicStepSerializer(serializers.Serializer):
    """For sizes up to `up_to`: `amount`, and `unit_price` for each `basic_per` above `covers`."""

    up_to = NumberField(allow_null=True)
    amount = decimal()
    covers = NumberField()
    unit_price = decimal(allow_null=True)


class BandSerializer(serializers.Serializer):
    """A half hour belongs to the first band that it fits. An empty list is no condition."""

    code = serializers.CharField()
    name = serializers.CharField()
    name_en = serializers.CharField()
    hours = _words()
    days = _words()
    dates = _words()


class AdjustmentSerializer(serializers.Serializer):
    """A formula on import prices or on `monthly_average`, or else the published `monthly_unit`."""

    kind = serializers.CharField()
    weights = serializers.DictField(child=decimal())
    base_price = serializers.IntegerField()
    cap = serializers.IntegerField(allow_null=True)
    rate = decimal()
    first_rate = decimal(allow_null=True)
    rate_has_tax = serializers.BooleanField()
    per = serializers.IntegerField()
    price_unit = serializers.IntegerField()
    average_unit = serializers.IntegerField()
    difference_unit = serializers.IntegerField()
    rounding = serializers.CharField()
    monthly_average = serializers.CharField()
    monthly_unit = serializers.CharField()
    monthly_first = serializers.CharField()


class ModifierSerializer(serializers.Serializer):
    """An `amount`, a `monthly` price, or a `percent` of the lines that `of` names."""

    name = serializers.CharField()
    name_en = serializers.CharField()
    amount = decimal(allow_null=True)
    monthly = serializers.CharField()
    per = serializers.CharField()
    percent = decimal(allow_null=True)
    of = _words()
    cap = decimal(allow_null=True)
    rounding = serializers.CharField()
    stage = serializers.CharField()
    prorated = serializers.BooleanField()
    payment_methods = _words()
    option = serializers.CharField()
    needs_usage = serializers.BooleanField()


class OptionSerializer(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField()
    name_en = serializers.CharField()


class RoundingsSerializer(serializers.Serializer):
    """Each is a mode and a unit, such as `cut_yen`, or empty where the amount stays exact."""

    basic = serializers.CharField(source="basic_rounding")
    block = serializers.CharField(source="block_rounding")
    adjustment = serializers.CharField(source="adjustment_rounding")
    usage = serializers.CharField(source="usage_rounding")
    sum = serializers.CharField(source="sum_rounding")
    tax = serializers.CharField(source="tax_rounding")
    surcharge = serializers.CharField(source="surcharge_rounding")
    total = serializers.CharField(source="total_rounding")


class PlanSerializer(serializers.Serializer):
    code = serializers.CharField(source="plan.code")
    name = serializers.CharField(source="plan.title")
    fuel = serializers.CharField(source="plan.fuel")
    size_kind = serializers.CharField(source="plan.size_kind")
    sizes = serializers.ListField(source="plan.listed_sizes", child=NumberField())
    payment_methods = serializers.ListField(source="plan.payment_methods", child=serializers.CharField())
    version = serializers.CharField(source="tariff.label")
    tax_percent = serializers.IntegerField(source="tariff.tax_percent")
    tables = TableSerializer(source="tariff.tables", many=True)
    flow_charge = decimal(source="tariff.flow_charge", allow_null=True)
    blocks = BlockSerializer(source="tariff.blocks", many=True)
    basic_charge = decimal(source="tariff.basic_charge", allow_null=True)
    basic_per = serializers.IntegerField(source="tariff.basic_per")
    minimum_charge = decimal(source="tariff.minimum_charge", allow_null=True)
    tax_added = serializers.BooleanField(source="tariff.tax_added", help_text="Its prices are before tax.")
    usage_places = serializers.IntegerField(source="tariff.usage_places")
    basic_steps = BasicStepSerializer(source="tariff.basic_steps", many=True)
    zero_use_percent = serializers.IntegerField(
        source="tariff.zero_use_percent", help_text="Electricity only."
    )
    first_charge = decimal(source="tariff.first_charge", allow_null=True)
    first_usage = NumberField(source="tariff.first_usage")
    blocks_per_size = serializers.BooleanField(source="tariff.blocks_per_size")
    time_of_use = serializers.BooleanField(source="tariff.is_time_of_use")
    bands = BandSerializer(source="tariff.bands", many=True)
    holiday_weekdays = _words(source="tariff.holiday_weekdays")
    national_holidays = serializers.BooleanField(source="tariff.national_holidays")
    extra_holidays = _words(source="tariff.extra_holidays")
    adjustments = AdjustmentSerializer(source="tariff.adjustments", many=True)
    charges = ModifierSerializer(source="tariff.charges", many=True)
    discounts = ModifierSerializer(source="tariff.discounts", many=True)
    options = serializers.SerializerMethodField()
    monthly_prices = _words(source="tariff.monthly_names")
    roundings = RoundingsSerializer(source="tariff")

    @extend_schema_field(OptionSerializer(many=True))
    def get_options(self, entry: dict[str, Any]) -> Any:
        return OptionSerializer(options_of([entry["tariff"]]).values(), many=True).data
