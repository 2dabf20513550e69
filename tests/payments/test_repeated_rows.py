"""A payment that comes again in another form is still one payment."""

import pytest

from billing.contracts.models import Contract
from billing.payments.models import Payment
from billing.payments.receiving import intake
from tests.payments.till import GAS, result_of
from tests.world import ACTOR


def transfers(first="", second=""):
    header = "入金日,入金額,契約番号,振込人,照会番号\n"
    return f"{header}2024/7/11,{GAS},{first},ｼｹﾝ ｲﾁﾛｳ,700101\n2024/7/11,{GAS},{second},ｼｹﾝ ｼﾞﾛｳ,700102\n"


def payments():
    return list(Payment.objects.order_by("reference").values_list("contract__number", flat=True))


@pytest.mark.parametrize(
    "files",
    [
        [("", ""), ("G1", "G2")],
        [("G1", "G2"), ("", "")],
        [("", ""), ("G1", ""), ("G1", "G2")],
        [("G1", ""), ("", "G2")],
        [("G9", "G2"), ("G1", "G2")],
    ],
)
def test_rows_with_and_without_their_contract_numbers_are_the_same_payments(till, world, files):
    till.july("G1", "G2")
    for numbers in files * 2:
        world.load("payments", transfers(*numbers))
    assert (payments(), world.balance("G1"), world.balance("G2")) == (["G1", "G2"], 0, 0)
    world.check_books()


def test_alike_rows_that_name_no_payer_are_matched_one_each(till, world):
    till.july("G1", "G2")
    header = "date,amount,contract_number\n"
    world.load("payments", header + f"2024-07-11,{GAS},\n" * 3)
    result = world.load("payments", f"{header}2024-07-11,{GAS},G1\n2024-07-11,{GAS},\n2024-07-11,{GAS},G2\n")
    assert result.counts == {"added": 0, "updated": 2, "unchanged": 1, "refused": 0}


def test_the_same_sum_on_the_same_day_for_another_contract_is_another_payment(till, world):
    till.july("G1", "G2")
    for number in ("G1", "G9", "G2"):
        assert till.pay(number, "2024-07-11", GAS).counts["added"] == 1


def test_a_row_that_names_another_contract_than_staff_matched_is_refused(till, world):
    till.july("G1", "G2")
    world.load("payments", transfers())
    first, contract = Payment.objects.get(reference="700101"), Contract.objects.get(number="G2")
    intake.match(first, contract=contract, today=world.today, actor=ACTOR)
    assert "別の契約に照合済み" in world.load("payments", transfers("G1"), fails=True).err


def test_a_debit_that_comes_again_in_a_payments_file_is_reported_and_not_counted(till, world):
    till.payees()
    till.july("G1", payment_method="debit")
    till.mandate("G1")
    till.answer(result_of(till.request("2024-08-23"), "0"), "2024-08-26")
    assert "1 行（2 行目）は、登録済みの口座振替" in till.pay("G1", "2024-08-23", GAS).err
    assert world.balance("G1") == 0
    for _again in range(2):
        world.load("payments", f"date,amount,contract_number\n2024-08-23,{GAS},G1\n", "--count-overlap")
        assert world.balance("G1") == -GAS


def test_a_card_payment_that_comes_again_in_a_payments_file_is_not_counted(till, world):
    till.july("G1", payment_method="card")
    (batch,) = world.run("collect", "card", "--month", "2024-07").rows
    (row,) = world.run("export_batch", batch["batch"]).rows
    world.load("settlement", f"reference,date,amount,result\n{row['reference']},2024-07-11,{GAS},ok\n")
    assert till.pay("G1-20240710-1", "2024-07-11", GAS).counts["unchanged"] == 1
