"""Late interest and the late charge (遅収加算額).

Both are worked out afresh from the ledger whenever money moves or a bill is corrected. What differs from
the amount already billed waits as an item, so a reversal or a correction needs no path of its own.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from billing.ledger.debts import Debt
from billing.ledger.models import PendingItem
from billing.ledger.position import Position
from billing.statements.document import Document
from billing.statements.models import Bill
from billing.statements.stored import load_stored
from core.db.bulk import among
from tariffs.rating.rounding import cut_to_yen, included_tax

DAYS_A_YEAR = 365
Kind = PendingItem.Kind


class Charge(NamedTuple):
    amount: int
    workings: dict[str, Any]


class Difference(NamedTuple):
    """A bill whose late charge of one kind is not what its items add up to."""

    contract_id: int
    bill_number: str
    kind: str
    wanted: Charge
    items: list[PendingItem]


def interest_base(content: Document) -> int:
    """The total, less its tax, its surcharge before tax, and any earlier interest.

    A bill of 5,768 has 524 of tax and a surcharge of 698, of which 63 is tax: 5,768 − 524 − 635 = 4,609.
    """
    rating, tariff = content.rating, content.tariff
    base = rating.total - sum(item.amount for item in content.items if item.kind == Kind.INTEREST)
    if not tariff.interest_on_total:
        surcharge = int(sum(line.amount for line in rating.lines if line.code == "surcharge"))
        base -= rating.tax + surcharge - included_tax(surcharge, tariff.tax_percent)
    return max(0, base)


class _Interest(NamedTuple):
    """A row of the stored workings."""

    amount: int
    due: str
    paid: str
    days: int
    yen: int


def _late_payments(debts: Sequence[Debt]) -> Iterator[tuple[int, date, date]]:
    """The amount, due date and day of each. One that reached a debt in several steps is still one."""
    for debt in debts:
        amounts: Counter[tuple[int | None, date | None]] = Counter()
        for money in debt.paid_late:
            amounts[money.payment_id, money.paid_date] += money.amount
        for (_payment, paid), amount in amounts.items():
            if debt.due_date and paid:
                yield amount, debt.due_date, paid


def interest(content: Document, debts: Sequence[Debt]) -> Charge:
    """Each late payment bears interest on its share of the base.

    2,475 of a bill of 5,475 is paid 60 days late: 4,978 × 2,475 ÷ 5,475 × 10% × 60 ÷ 365 = 36.99, so 36.
    """
    tariff, total, base = content.tariff, content.rating.total, interest_base(content)
    late = []
    if tariff.interest_percent and total > 0:
        for amount, due, paid in _late_payments(debts):
            days = (paid - due).days
            if days > tariff.interest_grace_days:
                yen = cut_to_yen(base * amount * tariff.interest_percent * days / (total * 100 * DAYS_A_YEAR))
                late.append(_Interest(amount, str(due), str(paid), days, yen))
    workings = {"total": total, "base": base, "percent": str(tariff.interest_percent), "late": late}
    return Charge(sum(each.yen for each in late), workings)


def late_charge(content: Document, debts: Sequence[Debt]) -> Charge:
    """A debt that is not wholly paid by its deadline loses the early price altogether.

    Of 40,940, all but 1 yen is paid in time. The late price is 42,168, and the whole 1,228 is charged.
    """
    rating, late = content.rating, [debt for debt in debts if debt.paid_late]
    if rating.late_total is None or rating.total <= 0 or not late:
        return Charge(0, {})
    share = sum(debt.amount - debt.written_off for debt in late)
    workings = {
        "total": rating.total,
        "late_total": rating.late_total,
        "share": share,
        "percent": str(content.tariff.late_percent),
        "due": str(late[0].due_date),
        "paid": str(late[0].paid_late[0].paid_date),
    }
    return Charge((rating.late_total - rating.total) * share // rating.total, workings)


def returned_by_hand(contract_ids: Collection[int]) -> Counter[tuple[str, str]]:
    """By bill and kind, the late charges that staff have given back as a discount."""
    discounts = PendingItem.objects.filter(among("contract_id", contract_ids), kind=Kind.GOODWILL)
    returned: Counter[tuple[str, str]] = Counter()
    for item in discounts.exclude(about_bill=""):
        returned[item.about_bill, Kind.LATE_CHARGE if item.taxable else Kind.INTEREST] -= item.amount
    return returned


def differences(found: Mapping[int, Position]) -> Iterator[Difference]:
    """What has been given back by hand is not given back again when the charge itself falls."""
    return differences_above(found, returned_by_hand(found))


def differences_above(
    found: Mapping[int, Position], floors: Counter[tuple[str, str]]
) -> Iterator[Difference]:
    items = defaultdict(list)
    for item in PendingItem.objects.filter(
        among("contract_id", found), kind__in=PendingItem.LATE_KINDS
    ).order_by("pk"):
        if item.contract_id in found:
            items[item.about_bill, item.kind].append(item)
    numbers = {number for number, _kind in items}
    numbers |= {debt.bill_number for position in found.values() for debt in position.debts if debt.paid_late}
    bills = list(
        Bill.objects.filter(pk__in=numbers)
        .order_by("pk")
        .values_list("pk", "contract_id", "month", "statement_id")
    )
    stored = load_stored([statement for *_rest, statement in bills])
    for number, contract_id, month, _statement in bills:
        debts = found[contract_id].debts_of(number)
        for kind, work_out in ((Kind.INTEREST, interest), (Kind.LATE_CHARGE, late_charge)):
            amount, workings = work_out(stored[number].document, debts)
            amount = max(amount, floors[number, kind])
            if amount != sum(item.amount for item in items[number, kind]):
                wanted = Charge(amount, {**workings, "month": str(month)})
                yield Difference(contract_id, number, kind, wanted, items[number, kind])


def assess(found: Mapping[int, Position]) -> None:
    """The caller holds the contracts' locks."""
    outdated, new = [], []
    for contract_id, number, kind, wanted, items in differences(found):
        outdated += [item.pk for item in items if not item.bill_number]
        billed = sum(item.amount for item in items if item.bill_number)
        if wanted.amount != billed:
            new.append(
                PendingItem(
                    contract_id=contract_id,
                    kind=kind,
                    amount=wanted.amount - billed,
                    taxable=kind == Kind.LATE_CHARGE,
                    workings={**wanted.workings, "billed": billed},
                    reason=f"請求 {number} の{'再計算' if billed else '支払いの遅れ'}",
                    about_bill=number,
                )
            )
    PendingItem.objects.filter(pk__in=outdated).delete()
    PendingItem.objects.bulk_create(new)
