"""Telling an import price that has lost or gained a digit."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from core import formats
from tariffs.models import ImportPrice

# Each range is less than tenfold, so a slipped digit takes any price inside it outside.
USUAL_RANGE = {
    "lng": (20_000, 199_000),
    "lpg": (20_000, 199_000),
    "crude": (15_000, 149_000),
    "coal": (7_000, 69_000),
}
# For when prices have left those ranges: 25,000 looks usual, but not in the month after 250,000.
LARGEST_MOVE = 7


def doubt(month: date, fuel: str, price: Decimal) -> str:
    """Why the price looks like a slip, or nothing if it does not."""
    low, high = USUAL_RANGE[fuel]
    if not low <= price <= high:
        cause = _("通常の範囲（%(low)s〜%(high)s 円）を外れています。桁を確かめてください。")
        return cause % {"low": formats.number(low), "high": formats.number(high)}
    earlier = ImportPrice.objects.current().filter(month__lt=month).exclude(**{fuel: None})
    latest = earlier.order_by("month").last()
    if latest is None:
        return ""
    before = getattr(latest, fuel)
    if max(price, before) > LARGEST_MOVE * min(price, before):
        cause = _("%(month)s 分の %(price)s 円とかけ離れています。両方の桁を確かめてください。")
        return cause % {"month": f"{latest.month:%Y-%m}", "price": formats.number(before)}
    return ""
