"""Holding usage that is far above what a contract has used before."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing.statements.issuing.drafts import Draft
from billing.statements.models import Bill, Hold
from billing.statements.periods.loading import LoadedContract
from tariffs.published import UnbillableError
from tariffs.rating.tariff import ELECTRICITY, GAS

FLOOR = {GAS: 100, ELECTRICITY: 1000}
TIMES = 5
PERIODS_NEEDED = 3
PERIODS_COMPARED = 12


def implausible(drafts: Sequence[Draft]) -> dict[int, tuple[Draft, UnbillableError]]:
    """Each contract's first draft with implausible usage. It costs at most one query."""
    suspects = {draft.contract.id for draft in drafts if _is_suspect(draft)}
    history: dict[int, dict[date, int]] = defaultdict(dict)
    billed = Bill.objects.filter(contract__in=suspects, in_force=True, usage__isnull=False)
    for contract_id, day, usage in billed.values_list("contract_id", "reading_date", "usage"):
        history[contract_id][day] = usage or 0

    found = {}
    for draft in drafts:
        contract, facts = draft.contract, draft.document.inputs.facts
        if contract.id not in suspects or contract.id in found or facts is None:
            continue
        usages = history[contract.id]
        earlier = [usages[day] for day in sorted(usages) if day < draft.reading_date][-PERIODS_COMPARED:]
        if _is_suspect(draft) and len(earlier) >= PERIODS_NEEDED and facts.usage > TIMES * max(earlier):
            message = _(
                "%(day)s までの使用量 %(usage)s が、これまでの最大 %(highest)s の %(times)s 倍を超えています。検針値を訂正するか、正しいことを確認してください。"
            )
            values = {"day": facts.to_date, "usage": facts.usage, "highest": max(earlier), "times": TIMES}
            found[contract.id] = (draft, UnbillableError(Hold.Reason.HIGH_USAGE, message % values))
        usages[draft.reading_date] = facts.usage
    return found


def _is_suspect(draft: Draft) -> bool:
    contract, facts = draft.contract, draft.document.inputs.facts
    if facts is None or facts.usage <= FLOOR[contract.fuel]:
        return False
    ruling = contract.rulings.get(draft.reading_date)
    if ruling and facts.usage in (ruling.accepted_usage, ruling.agreed_usage):
        return False
    return facts.usage > TIMES * _usage_just_before(contract, facts.from_date)


def _usage_just_before(contract: LoadedContract, day: date) -> int:
    """Most large users are cleared by their last bill alone, which is already loaded."""
    for bill in contract.bills:
        if bill.in_force and bill.reading_date == day:
            return bill.usage or 0
    return 0
