import codecs
import re
from datetime import date

import pypdfium2
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.contracts.models import Customer
from billing.statements.display import comparison
from billing.statements.models import Statement
from core.dates import add_months
from tariffs.models import Retailer
from tests.pdfs import text_of
from tests.world import CONTRACT, NEUTRAL, day, parse


@pytest.fixture
def home(world, client):
    """Gas at 20 m³ and 40 A at 200 kWh, for the 14 months from July 2024."""
    world.publish_drafts()
    world.prices()
    Retailer.objects.update(invoice_number="T9234567890123", emergency_phone="000-0000-0002")
    world.contract("G1", name="髙﨑 𠮷男㎥")
    world.contract("E1", name="髙﨑 𠮷男㎥", plan="smart-family", size="40A")
    for number, usage in (("G1", 20), ("E1", 200)):
        world.readings(number, {add_months(date(2024, 7, 10), n): 100 + usage * (n + 1) for n in range(14)})
    world.bill("2025-08", "--keep-due-dates")
    world.today = day("2025-08-20")
    client.force_login(world.customer("hanako@example.com", "G1", "E1"))
    return world


def test_the_home_page_says_what_is_due_when_the_meter_is_read_and_whom_to_call(home, client):
    page = client.get("/").text
    assert f"{sum(home.totals()):,}円" in page
    assert all(text in page for text in ("2024年8月9日まで", "2025年9月10日", "000-0000-0002"))


def test_the_page_the_pdf_the_export_and_the_api_agree(home, client):
    row = home.statements("G1")[2]
    number = row["statement_number"]
    assert (row["total"], row["tax"]) == ("4725", "429")  # 5,775 − 350 − 700
    api = client.get(f"/api/v1/statements/{number}/").json()
    assert {name: str(api[name]) for name in row if name in api} == {
        k: v for k, v in row.items() if k != "statement_number"
    }
    assert [line["amount"] for line in api["lines"]] == ["1133.00", "4642.00", "0.00", "-350.00", "-700"]

    page, content = (
        client.get(f"/statements/{number}/").text,
        client.get(f"/statements/{number}/pdf/").content,
    )
    printed = text_of(content)
    for text in (
        "4,725円",
        "429円",
        "1,133.00円",
        "4,642.00円",
        "−350.00円",
        "−700.00円",
        "T9234567890123",
        "2024年8月11日〜9月10日",
    ):
        assert text in page
        assert text in printed
    assert "髙﨑𠮷男㎥様" in printed
    (sheet,) = pypdfium2.PdfDocument(content)
    assert [round(side) for side in sheet.get_size()] == [595, 842]
    assert set(re.findall(rb"/BaseFont ?/\w+\+([A-Za-z]+)", content)) == {b"NotoSansJP"}
    assert (
        text_of(
            client.get(f"/api/v1/statements/{number}/pdf/", headers={"Accept": "application/pdf"}).content
        )
        == printed
    )


def test_a_statement_keeps_the_names_that_it_was_issued_with(home, client):
    Retailer.objects.update(name="新しい社名")
    Customer.objects.update(name="新しい 名前")
    assert "新しい" not in client.get("/statements/G1-20240710-1/").text


def test_the_difference_between_two_bills_is_split_by_cause(world):
    world.prices("2024-08", "2024-08")
    world.load("prices", [{"month": "2024-09", **NEUTRAL, "lng": 95000}])
    world.version("kyuden-gas", effective_date=day("2024-09-01"), unit_prices={1: "242.10"})
    world.contract("G1", opening_date="2024-07-11")
    world.contract("E1", plan="jal-b", size="30A", start_date="2024-09-01", opening_date="")
    world.readings("G1", {"2024-08-10": 120, "2024-09-12": 145})
    world.bill("2024-09")
    old, new = Statement.objects.order_by("pk")
    # 30 → 33 days makes 22 m³ (6,239); 25 m³ is 6,935; at 240.47, 7,144; less 17.50, 6,707; plus 10, 6,957.
    assert {
        cause.code: cause.amount for cause in comparison.causes(old.document, new.document) if cause.amount
    } == {
        "days": 464,
        "usage": 696,
        "fuel": 209,
        "subsidy": -437,
        "rates": 250,
        "discounts": -300,
    }


