"""Why a run neither bills nor holds a contract."""

from datetime import date

from django.db import models

from billing.statements.periods.loading import LoadedContract
from billing.statements.periods.spans import Span
from core.dates import month_of


class Skip(models.TextChoices):
    BILLED = "billed", "請求済み"
    UNDER_WAY = "under_way", "期間の途中（検針日がまだ来ていない）"
    NOT_STARTED = "not_started", "使用開始前"
    ENDED = "ended", "解約済み"
    LATER_MONTH = "later_month", "次の請求は翌月分以降"
    FILTERED = "filtered", "実行の条件に当てはまらない"


def why_skipped(contract: LoadedContract, awaited: Span | None, *, month: date, today: date) -> Skip:
    """`awaited` is its first period that has no bill."""
    if awaited is None:
        return Skip.ENDED
    if contract.start_date > today or month_of(contract.start_date) > month:
        return Skip.NOT_STARTED
    if awaited.month <= month:
        return Skip.UNDER_WAY
    if any(bill.month >= month for bill in contract.billed_periods):
        return Skip.BILLED
    return Skip.LATER_MONTH
