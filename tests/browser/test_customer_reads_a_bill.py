import pytest

from tests.browser.conftest import DESKTOP, PHONE

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_a_customer_signs_in_and_reads_a_bill(world, visit, width):
    world.portfolio()
    world.bill("2024-06")
    customer = visit(world.customer("hanako@example.com", "0000000006", "0000000007"), width)
    customer.check_usable()
    customer.click("明細を見る")
    assert customer.page.locator("#total").inner_text() == "5,034円"
    assert all(
        text in customer.text
        for text in ("基本料金", "従量料金", "国の支援による値引き", "セット契約割引", "457円")
    )
    customer.page.get_by_text("原料費調整額").click()
    assert "LNG 130,512円 / LPG 56,140円" in customer.text
    customer.check_usable()
