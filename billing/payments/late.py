"""Late interest and the late charge (遅収加算額).

Both are worked out afresh from the ledger whenever money moves or a bill is corrected. What differs from
the amount already billed waits as an item, so a reversal or a correction needs no path of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from billing.ledger.models import LedgerEntry, PendingItem
from billing.ledger.position import Debt, Money, Position, positions
from billing.statements.document import Document
from billing.statements.models import Bill
from billing.statements.revise import load_stored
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
    rating, tariff = content.rating, content.tariff
    earlier = sum(item.amount for item in content.items if item.kind == Kind.INTEREST)
    if tariff.interest_on_total:
        return max(0, rating.total - earlier)
    surcharge = int(sum(line.amount for line in rating.lines if line.code == "surcharge"))
    return max(
        0, rating.total - rating.tax - (surcharge - included_tax(surcharge, tariff.tax_percent)) - earlier
    )


def _by_payment(pieces: Sequence[Money]) -> list[Money]:
    """A payment may have reached one debt in several steps, but its interest is cut to the yen once."""
    whole: dict[int | None, Money] = {}
    for piece in pieces:
        whole.setdefault(piece.payment_id, Money(0, piece.paid_date)).amount += piece.amount
    return list(whole.values())


def interest(content: Document, debts: Sequence[Debt]) -> Charge:
    tariff, total, base = content.tariff, content.rating.total, interest_base(content)
    late: list[list[Any]] = []
    for debt in debts:
        for money in _by_payment(debt.paid_late):
            days = (money.paid_date - debt.due_date).days  # type: ignore[operator]
            if tariff.interest_percent and total > 0 and days > tariff.interest_grace_days:
                yen = cut_to_yen(
                    base * money.amount * tariff.interest_percent * days / (total * 100 * DAYS_A_YEAR)
                )
                late.append([money.amount, str(debt.due_date), str(money.paid_date), days, yen])
    workings = {"total": total, "base": base, "percent": str(tariff.interest_percent), "late": late}
    return Charge(sum(row[-1] for row in late), workings)


def late_charge(content: Document, debts: Sequence[Debt]) -> Charge:
    """A debt that is not wholly paid by its deadline loses the early price altogether."""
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


def differences(found: Mapping[int, Position]) -> Iterator[Difference]:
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
        debts = [debt for debt in found[contract_id].debts if debt.bill_number == number]
        for kind, work_out in ((Kind.INTEREST, interest), (Kind.LATE_CHARGE, late_charge)):
            amount, workings = work_out(stored[number].document, debts)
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


def reassess(contract_ids: Collection[int], today: date) -> None:
    """After some of these contracts' bills were corrected or cancelled."""
    assess(found := positions(contract_ids))
    LedgerEntry.objects.bulk_create(
        LedgerEntry(
            contract_id=pk,
            kind=LedgerEntry.Kind.WRITE_OFF,
            amount=position.overwritten,
            entry_date=today,
            note="請求の減額による、免除の戻し",
        )
        for pk, position in found.items()
        if position.overwritten
    )
