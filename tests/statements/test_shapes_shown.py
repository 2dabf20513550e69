"""What the page and the PDF of a statement add for bands and for prices before tax."""

from django.urls import reverse

from billing.contracts.models import ContractPlan
from billing.statements.display.presentation import Presented
from billing.statements.display.printing import statement_pdf
from billing.statements.models import Bill
from tests.lifecycle.people import signed_in
from tests.metering.test_intervals import wide
from tests.pdfs import text_of
from tests.plans import DEBIT_DISCOUNT, make_plan
from tests.world import day


def billed(world):
    world.bill("2024-07")
    statement = Bill.objects.get().statement
    page = signed_in(world.customer("hanako@example.com", "1")).get(reverse("statement", args=[statement.pk]))
    return Presented(statement.document, statement.month), page.text, text_of(statement_pdf(statement))


def test_a_statement_gives_the_usage_of_each_band_over_both_its_parts(world):
    plan = make_plan("night").plan
    home = world.contract("1", plan="night", size="10kW", smart_meter="yes")
    ContractPlan.objects.create(
        contract=home, effective_date=day("2024-06-25"), plan=plan, size_value=12, size_unit="kW"
    )
    world.load("intervals", wide("2024-06-10", 30, "0.25"))
    shown, page, pdf = billed(world)
    # 12 kWh a day, half of it by day: 15 working days in June, 7 in July, and 8 holidays.
    assert dict(shown.usage_by_band) == {"夏の昼間": 42, "昼間": 90, "休日": 96, "夜間": 132}
    assert "<dt>うち夜間</dt><dd>132 kWh</dd>" in page
    assert "うち夜間132kWh" in pdf
    assert [heading[-4:] for heading, _lines in shown.sections] == ["10kW", "12kW", "期間全体"]
    assert shown.tax_note == ""


def test_an_lp_statement_has_three_parts_a_subtotal_and_one_tax_for_the_invoice(world):
    make_plan("lp", discounts=[DEBIT_DISCOUNT])
    world.contract("1", plan="lp", payment_method="debit")
    world.readings("1", {"2024-07-10": "102.8"})
    shown, page, pdf = billed(world)
    ((_heading, lines),) = shown.sections
    assert [(line.label, line.amount) for line in lines] == [
        ("基本料金", 2000),
        ("従量料金（4.7m³まで）", 1960),  # 2.8 × 700
        ("設備料金", 300),
        ("小計（税抜）", 4260),
        ("消費税", 426),
        ("口座振替割引", -55),
    ]
    assert sum(line.amount for line in shown.lines) == 4631
    assert "10%4,631円421円" in pdf  # the discount has 5 yen of tax in it
    assert "この請求書の消費税額は" in page
    assert "この請求書の消費税額は" in pdf
