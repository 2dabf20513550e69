import re
from datetime import date
from html.parser import HTMLParser

import pytest
from django.conf import settings

from billing.contracts.models import Customer
from billing.statements.corrections import overestimates
from core import outbox
from core.dates import add_months
from tariffs.models import Retailer, TariffVersion
from tests.pdfs import text_of
from tests.test_translations import JAPANESE
from tests.world import day

PERSON = {"name": "Ann Sample", "address": "1-1 Sample Street", "postal_code": "810-0001"}
PUBLIC = [
    "/plans/",
    "/plans/kyuden-gas/?usage=20&electricity=60A",
    "/plans/kyuden-gas-m/?usage=20",
    "/plans/smart-family/?usage=0&size=10",
    "/plans/jal-c/?usage=400&size=8",
    "/plans/tosu-summer-1/?usage=20&kilowatts=125",
    "/plans/jal-b/?usage=many",
    "/disclosures/",
    "/accounts/login/",
    "/accounts/login/code/",
    "/accounts/signup/",
    "/accounts/password/reset/",
]
TABS = ["", "usage/", "compare/", "payments/", "payments/method/", "procedures/", "documents/"]
PRIVATE = [
    "/",
    *(f"/contracts/{number}/{tab}" for number in ("G1", "E1") for tab in TABS),
    *(f"/statements/{number}-{when}-1/" for number in ("G1", "E1") for when in ("20240910", "20250810")),
    "/apply/",
    "/apply/kyuden-gas/",
    "/apply/smart-family/",
    "/apply/tosu-summer-1/",
    "/link/",
    "/settings/",
    "/settings/tokens/",
    "/accounts/2fa/",
    "/accounts/email/",
    "/accounts/sessions/",
]


class Wording(HTMLParser):
    """What a page shows or reads aloud, apart from the elements marked as Japanese."""

    VOID = ("br", "hr", "img", "input", "link", "meta")

    def __init__(self, page):
        super().__init__()
        self.languages, self.words = [None], []
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.languages.append(attrs.get("lang", self.languages[-1]))
        for name in ("aria-label", "alt", "title", "placeholder"):
            self.handle_data(attrs.get(name) or "")
        if tag in self.VOID:
            self.languages.pop()

    def handle_endtag(self, tag):
        if tag not in self.VOID:
            self.languages.pop()

    def handle_data(self, data):
        if self.languages[-1] != "ja":
            self.words.append(data)


def japanese_in(text):
    typed = [
        *TariffVersion.objects.values_list("label", flat=True),
        *Retailer.objects.values_list("name", flat=True),
    ]
    text = "".join(text.split())
    for each in sorted(typed, key=len, reverse=True):
        text = text.replace("".join(each.split()), "")
    return JAPANESE.findall(text)


def leaks(response):
    assert (response.status_code, response["Content-Language"]) == (200, "en"), response.request["PATH_INFO"]
    return japanese_in("|".join(Wording(response.text).words))


def leaking(client, paths):
    return {path: words for path in paths if (words := leaks(client.get(path)))}


def furnish(world):
    """Gas and electricity for the 14 months from July 2024, with an adjustment and a subsidy."""
    world.publish_drafts()
    world.prices(lng=95004)
    Retailer.objects.update(invoice_number="T9234567890123", phone="000-0001", emergency_phone="000-0002")
    world.contract("G1", **PERSON, email="ann@example.com", payment_method="slip")
    world.contract("E1", **PERSON, email="ann@example.com", plan="smart-family", size="40A")
    Customer.objects.update(language="en")
    for number, usage in (("G1", 20), ("E1", 320)):
        world.readings(number, {add_months(date(2024, 7, 10), n): 100 + usage * (n + 1) for n in range(14)})
    world.bill("2025-08", "--keep-due-dates")
    world.today = day("2025-08-20")
    return world.customer("ann@example.com", "G1", "E1")


@pytest.fixture
def english(client):
    client.post("/language/", {"language": "en"})
    return client


@pytest.fixture
def ann(world, english):
    english.force_login(furnish(world))
    return english


def test_the_public_pages_are_english(world, english):
    world.publish_drafts()
    world.prices(lng=95004)
    assert leaking(english, PUBLIC) == {}


def test_a_customers_pages_are_english(ann):
    assert leaking(ann, PRIVATE) == {}
    page = ann.get("/statements/G1-20240910-1/").text
    for text in ("Gas bill for Sep 2024", "11 Aug 2024 – 10 Sep 2024", "−¥350.00", "falls in Table B"):
        assert text in page
    assert "subsidy of −\N{WORD JOINER}¥17.50" in page


def test_each_procedure_and_its_consequences_are_english(ann):
    pages = "".join(ann.get(f"/contracts/{number}/procedures/").text for number in ("G1", "E1"))
    paths = re.findall(r'href="(/contracts/\w+/procedures/[\w-]+/)"', pages)
    assert "/contracts/G1/procedures/end/" in paths
    assert leaking(ann, paths) == {}
    review = ann.post("/contracts/G1/procedures/end/", {"date": "2025-09-20"})
    assert "We will take a final meter reading on 20 Sep 2025" in review.text
    assert leaks(review) == []


def test_a_statement_pdf_is_english(ann):
    for number in ("G1", "E1"):
        printed = text_of(ann.get(f"/statements/{number}-20240910-1/pdf/").content)
        assert "Breakdownofcharges" in printed
        assert japanese_in(printed) == []


def test_a_statement_in_the_api_is_english(ann):
    statement = ann.get("/api/v1/statements/E1-20240910-1/").json()
    assert "Renewable energy surcharge" in str(statement["lines"])
    assert japanese_in(str(statement)) == []


def test_the_statement_mail_is_english(ann, mailoutbox):
    outbox.deliver()
    mail = next(each for each in mailoutbox if "G1-20250810-1" in each.body)
    assert mail.subject == "[Kenshin] Your bill for Aug 2025 is ready"
    assert re.search(r"^Amount billed: ¥[\d,]+\nDue date: \d+ Sep 2025$", mail.body, re.MULTILINE)
    assert japanese_in("".join(each.subject + each.body for each in mailoutbox)) == []


def test_a_reason_that_the_program_wrote_is_translated(ann, world, mailoutbox):
    world.readings("G1", {"2025-08-10": 375}, "--correct")
    world.run(
        "recalculate", "--from", "2025-08", "--to", "2025-08", "--apply", "--reason", overestimates.REASON
    )
    outbox.deliver()
    path = "/statements/G1-20250810-2/"
    assert leaking(ann, ["/", "/contracts/G1/", path]) == {}
    assert "Reason:Ourestimatewashigher" in text_of(ann.get(f"{path}pdf/").content)
    (mail,) = (each for each in mailoutbox if path in each.body)
    assert "Reason: Our estimate was higher" in mail.body


@pytest.mark.parametrize("asked", ["", "ja", "fr"])
def test_pages_are_japanese_unless_english_is_chosen(ann, asked):
    assert "Amount due" in ann.get("/").text
    del ann.cookies[settings.LANGUAGE_COOKIE_NAME]
    page = ann.get("/", headers={"Accept-Language": asked}).text
    assert all(text in page for text in ('<html lang="ja">', "お支払いいただく額", "2025年8月分"))
    assert "Amount due" not in page


def test_a_commands_refusal_is_english(world, settings):
    settings.COMMAND_LANGUAGE = "en"
    refusal = world.run("collect", "debit", "--date", "2026-12-05", fails=True).err
    assert refusal == "Banks are closed on 5 Dec 2026. The next business day is 7 Dec 2026."
