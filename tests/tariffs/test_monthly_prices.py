from decimal import Decimal
from html import unescape
from urllib.parse import urlencode

import pytest

from tariffs.models import MonthlyPrice
from tests.plans import make_plan, publish_price
from tests.world import day

ADD = "/admin/tariffs/monthlyprice/add/"
LEVY = "容量拠出金単価"


@pytest.fixture
def editor(world, client):
    client.force_login(world.staff("editor", "料金担当"))
    return client


def form_link(**query):
    return f"{ADD}?{urlencode(query)}"


def test_a_missing_price_is_entered_from_the_home_page_and_approved_by_another(world, editor):
    make_plan("power")
    world.contract("E1", plan="power", size="0.5kW")
    world.readings("E1", {"2024-07-10": 130})
    world.bill("2024-07")
    assert world.holds() == {"E1": "missing_monthly"}

    url = form_link(name=LEVY, first_month="2024-07")
    assert url in unescape(editor.get("/admin/?month=2024-07").text)
    assert f'value="{LEVY}" selected' in editor.get(url).text
    review = editor.post(ADD, {"name": LEVY, "first_month": "2024-07", "price": "1.5"}).url
    price = MonthlyPrice.objects.get()
    assert price.last_month == day("2024-07")
    assert [url for text, url in editor.get("/admin/?month=2024-07").context["lacking"] if LEVY in text] == [
        review
    ]

    editor.force_login(world.staff("approver", "承認者"))
    edition = editor.get(review).context["form"].initial["edition"]
    editor.post(review, {"action": "publish", "edition": edition, "checked": "on"})
    world.bill("2024-07")
    # 0.5 kW: 500. 21 days of June and 9 of July: 21 × 25 + 9 × 30 = 795. Surcharge 30 × 3.49 → 104. Levy 45.
    assert world.totals() == [500 + 795 + 104 + 45]


def test_only_a_name_that_a_tariff_or_a_draft_uses_can_be_chosen(editor):
    make_plan("power", publish=False)
    typed = {"first_month": "2024-07", "price": "-1.2345"}
    assert "name" in editor.post(ADD, {"name": "容量拠出金", **typed}).context["adminform"].form.errors
    assert "first_month" in editor.post(ADD, {"name": LEVY, "price": 1}).context["adminform"].form.errors
    editor.post(ADD, {"name": LEVY, **typed})
    assert MonthlyPrice.objects.get().price == Decimal("-1.2345")


def test_a_correction_keeps_its_name_and_a_copy_goes_to_the_next_month(editor):
    make_plan("lamp-a")
    row = publish_price("燃料費調整単価", "2.5", "2024-12", "2024-12")
    listed = unescape(editor.get("/admin/tariffs/monthlyprice/").text)
    assert form_link(name=row.name, first_month="2025-01", price="2.5") in listed

    edit = editor.post(f"/admin/review/tariffs.monthlyprice/{row.pk}/correct/").url
    editor.post(edit, {"name": "燃料費調整額（最低料金）", "first_month": "2024-12", "price": "3"})
    correction = row.successors.get()
    assert (correction.name, correction.price) == (row.name, 3)
    assert editor.get(f"/admin/tariffs/monthlyprice/{row.pk}/change/").status_code == 200


def test_a_file_of_prices_can_be_repeated_and_corrected(world):
    make_plan("power")
    publish_price(LEVY, 1, "2024-04", "2024-06")

    def load(*lines, flags=(), fails=False):
        return world.load("monthly_prices", "\n".join(["請求月,名前,単価", *lines]), *flags, fails=fails)

    lines = (f"2024-06,{LEVY},1", f"2024-07,{LEVY},▲0.25")
    assert load(*lines).counts["added"] == 1
    assert load(*lines).counts["unchanged"] == 2
    assert LEVY in load("2024-08,容量拠出金,1", fails=True).err
    assert "管理画面" in load(f"2024-06,{LEVY},2", flags=["--correct"], fails=True).err
    assert "--correct" in load(f"2024-07,{LEVY},2", fails=True).err
    load(f"2024-07,{LEVY},2", flags=["--correct"])
    july = MonthlyPrice.objects.current().get(first_month=day("2024-07"))
    assert (july.price, july.supersedes.price) == (2, Decimal("-0.25"))
