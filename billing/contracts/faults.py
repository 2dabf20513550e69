"""What makes a contract's details inconsistent. The import and the admin both ask."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.models import SUPPLY_POINT_DIGITS, Contract
from tariffs.models import Fuel, Plan


def contract_faults(contract: Contract, plan: Plan | None) -> Iterator[tuple[str, str]]:
    """Each fault's field and cause."""
    start, end, opening = contract.start_date, contract.end_date, contract.opening_date
    # Gas is supplied on its end date, and electricity is not.
    if (
        end
        and contract.ending != Contract.Ending.COOLING_OFF
        and (end < start or (end == start and contract.fuel == Fuel.ELECTRICITY))
    ):
        yield "end_date", _("使用開始日（%(day)s）より後の日付にしてください。") % {"day": start}
    if opening and not (start < opening and (not end or opening < end)):
        yield "opening_date", _("使用開始日より後、解約日より前の日付にしてください。")
    if contract.ending and not end:
        yield "end_date", _("解約の理由があるときは、解約日が必要です。")
    if contract.two_year_until and contract.two_year_until < (contract.two_year_since or date.max):
        yield "two_year_until", _("加入日より後の日付にしてください。")
    digits, point = SUPPLY_POINT_DIGITS[contract.fuel], contract.supply_point
    if point and not (len(point) == digits and point.isascii() and point.isdigit()):
        cause = _("供給地点特定番号は %(digits)s 桁の数字です。先頭の 0 が消えていないか確認してください。")
        yield "supply_point", cause % {"digits": digits}
    if contract.smart_meter and contract.fuel != Fuel.ELECTRICITY:
        yield "smart_meter", _("スマートメーターは電気の契約にだけ指定できます。")
    if plan and contract.payment_method and contract.payment_method not in plan.payment_methods:
        cause = _("%(plan)s で選べる支払方法は %(methods)s です。")
        yield "payment_method", cause % {"plan": plan.code, "methods": ", ".join(plan.payment_methods)}


def overlap_faults(contract: Contract, others: Iterable[Contract] | None = None) -> Iterator[str]:
    """A cause for each contract that runs at the same time at its supply point, which none may.

    One that ends on 10 May leaves room for one that starts on 10 May. A caller who has already loaded the
    supply point's other contracts passes them as `others`.
    """
    if not contract.supply_point or contract.ending == Contract.Ending.COOLING_OFF:
        return
    if others is None:
        others = Contract.objects.filter(supply_point=contract.supply_point).exclude(pk=contract.pk)
    for other in others:
        at_once = _starts_before_end(contract, other) and _starts_before_end(other, contract)
        if at_once and other.ending != Contract.Ending.COOLING_OFF:
            yield _(
                "同じ供給地点の契約 %(number)s と期間が重なります。番号と日付を確かめてください。"
                "前の方が退去済みなら、その実際の解約日を先に登録します。"
            ) % {"number": other.number}


def _starts_before_end(one: Contract, other: Contract) -> bool:
    return other.end_date is None or one.start_date < other.end_date
