"""One plan's document: what it holds, how it opens, and its form on the page and in the PDF."""

import ctypes

import pypdfium2
import pytest
from django.template.loader import render_to_string
from pypdfium2 import raw

from core import pdf
from core.blocks import text_of
from tariffs import contract_rules
from tariffs.disclosures import drawing, editions, marks, markup
from tariffs.disclosures.details import Agent
from tariffs.disclosures.models import Copy
from tariffs.disclosures.scopes import Offer
from tariffs.models import Plan
from tariffs.published import PublishedRates
from tests.world import day

AGENT = Agent("見本マンション電力", "000-0000-0003", "毎日 9時〜18時", "見本市代理町3")
TODAY = day("2026-12")


@pytest.fixture(autouse=True)
def _details(world):
    world.complete_retailers()


def drawn(code, agent=None):
    plan = Plan.objects.get(code=code)
    return drawing.draw(editions.important_matters(plan, TODAY), TODAY, PublishedRates(), plan, agent)


def text(content):
    return "\n".join(line for block in content for line in text_of(block))


def missing(content, *phrases):
    return [phrase for phrase in phrases if phrase not in text(content)]


def letters(document):
    """Each letter of the PDF, with its size and colour."""
    for page in pypdfium2.PdfDocument(pdf.render(document.title, document.blocks)):
        found = page.get_textpage()
        for index in range(found.count_chars()):
            if letter := chr(raw.FPDFText_GetUnicode(found, index)).strip():
                colour = [ctypes.c_uint() for _ in "rgba"]
                raw.FPDFText_GetFillColor(found, index, *colour)
                yield letter, raw.FPDFText_GetFontSize(found, index), tuple(part.value for part in colour[:3])


@pytest.mark.parametrize(
    ("code", "own", "others"),
    [
        (
            "kyuden-gas",
            ["232.10円", "13A"],
            ["JAL", "マイル", "kWh", "燃料費", "再エネ", "送配電", "2年契約", "SMS"],
        ),
        ("smart-family", ["18.37円", "2年契約割引"], ["JAL", "18.35円", "m³", "13A", "ガス漏れ", "kVAで"]),
        ("jal-c", ["日本航空", "主開閉器"], ["2年契約", "18.37円", "電流制限器", "原料費"]),
        ("tosu-summer-2", ["16,170.00円", "228.34円"], ["71,170", "3月31日", "1か月前まで"]),
        ("tosu-general", ["228.34円", "3月31日"], ["契約使用可能量", "16,170", "12か月目"]),
    ],
)
def test_a_plans_document_holds_only_its_own_fuel_and_plan(world, code, own, others):
    world.publish_drafts()
    assert missing(drawn(code).blocks, *own, *others, "{{", "対象：") == [*others, "{{", "対象："]


@pytest.mark.parametrize(
    ("code", "told", "untold"),
    [
        (
            "smart-family",
            [
                "10Aあたり月316.24円",
                "18.37〜25.87円",
                "3月31日まで",
                "000-0000-0001",
                "上限はありません",
                "777円",
                "220円",
                "年10%",
                "1年は",
            ],
            ["解約する月"],
        ),
        ("kyuden-gas", ["913.00〜2,167.00円", "211.75〜246.76円", "解約する月は"], ["777円", "紙の書面"]),
        (
            "tosu-summer-1",
            ["71,170.00円", "1,090.10円", "4〜11月分以外", "12か月目の検針日", "3%増え"],
            ["延滞利息"],
        ),
    ],
)
def test_it_opens_with_a_summary_of_price_term_leaving_and_disadvantages(code, told, untold):
    document = drawn(code)
    assert document.title == f"{Plan.objects.get(code=code).name}の重要事項"
    assert missing(document.summary, *told, *untold) == untold
    assert document.blocks.index(document.summary[0]) < document.blocks.index(document.sections[0].blocks[0])


def test_the_summary_follows_a_new_tariff(world):
    world.version("smart-family", effective_date=day("2026-10"), two_year_discount=888, interest_percent=None)
    assert missing(drawn("smart-family").summary, "888円", "延滞利息") == ["延滞利息"]


def test_gas_m_names_its_sales_agent_and_both_ways_to_pay():
    document = drawn("kyuden-gas-m", AGENT)
    assert missing(document.summary, AGENT.name, AGENT.phone) == []
    assert (
        missing(
            document.blocks, *AGENT, "おまとめサービスを使わない方", "30日目", "一般のガスのプランに切り替え"
        )
        == []
    )


