import pytest
from openpyxl import load_workbook

from billing.metering.models import Reading
from portal import roles
from tests.browser.conftest import PHONE
from tests.metering.test_intervals import SMART, wide
from tests.world import day

pytestmark = pytest.mark.browser


def download(visitor, name, path):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("link", name=name).click()
    started.value.save_as(path)
    return load_workbook(path)


def test_a_clerk_fills_the_template_sees_its_bad_row_and_imports_the_rest(
    world, visit, background, settings, tmp_path
):
    settings.DATA_DIR = tmp_path
    world.contract("001")
    clerk = visit(world.staff("clerk", roles.OPERATOR))
    clerk.go("/admin/upload/readings/")
    clerk.check_usable()
    book = download(clerk, "ひな形（Excel）", path := tmp_path / "検針.xlsx")
    book.active.append(["001", "", "令和6年7月10日", "１２０"])
    book.active.append(["001", "", "2024/8/10", "不明"])
    book.save(path)
    clerk.page.set_input_files('[name="file"]', path)
    clerk.click("内容を確認する")
    clerk.wait_for("確認が済みました。まだ何も登録していません。")
    clerk.check_usable()
    assert "2024-07-10" in clerk.text
    assert not Reading.objects.exists()
    bad = download(clerk, "すべての誤り（Excel）", tmp_path / "bad.xlsx")
    assert list(bad.active.values)[1:] == [("3", "指針", "不明", "数値として読めません。")]

    clerk.click("誤りのある行を除いて取り込む")
    clerk.wait_for("取り込みました。")
    assert list(Reading.objects.values_list("date", "value")) == [(day("2024-07-10"), 120)]


def test_a_clerk_maps_unknown_headings_and_imports(world, visit, background, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    world.contract("001")
    clerk = visit(world.staff("clerk", roles.OPERATOR))
    clerk.go("/admin/upload/readings/")
    export = "7月 検針結果\n得意先CD,得意先名,訪問,今回の指示数\nC1,見本 花子,2024/7/10,120"
    clerk.page.set_input_files('[name="file"]', world.file(export.encode("cp932")))
    clerk.click("内容を確認する")
    clerk.wait_for("列の対応を選ぶ")
    clerk.click("列の対応を選ぶ")
    clerk.check_usable()
    clerk.page.get_by_label("訪問").select_option(label="検針日")
    clerk.click("この対応で内容を確認する")
    clerk.wait_for("確認が済みました。まだ何も登録していません。")
    clerk.click("取り込む")
    clerk.wait_for("取り込みました。")
    assert list(Reading.objects.values_list("date", "value")) == [(day("2024-07-10"), 120)]


def test_a_clerk_sees_how_30_minute_values_were_understood(world, visit, background, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    world.contract("1", **SMART)
    clerk = visit(world.staff("clerk", roles.OPERATOR))
    clerk.go("/admin/upload/intervals/")
    clerk.page.set_input_files('[name="file"]', world.file(wide("2024-06-10", 2, "０．５０")))
    clerk.click("内容を確認する")
    clerk.wait_for("確認が済みました。まだ何も登録していません。")
    clerk.check_usable()
    assert clerk.page.get_by_role("cell", name="0.5", exact=True).count() == 96


def test_a_customer_reads_the_forecast_and_picks_a_day_on_a_phone(world, visit):
    world.today = day("2024-06-21")
    world.prices("2024-07", "2024-07")
    world.contract("1", **SMART)
    world.load("intervals", wide("2024-06-10", 5, "0.025") + wide("2024-06-15", 5, "0.075"))
    customer = visit(world.customer("hanako@example.com", "1"), PHONE)
    customer.go("/contracts/1/daily/")
    customer.check_usable()
    assert customer.page.locator("#forecast").inner_text() == "2,522円"  # for 72 kWh
    customer.page.get_by_text("表で見る・日を選ぶ").click()
    customer.click("6月12日")
    customer.click("次の日")
    assert "2024年6月13日" in customer.page.locator("#slots").inner_text()
    assert "次の月" not in customer.text
