import pytest

from tariffs.invoice_numbers import fault_of
from tariffs.models import Retailer

# 234567890123: from the right, 3+1+9+7+5+3 = 28 count once and 2+0+8+6+4+2 = 22 twice. 72 leaves 0, so 9.
RIGHT, WRONG = "T9234567890123", "T1234567890123"


@pytest.fixture
def save(world, client):
    client.force_login(world.staff("admin"))
    retailer = Retailer.objects.order_by("pk").first()

    def post(number, **fields):
        values = {"name": retailer.name, "invoice_number": number, "change_reason": "登録", **fields}
        page = client.post(f"/admin/tariffs/retailer/{retailer.pk}/change/", values)
        retailer.refresh_from_db()
        return retailer, page.text

    return post


@pytest.mark.parametrize(
    ("number", "fault"),
    [
        ("T7000012050002", ""),  # 9 once and 1 twice are 11, which leaves 2
        (RIGHT, ""),
        (WRONG, "検査用数字"),
        ("T9234567890132", "検査用数字"),
        ("T0234567890123", "検査用数字"),
        ("9234567890123", "13 桁"),
        ("T923456789012", "13 桁"),
    ],
)
def test_a_number_is_t_a_check_digit_and_twelve_digits(number, fault):
    assert fault in fault_of(number)
    assert bool(fault_of(number)) == bool(fault)


def test_a_number_may_be_typed_as_it_is_printed_and_a_wrong_one_is_refused(save):
    assert save("ｔ９－２３４５　6789-0123")[0].invoice_number == RIGHT
    retailer, page = save(WRONG)
    assert (retailer.invoice_number, "検査用数字" in page) == (RIGHT, True)


def test_a_wrong_number_that_is_already_stored_is_warned_of_and_stops_nothing(world, save):
    Retailer.objects.update(invoice_number=WRONG)
    assert save(WRONG, phone="000-0001")[0].phone == "000-0001"
    world.prices("2024-07", "2024-07")
    world.contract("G1")
    world.readings("G1", {"2024-07-10": 120})
    result = world.run("bill", "--month", "2024-07")
    assert (result.counts["issued"], f"登録番号 {WRONG} は誤っています" in result.err) == (1, True)
