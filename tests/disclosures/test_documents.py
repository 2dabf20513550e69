import html
import tomllib
from pathlib import Path

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from billing.contracts import models
from billing.lifecycle.models import Delivery
from core import approval
from core.admin.publishing import review_url
from core.jobs import control
from core.models import OutboxMessage, PrintBatch
from portal import roles
from tariffs.disclosures.models import DisclosureVersion, SharedSection
from tariffs.models import Plan, Retailer
from tests import pdfs
from tests.lifecycle.people import Clerk, Customer, daily, notices, signed_in
from tests.portal.test_admin import form_data
from tests.world import ACTOR, day

TOPICS = tomllib.loads((Path(__file__).parent / "topics.toml").read_text("utf-8"))
PAGE = "/disclosures/gas-electricity/"


@pytest.fixture(autouse=True)
def _details(world):
    world.complete_retailers()


def words(response):
    assert response.status_code == 200
    return "".join(html.unescape(strip_tags(response.text)).split())


def draft_of(code="gas-electricity"):
    return approval.copy_to_draft(
        DisclosureVersion.objects.current().filter(disclosure__code=code).latest("effective_date"),
        actor=ACTOR,
    )


def revise(when, body="新しい決まりです。", code="gas-electricity"):
    draft = draft_of(code)
    draft.label, draft.effective_date, draft.summary = "第2版", day(when), "節を加えました。"
    draft.save()
    draft.sections.create(position=999, title="追加の節", body=body)
    approval.publish(draft, actor=ACTOR)


@pytest.mark.parametrize("code", TOPICS)
def test_a_sample_is_public_and_covers_every_topic_on_its_page_and_in_its_pdf(world, client, code):
    assert f'href="/disclosures/{code}/"' in client.get("/disclosures/").text
    page = words(client.get(f"/disclosures/{code}/"))
    printed = pdfs.text_of(client.get(f"/disclosures/{code}/?pdf=1").content)
    for text in (page, printed):
        assert [topic for topic, phrase in TOPICS[code].items() if "".join(phrase.split()) not in text] == []
        assert "弁護士による確認が必要" in text
        assert "{{" not in text
        assert "**" not in text


def test_every_sample_has_its_topics_listed(world):
    assert set(DisclosureVersion.objects.values_list("disclosure__code", flat=True)) == set(TOPICS)


def test_company_details_come_from_the_retailers_record(world, client):
    Retailer.objects.filter(code="kyuden").update(name="試験ガス", emergency_phone="0120-000-999")
    page = words(client.get(PAGE))
    assert "試験ガス（以下「当社」）" in page
    assert "緊急連絡先：0120-000-999" in page


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "<img src=x onerror=alert(1)>",
        "[ここ](javascript:alert(1))",
        '#panic("stop")',
    ],
)
def test_pasted_markup_is_shown_as_text_wherever_it_stands(world, client, text):
    revise("2026-10", f"{text}\n\n### {text}\n\n- **{text}**\n\n1. {text}\n\n| {text} |\n|---|\n| {text} |")
    page = client.get(PAGE)
    section = page.text.rpartition("追加の節")[2].partition("</section>")[0]
    assert [tag for tag in ("<script", "<img", "<a ") if tag in section] == []
    assert html.unescape(strip_tags(section)).count(text) == 6
    assert "<script>alert" not in page.text
    assert pdfs.text_of(client.get(f"{PAGE}?pdf=1").content).count(text.replace(" ", "")) == 6


def test_pasted_legal_text_keeps_its_numbers_and_its_emphasis(world, client):
    revise(
        "2026-10",
        "3. 第三項\n7. 第七項\n   1) 細目\n\nこれは**「重要」**です。**必ず、**お読みください。単価*量*率",
    )
    page = client.get(PAGE)
    assert "単価*量*率" in page.text
    assert "3.第三項7.第七項1)細目" in words(page)
    assert "これは<strong>「重要」</strong>です。<strong>必ず、</strong>お読みください。" in page.text


