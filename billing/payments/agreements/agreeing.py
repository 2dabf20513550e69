"""Agreeing a later date, or instalments, for what a contract owes."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from django.db import transaction

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger import posting
from billing.ledger.debts import Debt
from billing.ledger.position import Position, position_of
from billing.payments import follow_up
from billing.payments.agreements import notices
from billing.payments.agreements.schedule import Instalment, still_to_pay
from billing.payments.collecting.dues import Due, load_dues
from core import audit, formats
from core.dates import add_months
from core.errors import RefusalError

MOST_INSTALMENTS = 24
FURTHEST_MONTHS = 36


class Owing(NamedTuple):
    """A bill with the opening balance shown on it, or the balance that has no bill."""

    debts: list[Debt]
    obstacle: str  # why it cannot be part of an agreement today

    @property
    def amount(self) -> int:
        return sum(debt.owed for debt in self.debts)

    @property
    def earliest_date(self) -> date:
        """That may be agreed for all of it."""
        return max(debt.date_before_agreement or date.min for debt in self.debts)


def owing(contract_id: int) -> dict[str, Owing]:
    """By bill number, oldest first. The balance that has no bill has an empty one."""
    position = position_of(contract_id)
    dues = load_dues({contract_id: position})[contract_id]
    oldest_first = sorted(position.unpaid, key=lambda debt: debt.date_before_agreement or date.min)
    return {
        number: _owing(number, position, dues)
        for number in dict.fromkeys(debt.collected_with for debt in oldest_first)
    }


def _owing(number: str, position: Position, dues: Sequence[Due]) -> Owing:
    own = [due for due in dues if due.debt.collected_with == number]
    obstacle = ""
    if any(due.covered or (due.request_out and due.request_out.batch.sent) for due in own):
        obstacle = "請求データを出力済みです。結果を取り込むか、請求データを取り下げてから登録してください。"
    elif any(due.debt.due_date is None for due in own):
        obstacle = "支払期日のない請求です。"
    return Owing(position.open_to_agreement(number), obstacle)


@transaction.atomic
def agree(
    contract: Contract,
    *,
    bill_numbers: Collection[str],
    instalments: Sequence[Instalment],
    today: date,
    actor: audit.Actor,
    reason: str,
) -> None:
    """Give all that these bills have unpaid the agreed dates, in place of any agreed before."""
    lock_contract(contract.pk)
    chosen = {number: each for number, each in owing(contract.pk).items() if number in bill_numbers}
    if not chosen or chosen.keys() != set(bill_numbers):
        raise RefusalError("未払いのある請求を選んでください。")
    for number, each in chosen.items():
        if each.obstacle:
            raise RefusalError(f"請求 {number}：{each.obstacle}")
    _require_sound(instalments, sum(each.amount for each in chosen.values()), today)
    before = still_to_pay(debt for each in chosen.values() for debt in each.debts)
    if before == list(instalments):
        raise RefusalError("同じ内容で、すでに登録されています。")
    postings = [
        posting.agreed_time(contract.pk, bill_number=number, amount=amount, due_date=day, reason=reason)
        for (day, number), amount in _shares(chosen, instalments).items()
    ]
    follow_up.post(postings, today=today)
    changes = {
        "請求": ("", "、".join(number or "繰越残高" for number in chosen)),
        "お支払いの予定": (_in_words(before), _in_words(instalments)),
    }
    audit.record(actor, "支払期日の延長・分割払い", contract, changes, reason)
    notices.tell(contract, chosen, today)


def _require_sound(instalments: Sequence[Instalment], owed: int, today: date) -> None:
    if not 0 < len(instalments) <= MOST_INSTALMENTS or any(each.amount <= 0 for each in instalments):
        raise RefusalError(f"{MOST_INSTALMENTS} 回までの、1 円以上のお支払いにしてください。")
    if (total := sum(each.amount for each in instalments)) != owed:
        raise RefusalError(f"合計（{formats.yen(total)}）が、未払いの額（{formats.yen(owed)}）と合いません。")
    if any(earlier.date >= later.date for earlier, later in pairwise(instalments)):
        raise RefusalError("期日は、前の回より後の日にしてください。")
    furthest = add_months(today, FURTHEST_MONTHS)
    if instalments[0].date < today or instalments[-1].date > furthest:
        raise RefusalError(f"期日は、今日から {formats.day(furthest)}までの日にしてください。")


def _shares(chosen: Mapping[str, Owing], instalments: Sequence[Instalment]) -> dict[tuple[date, str], int]:
    """By date and bill. Two bills of 5,475 in 6,000 and 4,950: the first date has 5,475 and 525."""
    shares: dict[tuple[date, str], int] = {}
    waiting = list(instalments)
    for number, each in chosen.items():
        for debt in each.debts:
            left = debt.owed
            while left:
                day, amount = waiting.pop(0)
                if day < (own_date := debt.date_before_agreement or date.min):
                    raise RefusalError(
                        f"請求 {number} のもとの期日（{formats.day(own_date)}）より前の日にはできません。"
                        "日付を遅らせるか、この請求を対象から外してください。"
                    )
                share = min(left, amount)
                shares[day, number] = shares.get((day, number), 0) + share
                left -= share
                if amount > share:
                    waiting.insert(0, Instalment(day, amount - share))
    return shares


def _in_words(instalments: Sequence[Instalment]) -> str:
    return "、".join(f"{formats.day(day)} {formats.yen(amount)}" for day, amount in instalments)
