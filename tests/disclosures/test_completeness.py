"""A document with a gap or a blank is neither published nor delivered, and staff are told what to fill in."""

import json
from pathlib import Path

import pytest
from django.urls import reverse

from billing.contracts.models import BulkOperator
from billing.lifecycle.models import Delivery
from core import approval
from core.admin.publishing import review_url
from core.errors import RefusalError
from core.models import Status
from portal import roles
from tariffs.disclosures import checklist, completeness, drawing
from tariffs.disclosures.details import Agent
from tariffs.disclosures.models import Disclosure, DisclosureVersion, GasQuality
from tariffs.models import CatalogEntry, Plan, Retailer
from tariffs.published import PublishedRates
from tests.disclosures.test_documents import draft_of
from tests.lifecycle.people import daily, signed_in
from tests.portal.test_admin import form_data
from tests.world import ACTOR, day

AGENT = Agent("見本マンション電力", "000-0000-0003", "毎日 9時〜18時", "見本市代理町3")


def lacks(code, agent=None):
    found = completeness.lacks(Plan.objects.get(code=code), day("2026-12"), PublishedRates(), agent)
    return " ".join(lack.text for lack in found)


def next_draft(code="gas-electricity"):
    draft = draft_of(code)
    draft.effective_date = day("2027-01")
    draft.save()
    return draft


def test_the_checklist_has_each_item_of_both_rules_once():
    assert [item.electricity for item in checklist.ITEMS if item.electricity] == list(range(1, 27))
    assert [item.gas for item in checklist.ITEMS if item.gas] == list(range(1, 28))


def test_a_fresh_installation_shows_its_samples_but_can_deliver_none_until_the_details_are_in(world, client):
    assert "緊急連絡先： （未登録）" in client.get("/disclosures/gas-electricity/").text
    assert "ガス漏れ等の緊急連絡先" in lacks("kyuden-gas")
    assert "緊急連絡先" not in lacks("jal-b")
    assert "小売電気事業者登録番号" in lacks("jal-b")
    world.complete_retailers()
    world.publish_drafts()
    assert [plan.code for plan in Plan.objects.all() if lacks(plan.code, AGENT)] == []


def test_tosus_document_is_held_until_staff_enter_what_its_terms_do_not_give(world, client):
    world.complete_retailers()
    GasQuality.objects.all().delete()
    assert "ガスグループ、最低熱量、最高圧力、最低圧力を登録" in lacks("tosu-summer-1")
    editor, add = signed_in(world.staff("e", roles.EDITOR)), reverse("admin:disclosures_gasquality_add")
    typed = {
        "retailer": Retailer.objects.get(code="tosu").pk,
        "group": "99Z",
        "least_heat": "43.5",
        "highest_pressure": 2,
    }
    assert "最高圧力以下" in editor.post(add, typed | {"lowest_pressure": 3}).text
    editor.post(add, typed | {"lowest_pressure": 1})
    assert lacks("tosu-summer-1") == ""
    assert "43.5メガジュール" in client.get("/disclosures/summer-air-conditioning/").text


def test_gas_m_needs_an_agent_with_every_detail(world):
    world.complete_retailers()
    assert "一括受電事業者を登録" in lacks("kyuden-gas-m")
    assert "「見本マンション電力」の受付時間を入力" in lacks("kyuden-gas-m", AGENT._replace(hours=" "))


def test_the_home_page_says_what_to_fill_in_for_plans_on_sale_or_with_contracts(world):
    world.contract("G1")
    BulkOperator.objects.create(name="建物電力", phone="000-0000-0003")
    for code in ("kyuden-gas", "jal-b"):
        Plan.objects.get(code=code).disclosures.clear()
    Plan.objects.filter(code__in=["kyuden-gas", "jal-b"]).update(on_sale=False)
    page = signed_in(world.staff("root")).get("/admin/")
    links = dict(page.context["document_lacks"])
    assert [text for text in links if "重要事項がありません" in text and "JAL" in text] == []
    assert "「きゅうでんガス（一般）」の重要事項がありません" in page.text
    assert "「建物電力」の受付時間、所在地を入力" in page.text
    assert sum(text.startswith("小売事業者「") for text in links) == 2  # one line for each retailer
    assert "「一般ガス料金」の料金を書面に載せられません" in page.text
    assert (
        reverse("admin:tariffs_retailer_change", args=[Retailer.objects.get(code="tosu").pk])
        in links.values()
    )


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (
            lambda draft: draft.sections.filter(title="電気の供給について").delete(),
            "電圧と周波数（電気13号）",
        ),
        (
            lambda draft: draft.sections.filter(title="契約期間").update(scope="ガス"),
            "契約期間（電気17号・ガス17号）",
        ),
        (
            lambda draft: draft.sections.filter(title="契約期間").update(body="{{対象:ガス}}1年です。"),
            "契約期間（電気17号",
        ),
        (lambda draft: draft.sections.filter(title="契約期間").update(body="〇〇年です。"), "空欄「〇〇」"),
        (lambda draft: Retailer.objects.update(emergency_phone=""), "ガス漏れ等の緊急連絡先を入力"),
    ],
)
def test_a_version_with_a_gap_or_a_blank_cannot_be_published(world, spoil, cause):
    world.complete_retailers()
    draft = next_draft()
    assert approval.obstacles(draft) == []
    spoil(draft)
    with pytest.raises(RefusalError, match=cause):
        approval.publish(draft, actor=ACTOR)


