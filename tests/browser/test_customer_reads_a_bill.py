import re
from datetime import date

import pytest
from django.core import mail

from core.dates import add_months
from portal import roles
from tests.browser.conftest import DESKTOP, PHONE
from tests.sign_in.people import code_of
from tests.world import PASSWORD

pytestmark = [pytest.mark.browser, pytest.mark.parametrize("width", [PHONE, DESKTOP])]


def mailed_link():
    return re.search(r"http://\S+/accounts/\S+", mail.outbox[-1].body)[0]


def test_a_customer_signs_in_and_reads_a_bill(world, visit, width):
    world.portfolio()
    world.bill("2024-06")
    customer = visit(world.customer("hanako@example.com", "0000000006", "0000000007"), width)
    customer.check_usable()
    customer.click("明細を見る")
    assert customer.page.locator("#total").inner_text() == "5,034円"
    assert all(
        text in customer.text
        for text in ("基本料金", "従量料金", "セット契約割引", "457円", "前の月との違い", "+315円")
    )
    customer.page.locator("summary", has_text="原料費調整額").focus()
    customer.page.keyboard.press("Enter")
    assert "LNG 130,512円 / LPG 56,140円" in customer.text
    customer.check_usable()
    with customer.page.expect_download() as download:
        customer.page.get_by_text("請求書（PDF）をダウンロード").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")


def test_a_customer_looks_at_usage_and_other_plans_with_or_without_javascript(world, visit, width):
    world.publish_drafts()
    world.prices()
    world.contract("E1", plan="jal-b", size="30A", meter_digits=5)
    world.readings("E1", {add_months(date(2024, 7, 10), n): 400 + 300 * n for n in range(26)})
    world.bill("2026-08")
    user = world.customer("hanako@example.com", "E1")
    for scripts in (False, True):
        customer = visit(user, width, java_script_enabled=scripts)
        for step, expected in [
            ("ご契約のページ", "2026年8月分"),
            ("ご使用量", "前年の同じ月"),
            ("プラン比較", "上限がありません"),
        ]:
            customer.click(step)
            assert expected in customer.text
            if scripts:
                customer.check_usable()


def test_a_stranger_reads_the_plans_and_tries_the_simulator(world, visit, width):
    world.prices()
    stranger = visit(width=width)
    stranger.go("/")
    stranger.check_usable()
    stranger.click("料金プラン", within="header")
    stranger.check_usable()
    stranger.click("きゅうでんガス（一般）")
    stranger.fill(usage=20, electricity="40A")
    stranger.click("試算する")
    assert stranger.page.locator("#total").inner_text() == "5,075円"
    stranger.check_usable()
    stranger.go("/api/docs/")
    stranger.wait_for("/api/v1/quotes/")


def test_a_newcomer_signs_up_links_a_contract_and_secures_the_account(world, visit, width):
    contract = world.contract("G1")
    clerk = visit(world.staff("operator", roles.OPERATOR))
    clerk.go(f"/admin/customer/{contract.customer.pk}/")
    clerk.click("登録コードを発行")
    clerk.click("発行する")

    customer = visit(width=width)
    customer.go("/accounts/signup/")
    customer.check_usable()
    customer.fill(email="new@example.com", password1=PASSWORD, password2=PASSWORD)
    customer.submit("password2")
    customer.page.goto(mailed_link())
    customer.click("確認する")
    customer.click("登録コードを入力")
    customer.fill(code="WRONG")
    customer.submit("code")
    customer.check_usable()
    customer.fill(code=clerk.page.locator("#code").inner_text())
    customer.submit("code")
    assert "見本県見本市1-1" in customer.text

    customer.click("設定", within="header")
    customer.check_usable()
    customer.go("/accounts/2fa/totp/activate/")
    customer.fill(password=PASSWORD)
    customer.submit("password")
    customer.check_usable()
    secret = customer.page.locator("#authenticator_secret").input_value()
    customer.fill(code=code_of(secret))
    customer.submit("code")
    recovery = customer.page.locator("textarea").input_value().split()[0]

    customer.click("ログアウト", within="header")
    customer.go("/accounts/password/reset/")
    customer.fill(email="new@example.com")
    customer.submit("email")
    customer.page.goto(mailed_link())
    customer.fill(password1="another passphrase", password2="another passphrase")
    customer.submit("password2")
    customer.sign_in("new@example.com", "another passphrase")
    customer.check_usable()
    customer.fill(code=recovery)
    customer.submit("code")
    assert "見本県見本市1-1" in customer.text
