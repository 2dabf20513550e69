"""Terms renew by themselves. The customer is told before, in time to object, and after."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, pairwise

from billing.contracts import terms
from billing.contracts.models import Contract
from billing.lifecycle.deliveries import Courier
from billing.lifecycle.models import Delivery
from core import blocks, formats
from core.blocks import Block
from core.dates import Period, add_months
from tariffs import sheets
from tariffs.models import Plan, SizeKind
from tariffs.published import PublishedRates, UnbillableError

AHEAD = timedelta(days=60)
Reason = Delivery.Reason


def renew(contract: Contract, courier: Courier, *, since: date, today: date) -> None:
    """Add the notices of the renewals after `since`, and of those that are near."""
    since = max(since, contract.opening_date or contract.start_date)
    for term, following in _due(terms.terms(contract, today), since, today):
        if (contract.end_date or date.max) <= terms.end_date_after(contract, term):
            break
        if following.start <= today:
            _add(contract, courier, Reason.RENEWAL, following, today, [])
        elif terms.term_on(contract, following.start) == following:  # unless a coming change restarts it
            deadline = terms.objection_deadline(contract, term)
            if deadline is None or today <= deadline:
                _add(
                    contract,
                    courier,
                    Reason.RENEWAL_AHEAD,
                    following,
                    today,
                    _choices(contract, following, deadline),
                )
    if contract.two_year_since:
        _renew_two_years(contract, courier, joined=contract.two_year_since, since=since, today=today)


def _choices(contract: Contract, term: Period, deadline: date | None) -> list[tuple[str, object]]:
    found: list[tuple[str, object]] = [("更新しないお申出の期限", deadline and formats.day(deadline))]
    if contract.plan_on(term.start).plan.size_kind == SizeKind.CAPACITY:
        found.append(("契約使用可能量", "更新の際に変更できます。更新の日までにお申し出ください。"))
    return found


def _add(
    contract: Contract,
    courier: Courier,
    reason: str,
    term: Period,
    today: date,
    choices: list[tuple[str, object]],
) -> None:
    day = max(today, term.start)
    supply = contract.plan_on(day)
    leaving = "更新の前でも後でも解約でき、違約金はかかりません。"
    if terms.two_year_term(contract, day):
        leaving += "ただし、2年契約割引の期間の途中では、割引した額をお返しいただくことがあります。"
    details = [
        ("更新後の契約期間", formats.period(term)),
        ("料金プラン", supply),
        *choices,
        ("解約", leaving),
        ("解約のお申出", courier.documents.how_to_ask(contract, supply.plan)),
    ]
    renews = "更新しました" if reason == Reason.RENEWAL else "自動で更新します"
    opening = blocks.paragraph(f"ご契約を、{formats.day(term.start)}に{renews}。")
    content = [opening, *_rate_sheet(supply.plan, day, courier.rates)]
    courier.add(contract, reason, term.start, day, details, content=content)


def _rate_sheet(plan: Plan, day: date, rates: PublishedRates) -> list[Block]:
    asked = (_rate_sheet, plan.pk, day)
    if asked not in rates.memo:
        try:
            sheet = sheets.rates(plan, rates.tariff(plan, day))
        except UnbillableError:
            rates.memo[asked] = []
        else:
            rates.memo[asked] = [blocks.heading("更新後の料金"), *sheet]
    return rates.memo[asked]


def _renew_two_years(contract: Contract, courier: Courier, *, joined: date, since: date, today: date) -> None:
    two_years = (Period(add_months(joined, 24 * n), add_months(joined, 24 * n + 24)) for n in count())
    for _term, following in _due(two_years, since, today):
        if following.start < min(contract.end_date or date.max, contract.two_year_until or date.max):
            reason = Reason.TWO_YEAR if following.start <= today else Reason.TWO_YEAR_AHEAD
            details = [
                ("更新後の2年契約割引の期間", formats.period(following)),
                ("やめるとき", "期間の満了でやめるなら、割引した額をお返しいただくことはありません。"),
                ("お申出", courier.documents.how_to_ask(contract, contract.plan_on(today).plan)),
            ]
            courier.add(contract, reason, following.start, today, details)


def _due(periods: Iterator[Period], since: date, today: date) -> Iterator[tuple[Period, Period]]:
    for term, following in pairwise(periods):
        if following.start > today + AHEAD:
            return
        if following.start > since:
            yield term, following
