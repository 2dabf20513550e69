"""Three fictional tariffs go from their templates to a bill, each typed in one sitting."""

import pytest
from playwright.sync_api import expect

from portal import roles
from tests.metering.test_intervals import SMART, wide
from tests.plans import publish_price

pytestmark = pytest.mark.browser

RETAILER = "サンプル小売事業者（ガス・電気）"


@pytest.fixture
def clerk(world, visit):
    return visit(world.staff("clerk", roles.EDITOR))


def start(clerk, shape, code):
    clerk.go("/admin/tariffs/plan/")
    clerk.click("ひな形・コピーから作る")
    clerk.click(shape)
    clerk.fill(retailer=RETAILER, code=code, name=f"見本 {code}", effective_date="2024-04-01")
    clerk.click("料金の入力へ進む")


def row(clerk, prefix, values):
    clerk.fill({f"{prefix}-{name}": value for name, value in values.items()})


def add(clerk, what):
    clerk.page.get_by_role("button", name=f"{what}を追加", exact=True).click()


def shows(clerk, text):
    expect(clerk.page.locator("#trial")).to_contain_text(text, use_inner_text=True, timeout=30_000)


def publish(clerk, approver):
    clerk.click("保存")
    clerk.click("承認を依頼する")
    approver.page.goto(clerk.page.url)
    if approver.page.locator("[name=checked]").count():
        approver.fill(checked=True)
    approver.click("承認して公開する")


def enter_lamp_a(clerk):
    start(clerk, "最低料金制（従量電灯A など）", "lamp")
    assert not clerk.page.locator("[name=basic_charge]").is_visible()
    clerk.fill({"first_charge": "５２２．５８", "blocks-0-unit_price": "20.21"})
    clerk.fill({"blocks-1-unit_price": "25.61", "blocks-2-unit_price": "28.95"})
    shows(clerk, "2,240円")  # 100 kWh: 522.58 + 85 × 20.21
    row(clerk, "adjustments-0", {"way": "毎月の調整単価をそのまま使う"})
    row(clerk, "adjustments-0", {"monthly_unit": "調整単価A", "monthly_first": "最低料金の調整額A"})
    add(clerk, "割引")
    row(
        clerk,
        "discounts-0",
        {"name": "口座振替割引", "amount": 55, "stage": "最後（消費税・再エネ賦課金の後）"},
    )
    clerk.page.locator("#discounts-0").get_by_label("口座振替").check()
    # 522.58 + 105 × 20.21 + 180 × 25.61 + 100 × 28.59 = 10,113.43, less 55
    example = {"month": "2024-07", "usage": 400, "payment_method": "口座振替", "total": "10,058"}
    row(clerk, "examples-0", example | {"adjustment_unit": 0, "adjustment_first": 0, "surcharge": 0})
    shows(clerk, "記載 10,058円、計算 10,094円")  # the third price has two digits swapped
    clerk.fill({"blocks-2-unit_price": "28.59"})
    shows(clerk, "一致 400kWh 10,058円")


def enter_time_of_use(clerk):
    start(clerk, "時間帯別（オール電化向けなど）", "night")
    row(clerk, "basic_steps-0", {"amount": 2000, "covers": 10, "unit_price": 500})
    row(clerk, "bands-0", {"hours": "８：００〜２２：００", "unit_price_0": 40, "up_to_0": 100})
    row(clerk, "bands-0", {"unit_price_1": 45})
    clerk.fill({"bands-1-unit_price_0": 25, "bands-2-unit_price_0": 20, "adjustments-0-DELETE": True})
    add(clerk, "時間帯・季節")
    peak = {"position": 0, "name": "ピーク", "hours": "13時〜16時", "dates": "7/1〜9/30", "unit_price_0": 60}
    row(clerk, "bands-3", peak)
    clerk.page.locator("#bands-3").get_by_label("休日以外").check()
    add(clerk, "割引")
    row(clerk, "discounts-0", {"name": "夜間割引", "percent": 10})
    clerk.page.locator("#discounts-0").get_by_label("夜間", exact=True).check()
    # 2,000 + 10 × 60 + 100 × 40 + 20 × 45 + 50 × 25 + 200 × 20 − 400
    bands = {"bands.band4": 10, "bands.day": 120, "bands.holiday": 50, "bands.night": 200}
    row(clerk, "examples-0", {"month": "2024-07", "size": "10kW", "usage": 380, **bands})
    row(clerk, "examples-0", {"surcharge": 0, "total": 12350})
    shows(clerk, "一致 380kWh 12,350円")


def enter_lp(clerk):
    start(clerk, "LPガス（スライド制）", "lp")
    clerk.fill(tax_added="税抜（合計に消費税を加える）")
    clerk.page.get_by_label("基本料金（円/月・税抜）").first.fill("1,800")
    row(clerk, "blocks-0", {"up_to": 5, "unit_price": 700})
    row(clerk, "blocks-1", {"up_to": 20, "unit_price": 600})
    clerk.fill({"blocks-2-unit_price": 500, "charges-0-amount": 200})
    # (1,800 + 2.8 × 700 + 200) × 1.1
    row(clerk, "examples-0", {"month": "2024-07", "usage": "2.8", "total": 4356, "tax": 396})
    shows(clerk, "一致 2.8m³ 4,356円")


def test_three_shapes_are_entered_approved_by_another_and_billed(world, visit, clerk):
    approver = visit(world.staff("approver", roles.APPROVER))
    for enter in (enter_lamp_a, enter_time_of_use, enter_lp):
        enter(clerk)
        publish(clerk, approver)

    publish_price("調整単価A", "-1.50")
    publish_price("最低料金の調整額A", "-22.50")
    world.contract("A1", plan="lamp", payment_method="slip")
    world.readings("A1", {"2024-07-10": 360})
    world.contract("L1", plan="lp")
    world.readings("L1", {"2024-07-10": "112.3"})
    world.contract("N1", **{**SMART, "plan": "night", "size": "12kW"})
    world.load("intervals", wide("2024-06-10", 30, "1", "N1"))
    world.bill("2024-07")

    # 260 kWh: 522.58 + 105 × 20.21 + 140 × 25.61 − 22.50 − 245 × 1.50 = 5,840.03, and 260 × 3.49 = 907.40
    assert world.totals("A1") == [6747]
    # 12.3 m³: (1,800 + 5 × 700 + 7.3 × 600 + 200) × 1.1
    assert world.totals("L1") == [10868]
    # 1 kWh each half hour from 10 June to 9 July: 8 holidays, and 22 other days, of which 7 are in July.
    # Peak 7 × 6 = 42, daytime 22 × 28 − 42 = 574, holidays 8 × 48 = 384, night 22 × 20 = 440.
    # 3,000 + 42 × 60 + 100 × 40 + 474 × 45 + 384 × 25 + 440 × 20 − 880 = 48,370, and 1,440 × 3.49 = 5,025.60
    assert world.totals("N1") == [53395]
