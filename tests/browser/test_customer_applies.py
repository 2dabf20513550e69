import pytest

from billing.contracts.models import Contract
from billing.lifecycle.models import Delivery
from portal import roles
from tests.browser.conftest import DESKTOP, PHONE
from tests.lifecycle.people import HOME, daily
from tests.world import day

pytestmark = [pytest.mark.browser, pytest.mark.parametrize("width", [PHONE, DESKTOP])]


def test_a_customer_applies_reads_is_accepted_and_acknowledges(world, visit, width):
    world.complete_retailers()
    customer = visit(world.customer(), width)
    customer.click("新しく申し込む")
    customer.check_usable()
    customer.click("きゅうでんガス（一般）")
    customer.fill(HOME, date="2026-12-10", phone="092-000-1111", switching=True, electronic=True)
    customer.check_usable()
    customer.click("重要事項を読む")
    assert all(text in customer.text for text in ("違約金", "クーリング・オフ", "232.10円", "2026年12月10日"))
    customer.check_usable()
    customer.click("入力に戻る")
    customer.click("重要事項を読む")
    customer.fill(consent=True)
    customer.click("この内容で申し込む")
    assert "確認中" in customer.text

    clerk = visit(world.staff("clerk", roles.OPERATOR))
    clerk.go("/admin/operations/application/")
    clerk.check_usable()
    clerk.click("見本 花子")
    clerk.fill(reading_day=10, meter_number="M1", meter_digits=4)
    clerk.check_usable()
    clerk.click("承諾して契約書面を送る")
    assert Contract.objects.get().application.switching

    customer.go("/")
    customer.click("ご契約内容のお知らせ（ガス）")
    assert all(text in customer.text for text in ("2026年12月10日〜2027年3月31日", "8 日以内", "232.10円"))
    customer.check_usable()
    customer.click("確認しました")
    assert "未確認" not in customer.text
    customer.check_usable()
    assert Delivery.objects.get(reason="contract").acknowledged_by.email == "hanako@example.com"


def test_a_customer_applies_for_gas_and_electricity_in_one_form(world, visit, width):
    world.complete_retailers()
    customer = visit(world.customer(), width)
    customer.go("/apply/")
    customer.fill({"with": "スマートファミリープラン[ガスセット]"})
    customer.click("入力に進む")
    customer.fill(HOME, phone="092-000-1111", size="40A", date="2026-12-10")
    customer.check_usable()
    customer.click("重要事項を読む")
    assert all(text in customer.text for text in ("232.10円", "18.37円"))
    customer.check_usable()
    customer.fill(consent=True)
    customer.click("この内容で申し込む")
    assert customer.text.count("確認中") == 2


def test_a_customer_sees_what_leaving_costs_before_asking_and_a_clerk_carries_it_out(world, visit, width):
    world.contract("G1")
    world.contract("E1", plan="smart-family", size="40A")
    Contract.objects.filter(number="E1").update(two_year_since=day("2025-10"))
    customer = visit(world.customer("hanako@example.com", "G1", "E1"), width)
    customer.go("/contracts/E1/procedures/")
    customer.check_usable()
    customer.click("引越し・解約")
    customer.fill(date="2026-12-20")
    customer.check_usable()
    customer.click("内容を確認する")
    assert "777円 をお返しいただきます" in customer.text
    assert "100–1,100円 から 100–700円" in customer.text
    customer.check_usable()
    customer.click("この内容で申し込む")

    clerk = visit(world.staff("clerk", roles.OPERATOR))
    clerk.go("/admin/operations/request/")
    clerk.check_usable()
    clerk.click("引越し・解約")
    assert "777円" in clerk.text
    clerk.check_usable()
    clerk.click("実行してお客さまに知らせる")
    customer.page.reload()
    assert "承りました" in customer.text
    assert dict(Contract.objects.values_list("number", "end_date")) == {"G1": None, "E1": day("2026-12-20")}


def test_a_customer_told_of_new_rates_finds_what_changed(world, visit, width):
    world.complete_retailers()
    world.contract("G1")
    world.version("kyuden-gas", effective_date=day("2027-01"), unit_prices={1: "240.55"})
    daily(world, "2026-12-01")
    customer = visit(world.customer("hanako@example.com", "G1"), width)
    customer.go("/contracts/G1/documents/")
    customer.check_usable()
    customer.click("料金の改定のお知らせ")
    customer.click("前の内容からの変更点")
    changed = customer.page.get_by_role("row").filter(has_text="232.10").first
    assert changed.inner_text().split()[-2:] == ["232.10", "240.55"]
    customer.check_usable()
