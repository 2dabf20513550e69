"""The one place that reads the date. Views, commands and tasks call it and pass the result in."""

from datetime import date
from zoneinfo import ZoneInfo

from django.utils import timezone

JAPAN = ZoneInfo("Asia/Tokyo")


def today() -> date:
    return timezone.localdate(timezone=JAPAN)


def hour() -> int:
    return timezone.localtime(timezone=JAPAN).hour
