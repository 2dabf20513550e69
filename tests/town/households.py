"""The town's side. It knows its own meters, its mail, its slips and its bank, and imports no product code."""

import re
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import NamedTuple

STATEMENT_NUMBER = r"(G\d)-(\d{6})(\d\d)-\d"
USUAL_USAGE = range(20, 27)
MISREAD_BY = 2  # at most, at each end of a period, so that every bill stays within 16 to 30 m³


def price(usage, *, is_final):
    """Kyuden gas at 16 to 30 m³: 1,133 + 232.10 a m³, less a set discount of 300 on all but a final bill."""
    return 1133 + 23210 * usage // 100 - (0 if is_final else 300)


PRICES_OF_GAS_ALONE = {price(usage, is_final=final) for usage in range(16, 31) for final in (True, False)}


def date_after(label, text):
    found = re.search(rf"^{label}：(\d+)年(\d+)月(\d+)日", text, re.MULTILINE)
    return found and date(*map(int, found.groups()))


class Instalment(NamedTuple):
    due: date
    amount: int


@dataclass
class Month:
    """What the latest notice says of one month."""

    bill: str = ""  # none while it is cancelled
    instalments: list = field(default_factory=list)
    has_slip: bool = False
    paid: int = 0
    statement: str = ""

    @property
    def total(self):
        return sum(each.amount for each in self.instalments) if self.bill else 0

    def restate(self, bill, total, due, increase_due):
        """An increase has a date of its own, and what was notified before keeps the dates that it had."""
        self.bill = bill
        if not increase_due:
            self.instalments = [Instalment(due, total)]
            return
        self.instalments = [Instalment(max(each.due, due), each.amount) for each in self.instalments]
        increase = total - sum(each.amount for each in self.instalments)
        self.instalments.append(Instalment(increase_due, increase))


@dataclass
class Household:
    number: str
    leaves: date
    meter: dict  # the true value on each reading day
    months: dict = field(default_factory=dict)
    transferred: int = 0
    debited: int = 0  # counted from the day that a file goes to the bank

    def month(self, name):
        return self.months.setdefault(name, Month())

    def read_mail(self, mail):
        assert "お支払いのお願い" not in mail.subject, f"{self.number} is reminded"
        if not (found := re.search(f"(?<!もとの明細番号：){STATEMENT_NUMBER}", mail.body)):
            return
        month, bill = self.month(found[2]), found[2] + found[3]
        if "取り消しました" in mail.subject:
            if month.bill == bill:
                month.bill = ""
            return
        total = int(re.search(r"^ご請求額：([\d,]+)円", mail.body, re.MULTILINE)[1].replace(",", ""))
        assert total in PRICES_OF_GAS_ALONE, f"{self.number} is charged for more than gas: {mail.body}"
        month.statement = found[0]
        month.restate(
            bill, total, date_after("お支払期日", mail.body), date_after("増えた分のお支払期日", mail.body)
        )

    def transfers(self, today, until):
        """Pays what came with a slip on its last day, or at once if that has passed."""
        for month in self.months.values():
            due_so_far = 0
            for instalment in month.instalments if month.bill and month.has_slip else []:
                due_so_far += instalment.amount
                if instalment.due < until and due_so_far > month.paid:
                    amount, month.paid = due_so_far - month.paid, due_so_far
                    self.transferred += amount
                    yield max(instalment.due, today), amount, month.statement

    def debit(self, amount):
        self.debited += amount
        notified = sum(month.total for month in self.months.values())
        assert self.debited + self.transferred <= notified, f"{self.number} is debited twice"

    def right_cost(self):
        days = [day for day in self.meter if day <= self.leaves]
        return sum(
            price(self.meter[end] - self.meter[start], is_final=end == self.leaves)
            for start, end in pairwise(days)
        )
