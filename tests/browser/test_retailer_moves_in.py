"""A fictional retailer goes from an empty installation to a closed first month, in the browser alone.

Its old system last billed the readings of 10 June 2026. Both systems rate July, and only Kenshin sends it.
The one plan costs 300 yen for each 10 A, and 20, 25 and 30 yen a kWh, changing at 120 and 300 kWh.
A kWh is adjusted by −1.50 in June and −2.00 in July, and bears a surcharge of 4.18.

    June  1001  30 A, 250 kWh    900 + 2,400 + 3,250         − 375 + 1,045 =  7,220
          1002  40 A, 100 kWh  1,200 + 2,000                 − 150 +   418 =  3,468
          1003  50 A, 350 kWh  1,500 + 2,400 + 4,500 + 1,500 − 525 + 1,463 = 10,838
    July  1001  30 A, 300 kWh    900 + 2,400 + 4,500         − 600 + 1,254 =  8,454
          1002  40 A, 150 kWh  1,200 + 2,400 +   750         − 300 +   627 =  4,677
          1003  50 A, 400 kWh  1,500 + 2,400 + 4,500 + 3,000 − 800 + 1,672 = 12,272
"""

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from core.models import User
from portal import roles
from portal.management.commands.setup import load_defaults
from tests.sign_in.people import code_of, mail_to
from tests.world import ACTOR, PASSWORD, RETAILER, day

pytestmark = pytest.mark.browser

COMPANY, PLAN, ADJUSTMENT = "見本でんき株式会社", "みほんB", "燃料費調整単価"
OWNER, COLLEAGUE = "owner@example.com", "colleague@example.com"

# The old system's headings, and what the clerk says that they mean.
HEADINGS = {
    "KYK_NO": "contract_number",
    "得意先CD": "customer_number",
    "名義人": "name",
    "連絡先ML": "email",
    "設置先": "address",
    "料種": "plan",
    "契約A": "size",
    "通電日": "start_date",
    "日程": "reading_day",
    "器番": "meter_number",
    "桁": "meter_digits",
    "既請求検針": "opening_date",
    "既請求指示": "opening_reading",
    "収納区分": "payment_method",
    "未収残": "opening_balance",
    "担当": "",
}
CONTRACTS = f"""{",".join(HEADINGS)}
1001,501,髙見本　花子,hanako@example.com,見本県見本市1-1,{PLAN},30A,R6.4.1,10,K-01,5,R8.6.10,1000,振込用紙,0,①班
1002,502,見本　次郎,jiro@example.com,見本県見本市2-2,{PLAN},40A,R6.4.1,10,K-02,5,R8.6.10,2000,振込用紙,"3,469",①班
1003,503,㈱見本商店,,見本県見本市3-3,{PLAN},50A,R6.4.1,10,K-03,5,R8.6.10,3000,振込用紙,0,②班
"""
# 1002 was billed a yen too much.
OLD_JUNE = """契約番号,請求月,使用量,請求額
1001,2026/06,250,7220
1002,2026/06,100,3469
1003,2026/06,350,10838
"""
# 1003 was read 10 kWh too high (10,880 + 1,713), and 1004 was left out of the export of contracts.
OLD_JULY = """1001,2026/07,300,8454
1002,2026/07,150,4677
1003,2026/07,410,12593
1004,2026/07,300,8454
"""
READINGS = """メーター番号,お客さま番号,検針日,指針
K-01,,2026/7/10,1300
K-02,,2026/7/10,2150
,503,2026/7/10,3400
"""


@pytest.fixture
def empty_installation(world, visit, settings):
    """As `setup --no-samples` and `createsuperuser` leave it, with a mail relay in the environment."""
    call_command("flush", interactive=False)
    load_defaults(ACTOR, no_samples=True)
    User.objects.create_superuser(OWNER, PASSWORD)
    settings.DATA_DIR, settings.MAIL_RELAY_SET = world.folder, True
    settings.STAFF_SECOND_FACTOR = True
    world.today = day("2026-07-13")


def test_a_new_retailer_moves_in_and_closes_its_first_month(empty_installation, world, visit, background):
    clerk, approver = visit(), visit()
    sign_in_and_enrol(clerk, OWNER)
    assert steps_left(clerk) == [
        "承認する担当者",
        "会社の情報",
        "入金口座",
        "料金プラン",
        "重要事項の書面",
        "2026年7月分の価格",
        "契約",
        "最初の請求",
    ]

    add_a_colleague(clerk)
    sign_in_and_enrol(approver, COLLEAGUE)
    enter_the_company(clerk)
    enter_the_bank(clerk, approver)
    try_the_mail(clerk)
    enter_the_plan(clerk, approver)
    write_the_disclosure(clerk, approver)
    enter_the_prices(clerk, approver)
    import_the_contracts(clerk)
    import_the_history(clerk)
    import_the_readings(clerk)
    run_in_parallel(clerk)
    invite_everyone(clerk)
    assert steps_left(clerk) == ["最初の請求"]

    look_at_the_dry_run(clerk)
    confirm_and_issue(clerk)
    world.today = day("2026-07-24")
    enter_a_payment(clerk)
    world.today = day("2026-08-03")
    close_the_month(clerk)
    world.check_books()