def test_figures_follow_the_tariff_in_force_and_each_edition_shows_what_changed(world, client):
    world.version("kyuden-gas", effective_date=day("2027-01"), unit_prices={1: "240.55"})
    now, later = client.get(PAGE), client.get(f"{PAGE}?on=2027-01-01")
    assert ("232.10円" in now.text, "240.55円" in now.text) == (True, False)
    assert "いま適用しているものではありません" in later.text
    ((_section, lines),) = later.context["changes"]
    assert [(added, "232.10" in line, "240.55" in line) for added, line in lines] == [
        (False, True, False),
        (True, False, True),
    ]
    world.today = day("2027-01")
    assert "240.55円" in pdfs.text_of(client.get(f"{PAGE}?pdf=1").content)
    assert "240.55円" not in client.get("/disclosures/gas-m/").text


def test_the_subsidy_notice_lists_the_published_amounts(world, client):
    page = words(client.get("/disclosures/subsidy-2024/"))
    assert "2024年5月分15.00円2024年6月分7.50円" in page


@pytest.mark.parametrize("path", ["/disclosures/none/", f"{PAGE}?on=yesterday", "/disclosures/copies/0/"])
def test_a_document_that_does_not_exist_is_not_found(world, client, path):
    assert client.get(path).status_code == 404


def test_a_customer_sees_the_edition_of_each_contract_and_the_earlier_ones(world):
    world.contract("G1", end_date="2026-01-10")
    world.contract("G2")
    revise("2026-10")
    customer = Customer(world, "G1", "G2")
    ended, running = (words(customer.client.get(f"/contracts/{n}/documents/")) for n in ("G1", "G2"))
    assert "2026年10月1日から適用中第2版変更点2019年10月1日から第1版" in running
    assert "2019年10月1日から適用中第1版" in ended
    assert running.count("適用中") == 1  # the notice of 2024 is long over


def test_an_editor_drafts_and_previews_and_only_an_approver_publishes(world, client):
    editor, approver = (signed_in(world.staff(n, r)) for n, r in (("e", roles.EDITOR), ("a", roles.APPROVER)))
    first = DisclosureVersion.objects.get(disclosure__code="gas-electricity")
    edit = editor.post(review_url(first, "copy_draft")).url
    data = form_data(editor.get(edit), label="第2版", effective_date="2026-11-01")
    assert "という差し込みはありません" in editor.post(edit, data | {"sections-0-body": "{{社名}}"}).text
    review = editor.post(edit, data | {"sections-0-body": "{{事業者名}}の新しい前書きです。"}).url

    shown = approver.get(review)
    assert [change.title for change in shown.context["changes"]] == ["この書面について"]
    assert "新しい前書き" in shown.text
    assert "新しい前書き" not in client.get(PAGE).text
    decision = {"action": "publish", "edition": shown.context["form"].initial["edition"], "checked": "on"}
    assert editor.post(review, decision).status_code == 403
    approver.post(review, decision)
    assert "新しい前書き" in client.get(PAGE).text
    assert editor.post(edit, data).status_code == 403


def test_editing_a_shared_section_changes_only_versions_published_afterwards(world, client):
    shared = SharedSection.objects.filter(section__version__disclosure__code="gas-electricity").first()
    path = reverse("admin:disclosures_sharedsection_change", args=[shared.pk])
    edit = {"title": shared.title, "body": "共通の新しい文です。", "change_reason": "法改正"}
    assert signed_in(world.staff("editor", roles.EDITOR)).post(path, edit).status_code == 302
    assert "共通の新しい文" not in client.get(PAGE).text
    revise("2026-10")
    assert "共通の新しい文" in client.get(PAGE).text


def test_a_new_version_notifies_the_customers_it_affects_once(world):
    world.contract("G1")
    world.contract("G2", end_date="2026-12-20")
    world.contract("T1", plan="tosu-summer-1", size="125kW")
    revise("2027-01")
    assert [daily(world, today) for today in ("2026-12-01", "2026-12-01", "2026-12-02", "2027-01-02")] == [
        1,
        0,
        0,
        0,
    ]
    given = Delivery.objects.get()
    assert (given.contract.number, given.reason, given.version.label) == ("G1", "revision", "第2版")
    assert ["変更の要点", "節を加えました。"] in given.details


