"""Holding usage that is far above what a contract has used before or, lacking a history, above a ceiling."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.statements.issuing.drafts import Draft
from billing.statements.models import Bill, Hold
from billing.statements.periods.loading import LoadedContract
from billing.statements.periods.old_bills import past_usage
from tariffs.published import UnbillableError
from tariffs.rating.gas import capacity
from tariffs.rating.inputs import AMPERE
from tariffs.rating.rounding import Usage
from tariffs.rating.tariff import ELECTRICITY, GAS

FLOOR = {GAS: 100, ELECTRICITY: 1000}
TIMES = 5
PERIODS_NEEDED = 3
PERIODS_COMPARED = 12
HOME_CEILING = {GAS: 500, ELECTRICITY: 3000}


def implausible(drafts: Sequence[Draft]) -> Iterator[tuple[Draft, UnbillableError]]:
    """The drafts, given in order of time, whose usage cannot be believed. Only suspects cost queries."""
    suspects = {draft.contract.id for draft in drafts if _is_suspect(draft)}
    history = _usage_history(suspects)
    past = past_usage(suspects)
    for draft in drafts:
        facts = draft.document.inputs.facts
        if draft.contract.id not in suspects or facts is None:
            continue
        usages = history[draft.contract.id]
        old = past[draft.contract.id]
        old.pop(draft.month, None)  # from here on, the month is ours
        periods = [(day, usage) for day, usage in usages.items() if day < draft.reading_date]
        periods += [(month, usage) for month, usage in old.items() if month < draft.month]
        earlier = [usage for _day, usage in sorted(periods)]
        if _is_suspect(draft) and (cause := _doubt(draft, earlier[-PERIODS_COMPARED:])):
            remedy = _(
                "今回と前回の指針、乗率、メーター交換の有無を確かめ、誤りがあれば訂正してください。正しければ、保留の一覧か「使用量の確認・協議」で確認済みにしてください。"
            )
            yield draft, UnbillableError(Hold.Reason.HIGH_USAGE, cause + remedy)
        usages[draft.reading_date] = facts.usage


def _usage_history(contract_ids: Collection[int]) -> dict[int, dict[date, Usage]]:
    """Each contract's usage in every period that is known, by the period's reading date."""
    history: dict[int, dict[date, Usage]] = defaultdict(dict)
    billed = Bill.objects.filter(contract__in=contract_ids, in_force=True, usage__isnull=False)
    for contract_id, day, usage in billed.values_list("contract_id", "reading_date", "usage"):
        history[contract_id][day] = usage or 0
    return history


def _doubt(draft: Draft, earlier: Sequence[Usage]) -> str:
    """Why the usage cannot be believed after those earlier ones, or nothing if it can."""
    usage = draft.document.facts.usage
    values = {"day": draft.reading_date, "usage": usage}
    if len(earlier) < PERIODS_NEEDED:
        if usage > _ceiling(draft):
            cause = _(
                "%(day)s までの使用量 %(usage)s が、実績の少ない契約の上限 %(ceiling)s を超えています。"
            )
            return cause % {**values, "ceiling": _ceiling(draft)}
    elif usage > max(_limit(FLOOR, draft), TIMES * max(earlier)):
        cause = _(
            "%(day)s までの使用量 %(usage)s が、これまでの最大 %(highest)s の %(times)s 倍を超えています。"
        )
        return cause % {**values, "highest": max(earlier), "times": TIMES}
    return ""


def _limit(by_fuel: Mapping[str, int], draft: Draft) -> int:
    """Gas that is read to tenths is propane, which has twice the heat of city gas, so half is as much."""
    limit = by_fuel[draft.contract.fuel]
    return limit // 2 if draft.document.tariff.usage_places else limit


def _ceiling(draft: Draft) -> int:
    """A home's is fixed. A larger supply's is its size run day and night: 8 kVA for 30 days is 5,760 kWh."""
    fuel, document = draft.contract.fuel, draft.document
    hourly = Decimal(0)
    for part, tariff in zip(document.inputs.parts, document.basis.tariffs, strict=True):
        if part.size and part.size.unit != AMPERE:
            hourly = max(hourly, Decimal(capacity(part.size, tariff)) if fuel == GAS else part.size.value)
    return int(hourly * 24 * draft.period.days) if hourly else _limit(HOME_CEILING, draft)


def _is_suspect(draft: Draft) -> bool:
    """Whether it takes the contract's history to tell. Most drafts are cleared by what is already loaded."""
    contract, facts = draft.contract, draft.document.inputs.facts
    if facts is None:
        return False
    ruling = contract.rulings.get(draft.reading_date)
    if ruling and facts.usage in (ruling.accepted_usage, ruling.agreed_usage):
        return False
    if facts.usage > _ceiling(draft):
        return True
    if facts.usage <= _limit(FLOOR, draft):
        return False
    return facts.usage > TIMES * _usage_just_before(contract, facts.from_date)


def _usage_just_before(contract: LoadedContract, day: date) -> Usage:
    for bill in contract.bills:
        if bill.in_force and bill.reading_date == day:
            return bill.usage or 0
    return 0
