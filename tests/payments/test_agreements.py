"""A later date or instalments. July's bill is due on 9 August; Tosu's deadline is 30 July."""

import pytest

from billing.ledger.models import LedgerEntry
from billing.lifecycle import termination
from billing.lifecycle.models import Request
from billing.payments.agreements import agreeing, notices
from billing.payments.agreements.schedule import Instalment, even_split
from billing.payments.collecting import slips
from billing.payments.models import Arrear, Collection, ReminderStep
from core.errors import RefusalError
from core.models import AuditEntry, Letter
from tests.payments.till import GAS, TOSU, amounts, result_of
from tests.world import ACTOR, day

JULY, AUGUST = "G1-20240710", "G1-20240810"
HALVES = {"2024-09-30": 3000, "2024-10-31": 2475}


def agree(till, contract, parts, *bills):
    instalments = [Instalment(day(when), amount) for when, amount in parts.items()]
    bills = bills or [f"{contract.number}-20240710"]
    agreeing.agree(contract, bill_numbers=bills, instalments=instalments, **till.why)


def reminded_on(till, when):
    till.on(when)
    return till.world.run("daily").counts["reminders"]


def test_an_even_split_is_monthly_with_the_odd_yen_first():
    assert even_split(5000, count=3, first=day("2024-12-31")) == [
        (day("2024-12-31"), 1668),
        (day("2025-01-31"), 1666),
        (day("2025-02-28"), 1666),
    ]


def test_a_clerk_agrees_once_and_the_customer_is_told_and_can_pay_each_part(
    till, world, client, mailoutbox, books_balance
):
    till.payees()
    till.july("G1", opening_balance=1000, payment_method="slip")
    till.on("2024-09-02")
    client.force_login(world.staff("clerk"))
    url = f"/admin/balance/G1/agree/?bills={JULY}&count=2&first=2024-09-30"
    assert 'value="3238"' in client.get(url).text  # 6,475 ÷ 2, and the odd yen
    typed = {"date1": "2024-09-30", "amount1": 1000, "date2": "2024-10-31", "amount2": GAS, "reason": "入院"}
    assert "合いません" in client.post(url, {**typed, "amount1": 999}).text
    assert client.post(url, typed).status_code == 302
    assert "すでに登録されています" in client.post(url, typed).text
    assert LedgerEntry.objects.filter(kind="more_time").count() == 2
    assert AuditEntry.objects.get(action="支払期日の延長・分割払い").reason == "入院"
    (mail,) = till.mail(mailoutbox)
    assert all(words in mail.body for words in ("9月30日", "1,000円", "10月31日", "5,475円"))

    client.force_login(world.customer("a@example.com", "G1"))
    assert "?due=2024-10-31" in client.get("/contracts/G1/payments/").text
    pages = slips.slip_documents([JULY], world.today)
    texts = [block["text"] for page in pages for block in page if block["type"] == "barcode"]
    for when, text in zip(("2024-09-30", "2024-10-31"), texts, strict=True):
        digits = "".join(filter(str.isdigit, text))
        till.on(when)
        world.load("payments", [{"date": when, "amount": int(digits[37:43]), "statement_number": digits}])
    assert (till.owed("G1"), till.waiting()) == ([], [])


def test_only_a_missed_part_is_late_and_from_its_own_date(till, books_balance):
    ReminderStep.objects.create(days=1)
    contract = till.july("G1", email="")
    assert reminded_on(till, "2024-09-02") == 1
    agree(till, contract, HALVES)
    (letter,) = notices.letters([Letter.objects.get(kind="agreement").subject], till.world.today)
    assert "2,475円" in str(letter)
    assert (reminded_on(till, "2024-09-30"), Arrear.objects.count()) == (0, 0)
    assert (reminded_on(till, "2024-10-01"), Arrear.objects.get().total) == (1, 3000)
    till.pay("G1", "2024-10-30", GAS)
    assert till.waiting() == [22]  # 4,978 × 3,000 ÷ 5,475 × 10% × 30 ÷ 365 = 22.4


def test_tosus_late_charge_stays_only_on_what_was_already_paid_late(till):
    contract = till.july("T1")
    till.pay("T1", "2024-08-05", 10000)
    assert till.waiting() == [1228]
    agree(till, contract, {"2024-09-30": TOSU - 10000})
    till.pay("T1", "2024-09-30", TOSU - 10000)
    assert till.waiting() == [299]  # 1,228 × 10,000 ÷ 40,940 = 299.9


def test_parts_that_span_bills_are_paid_in_order_and_can_be_agreed_again(till):
    contract = till.july("G1")
    till.august("G1")
    with pytest.raises(RefusalError, match="もとの期日"):
        agree(till, contract, {"2024-08-30": 6000, "2024-09-30": 4950}, JULY, AUGUST)
    agree(till, contract, {"2024-12-20": 2 * GAS}, JULY, AUGUST)
    agree(till, contract, {"2024-09-30": 6000, "2024-10-31": 4950}, JULY, AUGUST)
    assert till.owed("G1") == [GAS, 525, 4950]
    till.pay("G1", "2024-09-20", 4950)
    assert till.owed("G1") == [525, 525, 4950]


def test_a_correction_comes_off_the_last_part(till, books_balance):
    agree(till, till.july("G1"), HALVES)
    till.correct("G1", 116)  # 4,546, which is 929 less
    assert till.owed("G1") == [3000, 1546]


def test_a_debit_at_the_bank_must_be_answered_first_and_each_part_is_then_drawn_on_its_date(till):
    till.payees()
    contract = till.july("G1", payment_method="debit")
    till.mandate("G1")
    request = till.request("2024-08-23")
    with pytest.raises(RefusalError, match="出力済み"):
        agree(till, contract, HALVES)
    till.answer(result_of(request, "1"), "2024-08-26")
    agree(till, contract, HALVES)
    assert till.collect("2024-09-24") == []
    for when, amount in HALVES.items():
        request = till.request(when)
        assert amounts(request) == [amount]
        till.answer(result_of(request, "0"), when)
    assert (till.owed("G1"), till.waiting()) == ([], [])


def test_a_card_is_not_charged_before_a_parts_date(till, world):
    contract = till.july("G1", payment_method="card")
    world.run("collect", "card", "--month", "2024-07")
    agree(till, contract, HALVES)
    for when, requested in (("2024-09-29", []), ("2024-09-30", [3000])):
        till.on(when)
        world.run("collect", "card", "--month", "2024-09")
        assert [each.amount for each in Collection.objects.in_flight()] == requested


def test_an_agreement_stops_a_termination_until_a_part_is_missed(till, world):
    world.complete_retailers()
    contract = till.july("G1")
    till.on("2024-09-02")
    request = Request.objects.create(
        contract=contract, kind=Request.Kind.TERMINATE, date=day("2024-09-25"), asked_date=world.today
    )
    termination.give_notice(request, day=day("2024-09-25"), today=world.today, actor=ACTOR)
    till.on("2024-09-03")
    agree(till, contract, HALVES)
    assert "分割払い" in termination.why_not_yet(request, world.today)
    with pytest.raises(RefusalError, match="お支払い中"):
        termination.give_notice(request, day=day("2024-10-25"), today=world.today, actor=ACTOR)
    till.on("2024-10-01")
    termination.give_notice(request, day=day("2024-10-25"), today=world.today, actor=ACTOR)
    assert termination.why_notice_is_needed(request, world.today) == ""