def test_the_editor_and_the_review_page_show_each_items_section_the_gaps_and_the_defaults(world):
    world.complete_retailers()
    draft = next_draft()
    editor = signed_in(world.staff("e", roles.EDITOR))
    edit = reverse("admin:disclosures_disclosureversion_change", args=[draft.pk])
    place = [text.title for text in draft.texts()].index("契約期間")
    assert (
        editor.post(edit, form_data(editor.get(edit)) | {f"sections-{place}-answers": []}).status_code == 302
    )
    for path in (edit, review_url(draft)):
        page = editor.get(path).text
        rows = page.partition('id="checklist"')[2].partition("</table>")[0].split("<tr>")
        assert ["<td>契約期間</td>" in row for row in rows if "不足" in row] == [True]
        assert "電気の供給について" in next(row for row in rows if "電圧と周波数" in row)
        defaults = page.partition('id="defaults"')[2].partition("</table>")[0]
        assert [each for each in ("上限を設けず", "15日前", "クーリング・オフ") if each not in defaults] == []


class TestVersionsThatWerePublishedWithoutAnswers:
    @pytest.fixture
    def old(self, world):
        """As 0.1.0 stored it, with one section that is still its sample's."""
        world.complete_retailers()
        disclosure = Disclosure.objects.get(code="gas-electricity")
        frozen = [
            json.loads((Path(__file__).parent / "released_section.json").read_text("utf-8")),
            ["全部", "説明です。"],
        ]
        version = disclosure.versions.create(label="旧版", effective_date=day("2020-01"))
        for place, (title, body) in enumerate(frozen):
            version.sections.create(position=place, title=title, body=body)
        DisclosureVersion.objects.filter(pk=version.pk).update(status=Status.PUBLISHED, frozen=frozen)
        return DisclosureVersion.objects.get(pk=version.pk)

    def test_it_still_draws_and_gets_the_cooling_off_notice(self, old):
        drawn = drawing.draw(old, day("2026-12"), PublishedRates(), Plan.objects.get(code="kyuden-gas"))
        assert [section.title for section in drawn.sections] == ["使い始める日", "全部", "クーリング・オフ"]

    def test_an_approver_completes_the_checklist_on_record_and_nobody_is_told(self, world, old):
        world.contract("G1")
        assert "答えている節を指定する" in lacks("kyuden-gas")
        approver, path = (
            signed_in(world.staff("a", roles.APPROVER)),
            reverse("admin:answer_checklist", args=[old.pk]),
        )
        assert path in approver.get(review_url(old)).text
        approver.post(path, {item.key: 1 for item in checklist.ITEMS} | {"reason": "本文を確認"})
        assert lacks("kyuden-gas") == ""
        assert approval.history(old).get().changes["契約期間（電気17号・ガス17号）"] == ["", "全部"]
        daily(world, "2026-12-02")
        assert not Delivery.objects.filter(reason="revision").exists()
        assert "term" in approval.copy_to_draft(old, actor=ACTOR).sections.get(title="全部").answers

    def test_setup_answers_for_unchanged_sections_and_offers_the_new_sample_once_as_a_draft(self, world, old):
        CatalogEntry.objects.filter(key="disclosure:gas-electricity:2").delete()
        for _again in range(2):
            world.run("setup")
        assert [list(text.answers) for text in old.texts()] == [["start"], []]
        draft = DisclosureVersion.objects.undecided().get()
        assert (draft.disclosure, draft.effective_date) == (old.disclosure, day("2026-12"))
        approval.publish(draft, actor=ACTOR)
        assert lacks("kyuden-gas") == ""
