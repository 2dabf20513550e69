"""Dials that roll over, drop, go unread and get exchanged. Contracts open at 100 on 10 June 2024."""

import pytest
from django.urls import reverse

from billing.metering.models import Meter, Reading, Ruling
from billing.statements.models import Bill, Hold
from billing.statements.periods import estimates
from billing.workflows import readings
from core.errors import RefusalError
from core.jobs import control
from core.tables import importing
from portal import roles
from tests.world import ACTOR, CONTRACT, day

HEADER = "contract_number,date,value,meter_number,kind\n"
POWER = {"plan": "smart-family", "size": "30A"}


@pytest.fixture
def world(world):
    world.publish_drafts()
    world.prices("2024-07", "2024-12")
    return world


def estimate(world, contract, usage=None):
    estimates.estimate_next(contract=contract, today=world.today, actor=ACTOR, usage=usage)


def estimate_all(world, month):
    return control.finish(estimates.start_estimates(month=day(month), actor=ACTOR)).counts


def statement_page(world, client):
    client.force_login(world.customer("hanako@example.com", "1"))
    return client.get(reverse("statement", args=[Bill.objects.latest("reading_date").statement_id])).text


@pytest.mark.parametrize(
    ("previous", "current", "usages"),
    [(9990, "0015", [25]), (9600, 99, [499]), (1234, 1233, []), (8999, 15, []), (9990, 1000, [])],
)
def test_a_lower_reading_is_held_unless_the_dial_rolled_over(world, previous, current, usages):
    world.contract("1", opening_reading=previous)
    world.readings("1", {"2024-07-10": current})
    world.bill("2024-07")
    assert (world.usages(), world.holds()) == (usages, {} if usages else {"1": "reading_dropped"})


def test_a_zero_between_two_sound_readings_is_never_billed(world):
    world.contract("1", meter_digits=5, opening_reading=40470)
    world.readings("1", {"2024-07-10": 40482, "2024-08-10": 0, "2024-09-10": 40484})
    world.bill("2024-09")
    assert (world.usages(), world.holds()) == ([12], {"1": "reading_dropped"})
    world.readings("1", {"2024-08-10": 40483}, "--correct")
    world.bill("2024-09")
    assert (world.usages(), world.holds()) == ([12, 1, 1], {})


def test_two_gas_meters_pay_one_basic_charge_at_the_table_of_their_sum(world):
    world.load("contracts", [{**CONTRACT, "contract_number": "1", "meter_number": m} for m in "AB"])
    world.load("readings", f"{HEADER}1,2024-07-10,110.9,A\n")
    world.bill("2024-07")
    assert world.holds() == {"1": "missing_reading"}
    world.load("readings", f"{HEADER}1,2024-07-10,110.9,B\n")
    world.bill("2024-07")
    assert (world.usages(), world.totals()) == ([20], [5475])  # table B: 1,133 + 20 × 232.10 − 300


def test_each_meter_of_an_exchange_has_its_own_multiplier(world):
    world.contract("1", **POWER, multiplier=10)
    rows = "1,2024-06-20,104.25,,removed,\n1,2024-06-20,1,N1,installed,20\n1,2024-07-10,3.5,,,\n"
    world.load("readings", f"{HEADER.strip()},multiplier\n{rows}")
    world.bill("2024-07")
    assert world.usages() == [93]  # 4.25 × 10 + 2.5 × 20 = 92.5


@pytest.mark.parametrize("meter", ["N1", ""])
def test_a_reading_finds_a_meter_that_is_installed_in_a_later_batch(world, monkeypatch, meter):
    monkeypatch.setattr(importing, "BATCH", 1)
    world.contract("1")
    rows = f"1,2024-06-20,108,,removed\n1,2024-07-10,17,{meter},\n1,2024-06-20,5,N1,installed\n"
    assert world.load("readings", HEADER + rows).counts["added"] == 3
    world.bill("2024-07")
    assert world.usages() == [20]


@pytest.mark.parametrize(
    ("earlier", "usage", "held"),
    [
        ([30] * 3, 151, True),
        ([30] * 3, 150, False),
        ([5] * 3, 100, False),
        ([30] * 2, 500, False),
        ([30] * 2, 501, True),
        ([200] * 3, 900, False),
    ],
)
def test_usage_is_held_above_five_times_the_highest_and_above_100(world, earlier, usage, held):
    world.contract("1")
    used = [*earlier, usage]
    world.readings("1", {f"2024-{7 + n:02}-10": 100 + sum(used[: n + 1]) for n in range(len(used))})
    world.bill(f"2024-{6 + len(used):02}")
    assert (world.usages(), world.holds()) == ((earlier, {"1": "high_usage"}) if held else (used, {}))


