import pytest

from billing.payments.models import Payee
from portal import roles
from tests.browser.conftest import DESKTOP, PHONE
from tests.payments.till import Till, result_of

pytestmark = pytest.mark.browser


def download(visitor, text):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_text(text, exact=True).first.click()
    return started.value.path().read_bytes()


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_a_customer_moves_to_direct_debit_and_a_clerk_collects_the_bill(world, visit, background, width):
    world.prices()
    till = Till(world)
    till.payees()
    till.july("G1", payment_method="card")
    customer = visit(world.customer("a@example.com", "G1"), width)
    customer.click("2024年7月分")
    customer.click("お支払方法と郵送のお知らせを変える")
    customer.fill(bank_code="0177", branch_code="998", account_number="7654321", holder="みほん はなこ")
    customer.click("この口座を申し込む")
    assert "この支店コードはありません" in customer.text
    customer.check_usable()
    customer.fill(branch_code="100")
    customer.click("この口座を申し込む")

    clerk = visit(world.staff("operator", roles.OPERATOR))
    clerk.click("確認待ちの振替口座")
    clerk.click("福岡 本店営業部 普通 ****321")
    clerk.click("金融機関の確認が済んだ")
    clerk.fill(reason="依頼書を受付")
    clerk.click("使い始める")
    customer.page.reload()
    assert "2024年8月23日に口座から振り替えます" in customer.text

    clerk.go("/admin/payments/batch/")
    clerk.click("口座振替の請求データを作る")
    clerk.fill(day="2024-08-23")
    clerk.click("作る")
    clerk.wait_for("完了")
    clerk.page.get_by_role("link", name="DEBIT-").click()
    result = result_of(download(clerk, "全銀形式のファイルをダウンロード").splitlines(), "0")
    till.on("2024-08-26")
    clerk.click("結果を取り込む")
    clerk.page.set_input_files("[name=file]", world.file(b"".join(result), ".txt"))
    clerk.click("内容を確認する")
    clerk.click("取り込む")
    clerk.wait_for("取り込みました。")

    customer.page.reload()
    assert customer.page.locator("#balance").inner_text() == "0円"
    customer.check_usable()
    assert download(customer, "領収書").startswith(b"%PDF")


def test_a_clerk_matches_a_stray_payment_refunds_its_excess_and_reads_the_accounts(world, visit, background):
    world.prices()
    till = Till(world)
    till.july("G1")
    till.pay("G9", "2024-07-20", 6000, payer="ﾐﾎﾝ ﾊﾅｺ")
    clerk = visit(world.staff("operator", roles.OPERATOR))
    for step in ("照合待ちの入金", "2024年7月20日", "照合する"):
        clerk.click(step)
    clerk.fill(contract="G1")
    clerk.click("消し込む")
    clerk.go("/admin/contract/G1/")
    clerk.click("入金・未収・保証金")
    assert clerk.page.locator("#balance").inner_text() == "−525円"
    clerk.click("返金を記録")
    clerk.fill(reason="お申出")
    clerk.click("記帳する")
    assert clerk.page.locator("#balance").inner_text() == "0円"

    clerk.go("/admin/")
    clerk.click("会計報告")
    clerk.fill(month="2024-07")
    clerk.click("集計する")
    clerk.wait_for("合計")
    assert clerk.page.locator("tr.changed").inner_text().split()[:9] == [
        "合計",
        "0",
        "0",
        "5,475",
        "6,000",
        "525",
        "0",
        "0",
        "0",
    ]
    assert "現金預金,売掛金,6000" in download(clerk, "仕訳（CSV）").decode()


def test_a_large_refund_and_a_new_account_go_from_a_clerk_to_an_approver(world, visit):
    world.prices("2024-04", "2024-08")
    till = Till(world)
    till.payees()
    till.july("G1")
    till.pay("G1", "2024-07-20", 35475)
    clerk = visit(world.staff("operator", roles.OPERATOR))
    clerk.go("/admin/balance/G1/")
    clerk.click("返金を記録")
    clerk.fill(reason="二重のお振込み")
    clerk.click("記帳する")
    assert "承認するまで、何も変わりません" in clerk.text
    clerk.go(f"/admin/payments/payee/{Payee.objects.earliest('pk').pk}/change/")
    clerk.fill(account_number="7777777", change_reason="取引銀行の変更")
    clerk.click("保存")
    clerk.click("取り下げる")
    clerk.fill(reason="番号の誤り")
    clerk.click("取り下げる")
    assert clerk.page.locator("#state").inner_text() == "取下げ"

    approver = visit(world.staff("approver", roles.APPROVER))
    approver.click("承認待ちの返金・免除・入金先の変更")
    approver.click("契約 G1 の返金 30,000円")
    approver.click("承認して実行する")
    clerk.go("/admin/balance/G1/")
    assert clerk.page.locator("#balance").inner_text() == "0円"
