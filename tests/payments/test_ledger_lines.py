"""The ledger as staff read it: each line has its day, its bill and its reason."""

from billing.ledger.models import LedgerEntry
from billing.payments.collecting import methods
from billing.payments.models import Payment
from billing.payments.receiving import adjustments, intake, reversals
from tests.payments.till import GAS

JULY, WHY = "G1-20240710", "誤りのため"


def test_a_bill_that_has_everything_happen_to_it(till, world, books_balance):
    contract = till.july("G1", payment_method="card", opening_balance=700)
    till.on("2024-08-20")
    methods.choose(contract, "slip", **till.why)
    till.pay(JULY, "2024-08-19", 1000)
    till.on("2024-08-21")
    reversals.reverse(Payment.objects.get(), **till.why)
    till.pay(JULY, "2024-10-01", 475)
    intake.excuse(Payment.objects.latest("pk"), **till.why)
    adjustments.write_off(contract, bill_number=JULY, amount=5000, **till.why)
    till.correct("G1", 116)

    lines = LedgerEntry.objects.order_by("pk")
    assert [(f"{e.entry_date:%m-%d}", e.kind, e.amount, e.bill_number, e.note) for e in lines] == [
        ("07-11", "opening", 700, "", ""),
        ("07-11", "charge", GAS, JULY, ""),
        ("07-11", "shown", 0, JULY, ""),
        ("08-20", "more_time", 0, JULY, "支払方法の変更"),
        ("08-19", "payment", -1000, JULY, ""),
        ("08-21", "reversal", 1000, JULY, WHY),
        ("10-01", "payment", -475, JULY, ""),
        ("10-01", "on_time", 0, JULY, WHY),
        ("10-01", "write_off", -5000, JULY, WHY),
        ("10-01", "correction", 4546 - GAS, JULY, "訂正のため"),
        ("10-01", "write_off", GAS - 4546, "", "請求の減額による、免除の戻し"),
    ]
