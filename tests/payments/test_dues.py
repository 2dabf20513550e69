"""When an unpaid bill is late, stalled or forgotten. It is due on 9 August and debited on the 23rd."""

from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from billing.ledger.debts import Debt
from billing.payments.collecting.dues import Due, _spread_surplus
from billing.payments.models import Batch, Collection, Mandate

ISSUED, DUE, DEBITED, LATER = date(2024, 7, 11), date(2024, 8, 9), date(2024, 8, 23), date(2024, 9, 19)
MANDATE = Mandate(pk=1)


def due(method, *, billed_as=None, amount=100, due_date=DUE, debit_date=DEBITED, **fields):
    addressee = SimpleNamespace(payment_method=method if billed_as is None else billed_as)
    document = SimpleNamespace(
        inputs=SimpleNamespace(addressee=addressee),
        tariff=SimpleNamespace(due_days=30, due_on_business_day=True),
    )
    debt = Debt("A", amount, due_date, ISSUED, 1, 1, debit_date)
    return Due(debt, date(2024, 7, 1), "A-1", document, method, None, None, None)._replace(**fields)


def request(method, state="requested", *, sent=True, **fields):
    values = {"amount": 100, "expected_date": LATER, **fields}
    return Collection(batch=Batch(method=method, sent=sent), state=state, **values)


def first_day(holds):
    days = (ISSUED + timedelta(days=count) for count in range(200))
    return next((str(day) for day in days if holds(day)), None)


@pytest.mark.parametrize(
    ("unpaid", "overdue", "unrequested", "stalled"),
    [
        pytest.param(due("slip"), "2024-08-10", None, "2024-09-08", id="slip"),
        pytest.param(due("card"), None, "2024-08-10", "2024-09-08", id="card, not asked"),
        pytest.param(due("card", collection=request("card")), None, None, "2024-10-19", id="card, asked"),
        pytest.param(
            due("card", collection=request("card", "failed")),
            "2024-08-10",
            None,
            "2024-09-08",
            id="card, failed",
        ),
        pytest.param(due("debit", mandate=MANDATE), None, "2024-08-24", "2024-09-22", id="debit, not asked"),
        pytest.param(due("debit"), "2024-09-03", "2024-08-24", "2024-09-22", id="debit, drawn elsewhere"),
        pytest.param(
            due("debit", collection=request("debit", "failed")),
            "2024-08-10",
            None,
            "2024-09-22",
            id="debit, failed",
        ),
        pytest.param(
            due("debit", covered_by=request("debit"), covered=100), None, None, "2024-10-19", id="covered"
        ),
        pytest.param(
            due("slip", covered_by=request("debit"), covered=99),
            "2024-08-10",
            None,
            "2024-09-08",
            id="partly covered",
        ),
        pytest.param(
            due("sms", collection=request("sms", due_date=LATER)),
            "2024-09-20",
            None,
            "2024-10-19",
            id="sms, sent",
        ),
        pytest.param(
            due("sms", collection=request("sms", sent=False, due_date=DUE)),
            None,
            None,
            "2024-10-19",
            id="sms, unsent",
        ),
        pytest.param(due("sms", collection=request("sms")), None, None, "2024-10-19", id="sms, no date"),
        pytest.param(due("", due_date=None), None, "2024-08-24", None, id="no due date"),
        pytest.param(
            due("bulk", due_date=None, debit_date=None), None, "2024-07-12", None, id="no date at all"
        ),
        pytest.param(
            due("debit", mandate=MANDATE, due_date=date(2024, 10, 1)),
            None,
            "2024-08-24",
            "2024-10-02",
            id="due long after",
        ),
    ],
)
def test_the_first_day_of_each_state(unpaid, overdue, unrequested, stalled):
    states = (unpaid.is_overdue, unpaid.is_unrequested, unpaid.is_stalled)
    assert [first_day(holds) for holds in states] == [overdue, unrequested, stalled]


@pytest.mark.parametrize(
    ("unpaid", "due_date"),
    [
        pytest.param(due("sms"), LATER, id="waited to be asked"),
        pytest.param(due("slip", billed_as="debit"), LATER, id="waited to be debited"),
        pytest.param(due("sms", billed_as="slip", collected_since=DUE), LATER, id="switched in time"),
        pytest.param(
            due("sms", billed_as="slip", collected_since=date(2024, 8, 10)), DUE, id="switched late"
        ),
        pytest.param(due("sms", billed_as="slip"), LATER, id="switched in the first release"),
        pytest.param(due("card"), DUE, id="need do nothing"),
        pytest.param(due("bulk", due_date=None), None, id="no due date"),
    ],
)
def test_the_due_date_of_a_first_request_on_20_august(unpaid, due_date):
    assert unpaid.due_if_asked_on(date(2024, 8, 20)) == due_date


class TestTheSurplusOfARequestThatHasGone:
    def covered(self, dues, *sent):
        _spread_surplus(dues, sent)
        return [(each.covered, each.covered_by and each.covered_by.pk) for each in dues]

    def test_pays_the_next_debts_in_turn(self):
        sent = request("debit", pk=1, amount=251)
        dues = [due("debit", amount=50, collection=sent), *(due("debit") for _ in range(4))]
        assert self.covered(dues, sent) == [(0, None), (100, 1), (100, 1), (1, 1), (0, None)]

    def test_adds_to_that_of_another(self):
        sent = [request("debit", pk=1, amount=30), request("debit", pk=2, amount=90)]
        assert self.covered([due("debit"), due("debit")], *sent) == [(100, 2), (20, 2)]

    def test_passes_over_a_debt_whose_own_request_has_gone_but_not_one_whose_request_has_not(self):
        gone, waiting = request("debit", pk=2), request("debit", pk=3, sent=False)
        dues = [due("debit", collection=gone), due("debit", collection=waiting)]
        assert self.covered(dues, request("debit", pk=1, amount=30), gone) == [(0, None), (30, 1)]