def steps_left(clerk):
    clerk.go("/admin/")
    tagged = clerk.page.locator("#first-steps li", has=clerk.page.get_by_text("未完了", exact=True))
    return tagged.locator("strong").all_inner_texts()


def take_step(clerk, link):
    clerk.go("/admin/")
    clerk.click(link, within="#first-steps")


def from_menu(clerk, link):
    clerk.click(link, within="#nav-sidebar")


def tiles(clerk):
    labels, figures = (clerk.page.locator(f".tiles {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(labels, figures, strict=True))


def rows(clerk, selector):
    return [row.split() for row in clerk.page.locator(selector).all_inner_texts()]


def publish(clerk, approver):
    """The approver finds the draft on their home page."""
    clerk.click("保存")
    clerk.click("承認を依頼する")
    assert not clerk.offers("承認して公開する")
    approver.go("/admin/")
    with approver.page.expect_navigation():
        approver.page.locator("p:has(.tag:text-is('承認待ち')) a").click()
    if approver.page.locator("[name=checked]").count():
        approver.fill(checked=True)
    approver.click("承認して公開する")
    assert approver.page.locator("#state").inner_text() == "公開済み"


def choose_file(clerk, text):
    content = text.replace("\n", "\r\n").encode("cp932")
    clerk.page.set_input_files("[name=file]", {"name": "出力.csv", "mimeType": "text/csv", "buffer": content})


def accept_three_rows(clerk):
    clerk.wait_for("確認が済みました。まだ何も登録していません。")
    clerk.click("取り込む")
    clerk.wait_for("取り込みました。")
    assert tiles(clerk)["追加"] == "3 行"


def sign_in_and_enrol(newcomer, email):
    newcomer.sign_in(email)
    assert "2 段階認証の設定が必要です" in newcomer.text
    newcomer.fill(password=PASSWORD)
    newcomer.submit("password")
    newcomer.fill(code=code_of(newcomer.page.locator("#authenticator_secret").input_value()))
    newcomer.submit("code")
    newcomer.click("管理画面", within="header")


def add_a_colleague(clerk):
    take_step(clerk, "担当者を追加する")
    clerk.fill(email=COLLEAGUE, name="見本 承子", password1=PASSWORD, password2=PASSWORD)
    clerk.click("保存")
    clerk.fill(is_staff=True, change_reason="承認を担当するため")
    clerk.page.locator("#id_groups_from").get_by_role("option", name=roles.APPROVER).dblclick()
    clerk.click("保存")


def enter_the_company(clerk):
    take_step(clerk, "自社を登録する")
    clerk.fill(RETAILER, code="mihon", name=COMPANY, invoice_number="T9000000000000")
    clerk.click("保存")


def enter_the_bank(clerk, approver):
    take_step(clerk, "収納の設定")
    clerk.click("収納の設定 を追加")
    clerk.fill(retailer=COMPANY, bank_code="0001", branch_code="001", account_number="1234567")
    clerk.fill(holder="ミホンデンキ（カ", originator_code="1234567890", change_reason="利用開始")
    clerk.click("保存")
    approver.go("/admin/")
    approver.click("承認待ちの返金・免除・入金先の変更")
    with approver.page.expect_navigation():
        approver.page.locator("#result_list").get_by_role("link", name=COMPANY).click()
    approver.click("承認して実行する")


def try_the_mail(clerk):
    take_step(clerk, "自分にテストメールを送る")
    clerk.click("送る")
    assert "テスト" in mail_to(OWNER)[-1].subject


def enter_the_plan(clerk, approver):
    take_step(clerk, "プランを作る")
    clerk.click("アンペア制（従量電灯B など）")
    clerk.fill(retailer=COMPANY, code="mihon-b", name=PLAN, effective_date="2024-04-01")
    clerk.click("料金の入力へ進む")
    clerk.fill(basic_charge=300)
    clerk.fill({f"blocks-{index}-unit_price": price for index, price in enumerate((20, 25, 30))})
    clerk.fill(
        {"adjustments-0-way": "毎月の調整単価をそのまま使う", "adjustments-0-monthly_unit": ADJUSTMENT}
    )
    # 900 + 120 × 20 + 140 × 25
    example = {"month": "2026-06", "size": "30A", "usage": 260, "adjustment_unit": 0, "surcharge": 0}
    clerk.fill({f"examples-0-{name}": value for name, value in {**example, "total": 6800}.items()})
    trial = clerk.page.locator("#trial")
    expect(trial).to_contain_text("一致 260kWh 6,800円", use_inner_text=True, timeout=30_000)
    publish(clerk, approver)


def write_the_disclosure(clerk, approver):
    take_step(clerk, "ひな形から作る")
    clerk.page.get_by_label(PLAN).check()
    clerk.click("下書きを作る")
    works, supply = clerk.page.locator("textarea", has_text="〇〇").all()
    works.fill(works.input_value().replace("〇〇", "工事費の実費"))
    supply.fill(supply.input_value().replace("〇〇ボルト", "100ボルト").replace("〇〇ヘルツ", "60ヘルツ"))
    publish(clerk, approver)


def enter_the_prices(clerk, approver):
    for month, price in (("2026-06", "-1.50"), ("2026-07", "-2.00")):
        take_step(clerk, "月ごとの単価")
        clerk.click("月ごとの単価 を追加")
        clerk.fill(name=ADJUSTMENT, first_month=month, price=price)
        publish(clerk, approver)


def import_the_contracts(clerk):
    take_step(clerk, "契約を取り込む")
    choose_file(clerk, CONTRACTS)
    clerk.click("内容を確認する")
    clerk.wait_for("列の対応を選ぶ")
    clerk.click("列の対応を選ぶ")
    for index, column in enumerate(HEADINGS.values()):
        clerk.page.select_option(f"[name=column_{index}]", value=column)
    clerk.click("この対応で内容を確認する")
    accept_three_rows(clerk)


def import_the_history(clerk):
    take_step(clerk, "過去の請求を取り込む")
    choose_file(clerk, OLD_JUNE)
    clerk.click("内容を確認する")
    accept_three_rows(clerk)


def import_the_readings(clerk):
    take_step(clerk, "検針値を取り込む")
    choose_file(clerk, READINGS)
    clerk.click("内容を確認する")
    accept_three_rows(clerk)


def run_in_parallel(clerk):
    take_step(clerk, "照合する")
    choose_file(clerk, OLD_JUNE + OLD_JULY)
    clerk.click("照合する")
    clerk.wait_for("考えられる原因")
    assert tiles(clerk) == {"一致": "4 件", "違いあり": "3 件"}
    assert rows(clerk, "#causes tbody tr") == [
        ["使用量が違う", "1", "−321円"],
        ["片方にしかない契約", "1", "—"],
        ["端数処理（1〜2円）", "1", "−1円"],
    ]
    for cause, contract in (("usage", "1003"), ("missing_contract", "1004"), ("rounding", "1002")):
        assert [row[0] for row in rows(clerk, f"#{cause} tbody tr")] == [contract]

    clerk.click("計算を見る", within="#usage")
    assert rows(clerk, ".card:first-of-type tbody tr")[:2] == [
        ["使用量", "410", "400"],
        ["請求額", "12,593円", "12,272円"],
    ]
    assert "100kWh × 30.00円" in clerk.page.locator("main").text_content()
    assert mail_to("hanako@example.com") == []


def invite_everyone(clerk):
    take_step(clerk, "招待と登録の状況")
    clerk.click("まとめて招待")
    clerk.click("3 人を招待する")
    clerk.wait_for("登録の状況")
    (invitation,) = mail_to("hanako@example.com")
    assert "髙見本" in invitation.body
    assert "/join/#" in invitation.body
    clerk.click("書面の印刷")
    assert "お客さまサイトのご案内（招待）\t1 通" in clerk.text


def look_at_the_dry_run(clerk):
    take_step(clerk, "試算する")
    clerk.click("試算する")
    clerk.wait_for("発行に進む")
    # Each contract with its usage, its total, and the old system's last bill.
    assert sorted([row[0], row[3], row[5], row[6]] for row in rows(clerk, "#list tbody tr")) == [
        ["1001", "300", "8,454円", "7,220円"],
        ["1002", "150", "4,677円", "3,469円"],
        ["1003", "400", "12,272円", "10,838円"],
    ]


def confirm_and_issue(clerk):
    clerk.click("発行に進む")
    assert tiles(clerk) == {"発行する請求": "3 件", "請求額の合計": "25,403円"}
    clerk.click("発行する")
    clerk.wait_for("完了")
    _invitation, bill = mail_to("jiro@example.com")
    # July's bill, what June left unpaid, and the two together.
    assert all(amount in bill.body for amount in ("4,677円", "3,469円", "8,146円"))
    clerk.go("/admin/")
    assert "使い始めるまでの手順" not in clerk.text


def enter_a_payment(clerk):
    from_menu(clerk, "入金")
    clerk.click("入金を入力")
    clerk.fill(contract="1002", amount=8146)
    clerk.click("登録する")
    assert clerk.page.locator("#balance").inner_text() == "0円"


def close_the_month(clerk):
    from_menu(clerk, "会計報告")
    clerk.click("集計する")
    clerk.wait_for("この月を締める")
    clerk.click("この月を締める")
    assert "2026年7月までの会計報告を確定します" in clerk.text
    clerk.click("締める")
    clerk.wait_for("この月は締めてあります。")
    # Nothing at first, 3,469 brought in, 25,403 billed and 8,146 paid leave the bills of 1001 and 1003.
    (total,) = rows(clerk, "tr.changed")
    assert total[:9] == ["合計", "0", "3,469", "25,403", "8,146", "0", "0", "0", "20,726"]