def test_cooling_off_has_all_seven_items_and_an_address_in_a_red_frame_under_a_red_call_to_read():
    document = drawn("kyuden-gas")
    call, notice = (block for block in document.blocks if block.get("red"))
    assert "十分にお読みください" in text([call])
    items = (
        "1日目として8日以内",
        "電磁的記録",
        "威迫",
        "発した時",
        "違約金を請求しません",
        "支払う必要はありません",
        "全額をお返し",
        "無償で元に戻す",
    )
    assert missing([notice], *items, "送り先：見本県見本市中央0-0-0") == []
    assert render_to_string("disclosures/_document.html", {"drawn": document}).count('class="frame red"') == 2


def test_the_pdf_has_nothing_under_8_pt_the_summary_at_12_and_cooling_off_in_red(settings):
    settings.DEMO = True  # which gives it a footer
    printed = list(letters(drawn("smart-family")))
    assert min(size for _letter, size, _colour in printed) == 8
    assert "上限はありません" in "".join(letter for letter, size, _colour in printed if size == 12)
    red = "".join(letter for letter, _size, colour in printed if colour == (192, 0, 0))
    assert red.startswith("この書面の内容を、十分にお読みください。クーリング・オフのお知らせ")
    assert "無償で元に戻す" in red


def test_a_copy_that_was_delivered_before_summaries_draws_as_it_did():
    stored = (
        '{"title":"題","edition":"第1版","warning":"","sections":[{"title":"クーリング・オフ","blocks":[]}]}'
    )
    assert text(drawing.read(Copy("0", stored)).blocks) == "題\n第1版\n1. クーリング・オフ"


def test_the_text_states_the_periods_that_the_procedures_enforce(monkeypatch):
    phrases = ("15日前まで", "1か月前まで", "料金の3か月分", "1年のあいだ", "8日以内")
    assert missing(drawn("kyuden-gas").blocks, *phrases, "最終保障供給") == []
    for name in (
        "TERMINATION_NOTICE_DAYS",
        "OBJECTION_MONTHS",
        "DEPOSIT_MONTHS",
        "PLAN_KEPT_MONTHS",
        "COOLING_OFF_DAYS",
    ):
        monkeypatch.setattr(contract_rules, name, 7)
    assert missing(drawn("kyuden-gas").blocks, *phrases) == list(phrases)


def test_the_text_sends_a_gas_slip_where_the_slip_does():
    assert missing(drawn("kyuden-gas").blocks, "用紙に記載の口座へのお振込み", "ゆうちょ") == ["ゆうちょ"]


def test_consent_to_share_arrears_is_stated_only_where_it_is_taken():
    assert missing(drawn("kyuden-gas").blocks, "この点への同意") == []
    Plan.objects.update(shares_arrears=False)
    assert missing(drawn("kyuden-gas").blocks, "この点への同意") == ["この点への同意"]


def test_the_subsidys_formula_takes_off_the_subsidy(client):
    formula = "（1 ＋ 消費税率）− 国の支援の値引き額。1銭未満は切り捨てます。"
    assert formula in client.get("/disclosures/subsidy-2024/").text
    assert formula not in client.get("/disclosures/gas-m/").text


def test_a_default_does_not_read_as_a_published_term():
    section = next(each for each in drawn("jal-b").sections if each.title == "原料や燃料の価格による調整")
    assert text(section.blocks).count("平均価格に上限はありません") == 1  # the fuel's, which is published
    assert (
        missing(section.blocks, "※離島ユニバーサルサービス調整は、平均価格に上限を設けず", "※ は、約款") == []
    )


@pytest.mark.parametrize(
    ("body", "for_gas"),
    [
        ("前\n\n{{対象:電気}}一行目\n二行目\n\n後", "前\n\n\n後"),
        ("- {{対象:電気}}甲\r\n  - 細目\r\n- 乙", "- 乙"),
        ("### {{対象:電気}}見出し\n\n本文\n\n### 次\n残る", "### 次\n残る"),
        ("| a |\n|---|\n| {{対象:jal-b}}b |\n| {{対象:jal-b、ガス}}c |", "| a |\n|---|\n| c |"),
    ],
)
def test_a_mark_leaves_out_its_paragraph_item_heading_or_row(body, for_gas):
    assert marks.for_offers(body, [Offer(Plan.objects.get(code="kyuden-gas"), None)]) == (for_gas, False)


def test_the_whole_text_says_whom_each_part_is_for(client):
    page = client.get("/disclosures/gas-electricity/").text
    assert "対象：JALでんきB、JALでんきC" in page
    assert "［電気］一般送配電事業者が設備の運用" in page


@pytest.mark.parametrize(
    ("body", "cause"), [("{{対象:水道}}文", "「水道」という対象はありません"), ("文{{既定}}", "行の初めに")]
)
def test_a_wrong_mark_is_refused_with_its_cause(body, cause):
    (fault,) = markup.faults(body)
    assert cause in fault