def test_the_causes_add_up_for_every_pair_of_bills(world):
    world.portfolio()
    world.bill("2024-08")
    statements = list(Statement.objects.select_related("bill", "basis"))
    pairs = [(a, b) for a in statements for b in statements if a.bill.contract_id == b.bill.contract_id]
    assert len(pairs) == 21 * 9
    for old, new in pairs:
        assert (
            sum(cause.amount for cause in comparison.causes(old.document, new.document))
            == new.total - old.total
        )


def test_a_statement_is_compared_with_last_month_and_last_year(home, client):
    comparisons = client.get("/statements/G1-20250810-1/").context["comparisons"]
    assert [(each["old"].month, each["difference"]) for each in comparisons] == [
        (day("2025-07"), -160),
        (day("2024-08"), -160),
    ]


def test_the_usage_file_opens_in_japanese_excel(home, client):
    content = b"".join(client.get("/contracts/G1/usage.csv").streaming_content)
    assert content.startswith(codecs.BOM_UTF8)
    assert list(parse(content.decode("utf-8-sig"))[-1].values()) == ["2025-08", "20", "4915", "20", "5075"]


def test_other_plans_are_compared_with_their_effect_on_the_gas_discount(home, client):
    options = client.get("/contracts/E1/compare/").context["comparison"].options
    differences = {(option.plan.code, str(option.size)): option.difference for option in options}
    assert differences["smart-family", "40A"] == 0
    assert differences["smart-family-solo", "40A"] == 12 * (700 - 300)
    assert differences["smart-family", "30A"] == 12 * (5070 - 5386 + 100)
    assert differences["jal-b", "40A"] == 12 * -4
    assert len(differences) == 3 * 7 + 3 * 44
    assert "上限がありません" in client.get("/contracts/E1/compare/").text


def test_the_public_plan_page_follows_the_live_tariff(world, client):
    world.prices(lng=95000)
    world.version("kyuden-gas", effective_date=day("2026-11-01"), unit_prices={1: "240"})
    world.version("kyuden-gas", effective_date=day("2027-04-01"), unit_prices={1: "999"})
    page = client.get("/plans/kyuden-gas/?usage=20&electricity=60A").text
    assert all(text in page for text in ("240.00円", "248.37円", "240.47円", "5,800円", "5,200円"))
    assert "999" not in client.get("/plans/").text
    for code in ("jal-b", "jal-c", "tosu-summer-1", "kyuden-gas-m"):
        assert client.get(f"/plans/{code}/?usage=20&size=10&kilowatts=125").status_code == 200
    assert client.get("/plans/tosu-general/").status_code == 404


def test_query_counts_do_not_grow_with_contracts_or_statements(home, client):
    paths = [
        "/",
        "/contracts/E1/",
        "/contracts/E1/usage/",
        "/contracts/E1/compare/",
        "/statements/E1-20250810-1/",
    ]
    paths += [
        f"/api/v1/{path}/"
        for path in ("contracts", "statements", "contracts/E1/readings", "contracts/E1/usage")
    ]

    def counts():
        found = {}
        for path in paths:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(path).status_code == 200
            found[path] = len(queries)
        return found

    client.get("/")  # which caches the brand
    few, numbers = counts(), [f"N{n}" for n in range(500)]
    home.today = day("2026-12")
    home.load(
        "contracts",
        [{**CONTRACT, "contract_number": n, "meter_number": n, "customer_number": "C2"} for n in numbers],
    )
    home.load("readings", [{"contract_number": n, "date": "2024-07-10", "value": 120} for n in numbers])
    home.readings("E1", {add_months(date(2025, 9, 10), n): 3100 + 200 * n for n in range(10)})
    home.bill("2026-06")
    client.force_login(home.customer("many@example.com", "G1", "E1", *numbers))
    assert counts() == few
    assert client.get("/api/v1/contracts/").json()["count"] == 502
