"""The phone number, addresses and consents, as the customer and staff change them."""

import pytest

from billing.contracts import consents
from billing.contracts.models import Contract, Customer
from core import outbox
from core.models import AuditEntry
from tests.mail.box import printed
from tests.payments.till import Till
from tests.world import ACTOR, day

OFFICE = {"phone": "０９０１２３４５６７８", "mailing_postal_code": "1000005", "mailing_address": "丸の内3-3"}
HANAKO = "hanako@example.com"


def contact_url(below=""):
    return f"/settings/contact/{Customer.objects.get().pk}/{below}"


def stored(*names):
    return Customer.objects.values_list(*names).get()


def sign_in(world, client, **columns):
    world.contract("G1", **columns)
    client.force_login(world.customer(HANAKO, "G1"))


def test_a_new_mailing_address_is_saved_and_told_once(world, client, mailoutbox):
    sign_in(world, client, email=HANAKO)
    for _twice in range(2):
        client.post(contact_url(), OFFICE)
    assert stored("phone", "mailing_postal_code", "mailing_address") == (
        "090-1234-5678",
        "100-0005",
        "丸の内3-3",
    )
    outbox.deliver()
    assert [(mail.to, "〒100-0005 丸の内3-3" in mail.body) for mail in mailoutbox] == [([HANAKO], True)]
    assert "〒100-0005 丸の内3-3" in client.get("/settings/").text


def test_whoever_has_no_email_is_told_on_paper(world, client):
    sign_in(world, client)
    client.post(contact_url(), OFFICE)
    assert "丸の内3-3" in printed(world, "mailing_changed")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"phone": "1234"}, "市外局番"),
        ({"mailing_postal_code": ""}, "郵便番号も"),
        ({"mailing_address": ""}, "住所も"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_saved(world, client, typed, cause):
    sign_in(world, client)
    assert cause in client.post(contact_url(), OFFICE | typed).text
    assert stored("phone", "mailing_address") == ("", "")


def test_consent_to_electronic_delivery_is_informed_dated_and_can_be_withdrawn(world, client):
    sign_in(world, client)
    page = client.get(contact_url()).text
    assert ["リンクをメールで" in page, "PDF" in page, HANAKO in page] == [True] * 3
    for when in ("2026-12-01", "2026-12-02"):
        world.today = day(when)
        client.post(contact_url("documents/"), {"decision": "agree"})
    assert stored("email", "electronic_since") == (HANAKO, day("2026-12-01"))
    client.post(contact_url("documents/"), {"decision": "withdraw"})
    assert not Customer.objects.get().takes_documents_by_mail
    history = AuditEntry.objects.filter(action__startswith="同意").order_by("pk")
    assert [(each.actor, each.changes["書面の電子交付"][1]) for each in history] == [
        (HANAKO, "2026-12-01 同意"),
        (HANAKO, "2026-12-02 同意の撤回"),
    ]


def test_a_consent_that_is_older_than_its_withdrawal_does_not_revive_it(world):
    customer = world.contract("G1", electronic_delivery="2024-03-15").customer
    said = {"consent": consents.Consent.ELECTRONIC, "how": "書面", "actor": ACTOR}
    consents.withdraw(customer, day=day("2026-11-25"), **said)
    consents.give(customer, day=day("2026-11-24"), **said)
    assert stored("electronic_since") == (None,)


def test_an_unverified_login_address_is_not_adopted(world, client):
    world.contract("G1")
    client.force_login(user := world.customer(HANAKO, "G1"))
    user.emailaddress_set.update(verified=False)
    client.post(contact_url("documents/"), {"decision": "agree"})
    assert stored("email", "electronic_since") == ("", None)


@pytest.mark.parametrize(
    ("notice_address", "first_sees", "holders"),
    [
        (HANAKO, ["G1", "G2"], [HANAKO]),
        ("", ["G1", "G2"], ["son@example.com"]),
        ("other@example.com", ["G1", "G2"], ["son@example.com"]),
        ("", ["G1"], []),
    ],
)
def test_only_the_holders_login_decides(world, client, notice_address, first_sees, holders):
    for number in ("G1", "G2"):
        world.contract(number, email=notice_address)
    admitted = []
    for user in (world.customer("son@example.com", *first_sees), world.customer(HANAKO, "G1", "G2")):
        client.force_login(user)
        statuses = {
            client.post(contact_url(), OFFICE).status_code,
            client.post(contact_url("documents/")).status_code,
        }
        if statuses != {404}:
            admitted.append(user.email)
    assert admitted == holders


class TestStaff:
    @pytest.fixture
    def customer(self, world, client):
        client.force_login(world.staff("clerk", "請求担当"))
        return world.contract("G1", email=HANAKO).customer

    def record(self, client, customer, **fields):
        sent = {
            "consent": "electronic_since",
            "decision": "agree",
            "day": "2026-11-20",
            "how": "書面",
            **fields,
        }
        return client.post(f"/admin/customer/{customer.pk}/consent/", sent, follow=True).text

    def test_a_consent_is_recorded_with_its_day_and_means(self, client, customer):
        assert "2026年11月20日に電子交付に同意" in self.record(client, customer)
        assert AuditEntry.objects.values_list("actor", "reason").get(action="同意") == (
            "clerk@example.com",
            "書面",
        )

    def test_a_spoken_consent_to_electronic_delivery_is_refused(self, client, customer):
        assert "書面かメール" in self.record(client, customer, how="電話・口頭")
        assert stored("electronic_since") == (None,)

    def test_a_form_that_is_entered_late_does_not_undo_a_withdrawal(self, client, customer):
        self.record(client, customer)
        self.record(client, customer, decision="withdraw", day="2026-11-25", how="電話・口頭")
        assert "2026-11-25 のお申出" in self.record(client, customer, day="2026-11-22")
        assert stored("electronic_since") == (None,)

    def test_what_a_clerk_types_is_told_and_outlasts_an_old_file(self, world, client, customer, mailoutbox):
        home = Contract.objects.get().premises
        form = {"email": HANAKO, "language": "ja", "change_reason": "お電話で", **OFFICE}
        form |= {"premises-TOTAL_FORMS": 1, "premises-INITIAL_FORMS": 1}
        form |= {"premises-0-id": home.pk, "premises-0-address": home.address}
        client.post(f"/admin/contracts/customer/{customer.pk}/change/", form)
        world.contract("G1", "--correct", phone="03-1234-5678", mailing_address="港町5")
        assert stored("phone", "mailing_address") == ("090-1234-5678", "丸の内3-3")
        outbox.deliver()
        assert ["丸の内3-3" in mail.body for mail in mailoutbox] == [True]


def test_the_arrears_list_says_who_has_agreed_to_sharing(world, client):
    world.prices("2024-04", "2024-12")
    till = Till(world)
    till.july("G1", arrears_sharing="2024-03-15")
    till.july("G2")
    till.on("2024-08-20")
    world.run("daily")
    rows = world.run("export_arrears").rows
    assert [list(row.items())[-1] for row in rows] == [
        ("arrears_sharing_since", "2024-03-15"),
        ("arrears_sharing_since", ""),
    ]
    client.force_login(world.staff("clerk", "請求担当"))
    page = client.get("/admin/payments/arrear/").text
    assert page.index("同意あり") < page.index("同意なし")