def test_accepting_high_usage_releases_that_figure_only(world, client):
    world.contract("1")
    world.readings("1", {"2024-07-10": 110, "2024-08-10": 120, "2024-09-10": 130, "2024-10-10": 330})
    client.force_login(world.staff("clerk", roles.OPERATOR))

    def accept(usage):
        world.bill("2024-10")
        url = reverse("admin:accept_usage", args=[Hold.objects.get(closed_at=None).pk])
        assert f"使用量 {usage} を" in client.get(url).text
        client.post(url, {"usage": usage, "reason": "再検針で確認"})

    accept(200)
    world.readings("1", {"2024-10-10": 430}, "--correct")
    accept(300)
    world.bill("2024-10")
    assert (world.usages(), world.holds()) == ([10, 10, 10, 300], {})


def test_agreed_usage_replaces_a_faulty_dial_and_the_statement_says_so(world, client):
    contract = world.contract("1")
    world.readings("1", {"2024-07-10": 40})
    client.force_login(world.staff("clerk", roles.OPERATOR))
    ruling = {"contract": contract.number, "date": "2024-07-10", "agreed_usage": 20, "reason": "故障"}
    assert client.post(reverse("admin:metering_ruling_add"), ruling).status_code == 302
    world.bill("2024-07")
    assert (world.usages(), world.totals()) == ([20], [5475])
    assert "協議して決めた使用量" in statement_page(world, client)
    world.check_books()


# 24 m³ in 40 days is table B either way: 1,133 × 40 ÷ 30 or 1,133, + 24 × 232.10 − 300.
@pytest.mark.parametrize(("by_retailer", "total"), [(False, 6781), (True, 6403)])
def test_a_long_period_is_prorated_unless_the_retailer_caused_it(world, by_retailer, total):
    contract = world.contract("1")
    world.readings("1", {"2024-07-20": 124})
    Ruling.objects.create(contract=contract, date=day("2024-07-20"), long_by_retailer=by_retailer)
    world.bill("2024-07")
    assert world.totals() == [total]


def test_readings_missed_for_two_months_are_estimated_in_bulk_and_settled_to_the_dial(world):
    numbers = [f"{n:02}" for n in range(40)]
    missed = {"07": 45, "23": 150}  # what each used in all: less than its estimates, and more
    world.load("contracts", [{**CONTRACT, "contract_number": n, "meter_number": n} for n in numbers])

    def read(month, used, late):
        values = {n: late.get(n) if n in missed else used for n in numbers}
        rows = [f"{n},2024-{month}-10,{100 + value}\n" for n, value in values.items() if value]
        world.load("readings", HEADER + "".join(rows))
        return world.bill(f"2024-{month}")["issued"]

    assert read("07", 20, dict.fromkeys(missed, 20)) == 40
    assert (read("08", 40, {}), read("09", 60, {})) == (38, 38)
    assert world.holds() == dict.fromkeys(missed, "missing_reading")
    assert estimate_all(world, "2024-09")["estimated"] == 4
    assert (world.bill("2024-09")["issued"], world.usages("07")) == (4, [20, 20, 20])
    assert read("10", 80, missed) == 40
    assert (world.usages("07"), world.usages("23")) == ([20, 20, 2, 3], [20, 20, 20, 90])
    billed = {
        n: sum(Bill.objects.filter(contract__number=n).values_list("usage", flat=True)) for n in numbers
    }
    assert billed == dict.fromkeys(numbers, 80) | missed
    assert world.holds() == {}
    world.check_books()


def test_a_bulk_estimate_leaves_a_contract_that_has_no_earlier_period(world):
    world.contract("1")
    world.bill("2024-07")
    assert (estimate_all(world, "2024-07")["unestimated"], Reading.objects.count()) == (1, 0)


