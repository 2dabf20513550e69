"""Bills that are easy to work by hand, and ways to pay them."""

from contextlib import contextmanager

from django.db import connection

from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.ledger.position import position_of
from billing.metering.models import Reading
from billing.payments.models import Payee
from billing.statements.models import Bill
from billing.workflows import readings
from billing.workflows.cancellation import cancel_bill
from core import outbox
from core.db import guards
from tariffs.models import Retailer
from tests.world import ACTOR, day

# Read on 10 July 2024, and so due on Friday 9 August; Tosu's deadline is 30 July.
GAS = 5475  # 1,133 + 20 × 232.10 − 300, with 497 of tax
POWER = 5768  # 948.72 + 120 × 18.37 + 80 × 23.97, and 698 of surcharge; 524 of tax
TOSU = 40940  # 16,170 + 10 × 1,090.10 + 100 × 138.69
PLANS = {
    "G": (20, {}),
    "E": (200, {"plan": "smart-family-solo", "size": "30A"}),
    "T": (100, {"plan": "tosu-summer-2", "size": "125kW"}),
    "M": (20, {"plan": "kyuden-gas-m", "payment_method": "bulk", "bulk_operator": "見本電力"}),
}
ACCOUNT = {
    "bank_code": "0177",
    "branch_code": "100",
    "account_type": "普通",
    "account_number": "7654321",
    "holder": "みほん　はなこ",
}


class Till:
    def __init__(self, world):
        self.world = world

    def contract(self, number, debit_day=None, **columns):
        """The number's first letter picks the plan."""
        usage, plan = PLANS[number[0]]
        made = self.world.contract(
            number, **{**plan, "customer_number": number, "email": "a@example.com", **columns}
        )
        Contract.objects.filter(number=number).update(debit_day=debit_day)
        self.world.readings(number, {"2024-07-10": 100 + usage})
        return made

    def july(self, *numbers, **columns):
        self.world.today = day("2024-07-11")
        made = [self.contract(number, **columns) for number in numbers]
        self.world.bill("2024-07")
        return made[0]

    def august(self, number):
        """Bills the same usage again, due on 9 September however late it is, and returns the statement."""
        self.on("2024-08-11")
        self.world.readings(number, {"2024-08-10": 100 + 2 * PLANS[number[0]][0]})
        self.world.bill("2024-08", "--keep-due-dates")
        return self.world.statements(number)[-1]

    def on(self, when):
        self.world.today = max(self.world.today, day(when))

    def pay(self, number, when, amount, **columns):
        self.on(when)
        key = "statement_number" if "-" in number else "contract_number"
        return self.world.load("payments", [{"date": when, "amount": amount, key: number, **columns}])

    def correct(self, number, value):
        self.world.readings(number, {"2024-07-10": value}, "--correct")
        self.world.recalculate("2024-07", "2024-07", "--contract", number, apply=True)

    def move_reading(self, number, old, new, value=None):
        """Corrects a reading's date, and recalculates."""
        reading = Reading.objects.current().get(contract__number=number, date=old)
        readings.correct_reading(reading, date=day(new), value=value or reading.value, month=None, **self.why)
        self.world.recalculate("2024-07", "2024-12", "--contract", number, apply=True)

    def cancel(self, bill):
        cancel_bill(Bill.objects.get(pk=bill), **self.why)

    @property
    def why(self):
        return {"today": self.world.today, "actor": ACTOR, "reason": "誤りのため"}

    def due_dates(self, number):
        return [row["due_date"] for row in self.world.statements(number)]

    def owed(self, number):
        return [debt.owed for debt in position_of(Contract.objects.get(number=number).pk).unpaid]

    def waiting(self):
        return list(
            PendingItem.objects.filter(bill_number="").order_by("pk").values_list("amount", flat=True)
        )

    def payees(self):
        for retailer in Retailer.objects.all():
            Payee.objects.create(
                retailer=retailer,
                bank_code="0001",
                branch_code="001",
                account_number="1234567",
                holder="ｶ)ﾐﾎﾝ",
                originator_code="1234567890",
                barcode_company="912345",
            )

    def mandate(self, number, *flags, fails=False, **columns):
        return self.world.load(
            "mandates", [{"contract_number": number, **ACCOUNT, **columns}], *flags, fails=fails
        )

    def request(self, when):
        """The Zengin request for that day, as records."""
        (batch,) = self.collect(when)
        return self.export(batch["batch"])

    def collect(self, when):
        return self.world.run("collect", "debit", "--date", when).rows

    def export(self, batch):
        self.world.run("export_batch", batch, "--output", path := self.world.folder / "request")
        return path.read_bytes().split(b"\r\n")[:-1]

    def answer(self, records, when, *flags, fails=False):
        self.on(when)
        return self.world.load(
            "debit_results", b"".join(record + b"\r\n" for record in records), *flags, fails=fails
        )

    def mail(self, mailbox):
        mailbox.clear()
        outbox.deliver()
        return [message for message in mailbox if "ご請求額が確定" not in message.subject]


@contextmanager
def unguarded():
    connection.check_constraints()
    guards.remove(connection)
    yield
    connection.check_constraints()
    guards.install(connection)


def result_of(request, codes):
    """What a bank sends back for a request."""
    header, *data, trailer, end = request
    data = [record[:111] + code.encode() + record[112:] for record, code in zip(data, codes, strict=True)]
    paid, failed = (
        [int(r[80:90]) for r in data if (r[111:112] == b"0") == wanted] for wanted in (True, False)
    )
    sums = f"{len(paid):06}{sum(paid):012}{len(failed):06}{sum(failed):012}".encode()
    return [header, *data, trailer[:19] + sums + trailer[55:], end]


def amounts(request):
    return [int(record[80:90]) for record in request[1:-2]]
