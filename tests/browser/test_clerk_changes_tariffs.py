from datetime import date

import pytest

from core.dates import add_months
from portal import roles
from tariffs.models import TariffVersion
from tests.world import NEUTRAL, day

pytestmark = pytest.mark.browser

# The subsidy and the surcharge per kWh, in sen, for the 21 months from July 2024.
SUBSIDY = [0, 0, 400, 400, 250, 0, 0, 250, 250, 130, 0, 0, 0, 200, 240, 200, 0, 0, 0, 450, 450]
SURCHARGE = [349] * 10 + [398] * 11


def totals(second_block):
    """200 kWh at 30 A: 948.72, 120 × 18.37, and 80 at the second block's price in sen."""
    charge = 94872 + 120 * 1837 + 80 * second_block
    return [(charge - 200 * off) // 100 + 2 * levy for off, levy in zip(SUBSIDY, SURCHARGE, strict=True)]


def test_a_mistyped_price_is_seen_published_anyway_and_repaired_for_21_months(world, visit, background):
    world.publish_drafts()
    world.prices()
    world.contract("E1", plan="smart-family", size="30A", opening_date="2024-05-10")
    world.readings("E1", {add_months(date(2024, 6, 10), n): 300 + 200 * n for n in range(22)})
    world.bill("2024-06")
    author = visit(world.staff("author", roles.EDITOR, roles.APPROVER))
    approver = visit(world.staff("approver", roles.APPROVER))

    author.go("/admin/tariffs/tariffversion/")
    author.click("スマートファミリープラン[ガスセット] 2024年4月1日実施")
    author.click("コピーして下書きを作る")
    author.click("下書きを作る")
    author.fill({"blocks-1-unit_price": "42.50", "label": "7月改定"})
    author.click("保存")
    assert "と重なります" in author.page.locator(".field-effective_date .errorlist").inner_text()
    author.fill(effective_date="2024-07-01")
    author.click("保存")
    assert "23.97 から 42.50 へ、20% を超えて動きます" in author.text
    assert author.page.locator("#revenue-change").inner_text().startswith("+1,483円")  # 4,710.72 → 6,193.12
    assert author.page.locator(".chart path.main, .chart path.earlier").count() == 2
    assert "本人は承認できません" in author.text
    assert not author.offers("承認して公開する")
    author.click("承認を依頼する")

    approver.go("/admin/")
    approver.click("スマートファミリープラン[ガスセット] 7月改定")
    approver.click("承認して公開する")
    assert "警告があります" in approver.text
    approver.fill(checked=True)
    approver.click("承認して公開する")

    operator = visit(world.staff("operator", roles.OPERATOR))
    operator.go("/admin/?month=2026-03")
    operator.click("請求を実行")
    operator.click("試算する")
    operator.wait_for("発行に進む")
    operator.click("発行に進む")
    operator.click("発行する")
    operator.wait_for("完了")
    assert world.totals()[1:] == totals(4250)
    world.check_books()

    author.page.reload()
    author.click("訂正する")
    author.click("下書きを作る")
    author.fill({"blocks-1-unit_price": "24.50", "label": "7月改定（訂正）"})
    author.click("保存")
    approver.page.goto(author.page.url)
    approver.fill(checked=True)
    approver.click("承認して公開する")
    assert len(world.flagged()) == 21
    world.check_books()

    operator.go("/admin/")
    operator.click("再計算")
    operator.click("変わる請求を確認する")
    operator.wait_for("完了")
    operator.click("新旧の一覧を見る")
    preview = operator.page.url
    operator.click("行ごとに比べる")
    assert "80kWh × 42.50円" in operator.page.locator("tr.changed").first.inner_text()
    for changed in (21, 0):
        operator.page.goto(preview)
        operator.fill(reason="第2段階の単価の誤り")
        operator.click("この内容で訂正する")
        operator.wait_for("完了")
        assert f"変わる請求\n{changed} 件" in operator.text
        assert world.totals()[1:] == totals(2450)
        assert [row["revision"] for row in world.statements()] == ["1"] + ["2"] * 21
        world.check_books()
    assert (world.balance("E1"), world.flagged()) == (sum(world.totals()), [])


def test_a_new_retailer_and_plan_need_no_code(world, visit, settings):
    settings.SECOND_APPROVER = False
    clerk = visit(world.staff("clerk", roles.EDITOR, roles.APPROVER))
    clerk.go("/admin/tariffs/retailer/add/")
    clerk.fill(code="mihon", name="見本ガス")
    clerk.click("保存")
    clerk.go("/admin/tariffs/plan/add/")
    clerk.fill(retailer="見本ガス", code="mihon-home", name="見本ホーム", fuel="ガス")
    clerk.click("保存して編集を続ける")
    clerk.click("料金表を作る")
    clerk.fill(label="初版", effective_date="2024-04-01", tax_percent=10)
    clerk.click("保存")

    def table(index, *values):
        names = ("label", "up_to", "basic_charge", "unit_price")
        clerk.fill({f"tables-{index}-{name}": value for name, value in zip(names, values, strict=True)})

    table(0, "A", 20, 800, -200)
    table(1, "B", 80, 1200, 180)
    clerk.click("保存して編集を続ける")
    assert "0 以上" in clerk.page.locator("#tables-0 .field-unit_price").inner_text()
    table(0, "A", 20, 800, 200)
    clerk.click("保存して編集を続ける")
    assert "80 を超える使用量の料金がありません" in clerk.page.locator("#tables-1 .field-up_to").inner_text()
    table(1, "B", "", 1200, 180)
    clerk.fill(due_days=25)

    clerk.page.locator("#discount_rows-group .add-row a").click()
    clerk.fill({"discount_rows-0-amount_0": 50, "discount_rows-0-amount_1": 150})
    clerk.fill(set_discount="同じ場所の電気契約の大きさで決まる")
    clerk.page.locator("#adjustments-group .add-row a").click()
    adjustment = {"kind": "原料費調整", "lng": 1, "base_price": 80000, "rate": "0.08", "per": 100}
    adjustment |= {"price_unit": 10, "average_unit": 10, "difference_unit": 100}
    clerk.fill({f"adjustments-0-{name}": value for name, value in adjustment.items()})
    clerk.click("保存")
    clerk.fill(checked=True)  # it has no worked example
    clerk.click("承認して公開する")

    world.prices("2024-07", "2024-07")
    world.contract("N1", plan="見本ホーム")
    world.readings("N1", {"2024-07-10": 130})
    world.bill("2024-07", "--keep-due-dates")
    (row,) = world.statements()
    # 5,000 × 0.08 ÷ 100 × 1.1 = 4.40; 1,200 + 30 × 184.40 − 150. 4 August is a Sunday.
    assert (row["total"], row["due_date"]) == ("6582", "2024-08-05")
    clerk.click("入力画面で見る")
    assert not clerk.offers("保存")
    assert TariffVersion.objects.get(plan__code="mihon-home").discount_rows.get().amounts == [50, 150]


def test_entering_a_months_prices_shows_the_unit_prices_and_the_subsidy(world, visit):
    clerk = visit(world.staff("clerk", roles.EDITOR))
    for month, subsidy, price in [
        ("2024-07", "値引きはありません", "240.47円"),
        ("2024-09", "ガス 17.50円", "222.97円"),
    ]:
        clerk.go("/admin/tariffs/importprice/add/")
        clerk.fill({**NEUTRAL, "month": month, "lng": 95000})
        clerk.click("保存")
        assert subsidy in clerk.page.locator("#subsidy").inner_text()
        assert price in clerk.text
        assert (
            "95,000 × 0.9423 + 85,000 × 0.062 ＝ 94,790円"
            in clerk.page.locator("ol.steps").first.text_content()
        )


def test_an_operator_follows_a_hold_to_its_remedy(world, visit, background):
    world.prices()
    world.contract("G1", name_kana="ミホン ハナコ")
    world.readings("G1", {"2024-07-10": 12})
    world.bill("2024-07")
    world.today = day("2024-07-20")
    operator = visit(world.staff("operator", roles.OPERATOR))
    operator.go("/admin/")
    operator.click("指針が前回より小さい")
    operator.click("検針値を訂正")
    operator.fill(value=120, reason="桁の抜け")
    operator.click("訂正する")
    operator.click("この契約を請求")
    operator.click("試算する")
    operator.wait_for("発行に進む")
    operator.click("発行に進む")
    operator.click("発行する")
    operator.wait_for("完了")
    operator.page.fill("[name=q]", "みほん")
    operator.submit("q")
    assert all(text in operator.text for text in ("見本 花子 様", "5,475円", "桁の抜け"))
    assert "保留中" not in operator.text