@pytest.mark.parametrize(
    ("contract", "real", "usages"),
    [
        ({}, 125, [12, 13]),
        ({}, 100, [0, 0]),
        ({}, 130, [30, 0]),
        ({"opening_reading": 9980}, 9995, [7, 8]),
        ({"opening_reading": 9980}, 5, [12, 13]),
        ({**POWER, "multiplier": 10}, 101, [5, 5]),
        (POWER, 110.4, [5, 5]),
    ],
)
def test_an_estimate_that_overshoots_shares_the_total_with_the_next_period(world, contract, real, usages):
    estimate(world, world.contract("1", **contract), 30)
    world.bill("2024-07")
    world.readings("1", {"2024-08-10": real})
    world.bill("2024-08", "--dry-run")
    assert world.usages() == [30]
    world.bill("2024-08")
    assert (world.usages(), world.balance("1")) == (usages, sum(world.totals()))
    world.check_books()


def test_the_statement_says_that_usage_was_estimated(world, client):
    contract = world.contract("1")
    world.readings("1", {"2024-07-10": 117})
    estimate(world, contract)
    world.bill("2024-08")
    assert world.usages() == [17, 17]
    assert "推定" in statement_page(world, client)


def test_the_final_reading_cannot_be_estimated(world):
    with pytest.raises(RefusalError, match="解約時"):
        estimate(world, world.contract("1", end_date="2024-07-01"), 30)


@pytest.mark.parametrize("when", ["2024-06-30", "2024-07-08", "2024-07-10", "2024-07-20"])
def test_a_real_reading_near_an_estimate_replaces_it(world, when):
    estimate(world, world.contract("1"), 30)
    world.bill("2024-07")
    assert world.readings("1", {when: 122}).counts["updated"] == 1
    assert world.readings("1", {when: 122}).counts["unchanged"] == 1
    assert list(Reading.objects.current().values_list("date", "estimated")) == [(day(when), False)]
    assert len(world.flagged()) == 1
    world.readings("1", {"2024-08-10": 140})
    if when != "2024-07-10":
        world.bill("2024-08")
        assert world.holds() == {"1": "needs_recalculation"}
    world.recalculate("2024-07", "2024-07", apply=True)
    world.bill("2024-08")
    assert [(row["month"], row["usage"]) for row in world.statements()] == [
        ("2024-07", "22"),
        ("2024-08", "18"),
    ]
    world.check_books()


def test_a_real_reading_eleven_days_after_an_estimate_leaves_it(world):
    estimate(world, world.contract("1"), 30)
    assert world.readings("1", {"2024-07-21": 140}).counts["added"] == 1
    assert Reading.objects.current().count() == 2


@pytest.mark.parametrize(("removed", "usages"), [(108, [30, 20]), (135, [35, 42])])
def test_an_estimate_moves_to_the_new_dial_when_an_exchange_is_reported_late(world, removed, usages):
    contract = world.contract("1")
    estimate(world, contract, 30)
    readings.exchange_meter(
        contract=contract, date=day("2024-06-20"), old_number="", removed_value=removed,
        new_number="N1", opening_value=5, digits=None, today=world.today, actor=ACTOR, reason="",
    )  # fmt: skip
    world.readings("1", {"2024-08-10": 47})
    world.bill("2024-08")
    assert world.usages() == usages


@pytest.mark.parametrize("filled_by", ["readings", "contracts"])
def test_a_contract_without_its_first_dial_is_held_until_a_file_gives_it(world, filled_by):
    terms = {"start_date": "2024-06-10", "opening_date": ""}
    world.contract("1", **terms)
    Meter.objects.update(opening_value=None)
    world.readings("1", {"2024-07-10": 120})
    world.bill("2024-07")
    assert "2024-06-10 の検針値がありません" in Hold.objects.get().detail
    if filled_by == "readings":
        assert world.readings("1", {"2024-06-10": 100}).counts["added"] == 1
    else:
        world.contract("1", **terms)
    assert "（100）" in world.readings("1", {"2024-06-10": 101}, fails=True).err
    world.bill("2024-07")
    assert (world.usages(), world.holds()) == ([20], {})


def test_staff_type_in_a_reading_and_correct_it(world, client):
    world.contract("1")
    client.force_login(world.staff("clerk", roles.OPERATOR))
    enter, typed = reverse("admin:enter_reading"), {"contract": "1", "date": "2024-07-10"}
    client.post(enter, {**typed, "value": 120})
    world.bill("2024-07")
    assert "訂正として登録" in client.post(enter, {**typed, "value": 125}).text
    correct = reverse("admin:correct_reading", args=[Reading.objects.get().pk])
    client.post(correct, {**typed, "value": 125, "reason": "読み違い"})
    assert world.recalculate("2024-07", "2024-07") == [("1", "2024-07-10", "5475", "6635")]