@pytest.mark.parametrize(("start", "told"), [("2026-12-10", ["revision"]), ("2027-01-10", [])])
def test_a_new_customer_hears_of_a_coming_version_unless_they_start_under_it(world, start, told):
    revise("2027-01")
    assert not Customer(world).apply("kyuden-gas", start)
    assert not Clerk(world).admit("G1")
    daily(world, "2026-12-01")
    assert notices("G1") == ["application", "contract", *told]


def test_correcting_a_version_no_longer_in_force_sends_nobody_the_old_text(world):
    first = DisclosureVersion.objects.get(disclosure__code="gas-electricity")
    revise("2026-10")
    world.contract("G1")
    approval.publish(approval.copy_to_draft(first, actor=ACTOR, correction=True), actor=ACTOR)
    assert daily(world, "2026-12-01") == 0


def test_a_customer_about_to_change_plan_hears_of_that_plans_new_rates(world):
    world.contract("G1")
    world.contract("E1", plan="smart-family", size="30A")
    jal = Plan.objects.get(code="jal-b").pk
    assert not Clerk(world).do("E1", "change", plan=jal, size="30A", date="2027-01-20")
    world.version("jal-b", effective_date=day("2027-01"), unit_prices={0: "19.00"})
    daily(world, "2026-12-02")
    assert (notices("E1"), notices("G1")) == (["change", "rates"], [])


def test_what_was_delivered_stays_as_it_was_and_is_acknowledged_once(world):
    customer = Customer(world)
    assert not customer.apply("kyuden-gas", "2026-12-10")
    assert not Clerk(world).admit("G1")
    given = Delivery.objects.filter(reason="contract")
    path = f"/deliveries/{given.get().pk}/"
    world.version("kyuden-gas", correction=True, unit_prices={1: "240.55"})
    assert "232.10円" in customer.read(path)
    assert "240.55円" not in pdfs.text_of(customer.client.get(f"{path}?pdf=1").content)
    customer.client.post(path)
    first = given.get()
    world.today = day("2026-12-05")
    customer.client.post(path)
    assert (given.get().acknowledged_at, given.get().delivered_date) == (
        first.acknowledged_at,
        day("2026-12"),
    )
    assert first.acknowledged_by.email == "hanako@example.com"


def test_staff_see_who_has_no_document_and_print_for_those_without_email(world):
    world.contract("G1", email="hanako@example.com")
    models.Customer.objects.update(electronic_since=day("2026-01"))
    world.contract("G2", customer_number="C2", name="紙野 太郎")
    staff, missing = Clerk(world).client, reverse("admin:never_given")

    def waiting():
        listed = staff.get(reverse("admin:operations_delivery_changelist"), {"state": "waiting"})
        return [each.contract.number for each in listed.context["cl"].result_list]

    assert [each.number for each in staff.get(missing).context["contracts"]] == ["G1", "G2"]
    staff.post(missing)
    control.work_off()
    assert (list(staff.get(missing).context["contracts"]), waiting()) == ([], ["G2", "G1"])
    daily(world, "2026-12-02")
    assert waiting() == ["G2"]

    for _again in range(2):
        staff.post(reverse("admin:printing"), {"kind": "delivery"})
    printed = pdfs.text_of(staff.get(reverse("admin:batch_pdf", args=[PrintBatch.objects.get().pk])).content)
    assert [text in printed for text in ("紙野太郎", "クーリング・オフ", "見本花子")] == [True, True, False]
    assert waiting() == []
    assert Delivery.objects.get(channel="paper").delivered_date == day("2026-12-02")


def test_a_contract_taken_over_hears_of_a_coming_version_with_its_first_document(world):
    revise("2027-01")
    daily(world, "2026-12-01")
    daily(world, "2026-12-02")
    world.contract("G1")
    Clerk(world).client.post(reverse("admin:never_given"))
    control.work_off()
    assert notices("G1") == ["contract", "revision"]


def test_a_notice_whose_address_is_refused_goes_by_post(world):
    world.contract("G1", email="gone@example.com")
    clerk = Clerk(world)
    assert not clerk.do("G1", "end", date="2026-12-20")
    OutboxMessage.objects.update(state=OutboxMessage.State.REJECTED)
    daily(world, "2026-12-02")
    clerk.client.post(reverse("admin:printing"), {"kind": "delivery"})
    assert list(Delivery.objects.values_list("channel", "delivered_date")) == [("paper", day("2026-12-02"))]
