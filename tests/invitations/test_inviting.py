import re
from datetime import timedelta

import pytest
from django.core import mail
from django.test import Client
from django.utils import timezone

from billing.contracts import access
from billing.contracts.models import Access, Customer, LinkCode
from billing.workflows.invitations import standing
from core import outbox, paper
from core.errors import RefusalError
from core.models import AuditEntry, Letter, OutboxMessage, User
from portal import roles
from tests import pdfs
from tests.world import ACTOR, CONTRACT, PASSWORD, parse


def household(world, **emails):
    rows = [
        {
            **CONTRACT,
            "contract_number": f"G{n}",
            "meter_number": f"M{n}",
            "customer_number": n,
            "email": email,
        }
        for n, email in emails.items()
    ]
    world.load("contracts", rows)


def standings(world):
    return dict(standing.customers(world.today).values_list("number", "standing"))


def printed(kind="invitation"):
    return paper.take_batch(kind, today=timezone.localdate(), actor=ACTOR)


def code_in(text):
    return re.search(r"/join/(?:\?lang=en)?#([\w-]{14})", text)[1]


def test_everyone_without_a_login_is_invited_once_and_again_only_on_request(world):
    household(world, A="a@example.com", B="", C="c@example.com")
    world.contract("GA2", customer_number="A", email="a@example.com")
    world.contract("GD", customer_number="D", end_date="2024-06-20")
    world.customer("c@example.com", "GC")
    first = "mailed=1 letters=1 joined=1 pending=0 expired=0\n"
    assert world.run("invite", "--dry-run").out == first
    assert standings(world) == {"A": "uninvited", "B": "uninvited", "C": "joined"}
    assert world.run("invite").out == first
    assert world.run("invite", "--again").out == "mailed=0 letters=0 joined=1 pending=2 expired=0\n"
    assert standings(world) == {"A": "invited", "B": "unprinted", "C": "joined"}
    assert AuditEntry.objects.filter(action="お客さまサイトへの招待").count() == 2

    outbox.deliver()
    (message,) = mail.outbox
    assert message.to == ["a@example.com"]
    assert message.subject.endswith("お客さまサイトのご案内")
    code = code_in(message.body)
    assert access.find_code(code).customer.number == "A"
    assert code not in str([*OutboxMessage.objects.values(), *LinkCode.objects.values()])

    LinkCode.objects.update(expires_at=timezone.now())
    assert world.run("invite").out == "mailed=0 letters=0 joined=1 pending=1 expired=1\n"
    assert world.run("invite", "--again").out == "mailed=1 letters=0 joined=1 pending=1 expired=0\n"


def test_a_letters_qr_code_works_from_its_printing_and_a_reprint_has_the_same_one(world, client, settings):
    household(world, A="", B="")
    world.run("invite")
    world.customer("b@example.com", "GB")
    assert not LinkCode.objects.exists()
    batch = printed()
    assert batch.count == 1
    content = paper.batch_pdf(batch)
    ((_symbology, url),) = pdfs.scan(content)
    code = code_in(url)
    assert url == f"{settings.SITE_URL}/join/#{code}"
    assert code in pdfs.text_of(content)
    assert code in pdfs.text_of(paper.batch_pdf(batch))
    assert timezone.localdate(access.find_code(code).expires_at) == batch.printed_date + timedelta(days=60)

    client.force_login(world.staff("support", roles.SUPPORT))
    assert client.get(f"/admin/printing/{batch.pk}/").status_code == 403
    assert f"/admin/printing/{batch.pk}/" not in client.get("/admin/printing/").text
    listed = client.get("/admin/invitations/?way=paper&format=csv").getvalue().decode("utf-8-sig")
    assert [(row["お客さま番号"], row["状況"], row["方法"]) for row in parse(listed)] == [
        ("A", "招待中", "郵送")
    ]

    access.issue_code(customer=Customer.objects.get(number="A"), send=False, actor=ACTOR)
    with pytest.raises(RefusalError, match="不要"):
        paper.batch_pdf(batch)


def test_mail_that_cannot_go_becomes_a_letter_and_a_known_bad_address_is_not_tried(world):
    household(world, A="a@example.com", B="B@example.com")
    OutboxMessage.objects.create(key="x:1", recipient="b@example.com", state="paper", cause="bad_address")
    assert world.run("invite").out.startswith("mailed=1 letters=1")
    message = OutboxMessage.objects.get(template="invitation")
    outbox.give_up(message)
    assert standings(world) == {"A": "unprinted", "B": "unprinted"}
    assert printed().count == 2
    assert standings(world) == {"A": "invited", "B": "invited"}
    with pytest.raises(RefusalError):
        access.find_code(message.context["secret"])


@pytest.mark.parametrize("resets_password", [False, True])
def test_a_code_waits_for_its_new_login_in_another_browser(world, client, resets_password):
    code = access.issue_code(customer=world.contract("G1").customer, send=False, actor=ACTOR)
    assert client.post("/join/", {"code": code}).url == "/accounts/signup/?next=%2Flink%2F"
    client.post("/accounts/signup/", {"email": "h@example.com", "password1": PASSWORD, "password2": PASSWORD})
    user = User.objects.get(email="h@example.com")
    user.emailaddress_set.update(verified=True)
    if resets_password:
        user.set_password(PASSWORD)
        user.save()
    other = Client()
    landing = other.post("/accounts/login/", {"login": user.email, "password": PASSWORD}).url
    assert landing == ("/" if resets_password else "/link/")
    assert ("見本 花子" in other.get("/link/").text) is not resets_password
    assert not Access.objects.exists()
    other.post("/link/", {"held": access.find_code(code).pk})
    assert Access.objects.exists() is not resets_password


def test_a_bills_mail_leads_to_a_link_that_goes_only_to_the_address_on_record(world, client):
    world.prices("2024-07", "2024-07")
    world.contract("G1", email="Hanako@example.com")
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    outbox.deliver()
    path = re.search(r"/join/ask/\S+", mail.outbox.pop().body)[0]
    assert 'value="G1-20240710-1"' in client.get(path).text
    assert "/join/ask/?from=/statements/G1-" in client.get("/statements/G1-20240710-1/", follow=True).text

    def ask(number, email="hanako@example.com"):
        response = client.post("/join/ask/", {"number": number, "email": email})
        return response.status_code, "一致していれば" in response.text

    assert ask("C1", "other@example.com") == ask("C9") == ask("G1-20240710-1") == ask("ｃ１") == (200, True)
    assert ask("G1") == (429, False)
    outbox.deliver()
    assert [each.to for each in mail.outbox] == [["Hanako@example.com"]] * 2
    assert all(access.find_code(code_in(each.body)) for each in mail.outbox)

    client.force_login(world.customer("other@example.com"))
    assert "/join/ask/?from=/statements/G1-" in client.get("/statements/G1-20240710-1/").text


def test_asking_does_not_bring_back_access_that_was_withdrawn(world, client):
    world.contract("G1", email="hanako@example.com")
    world.customer("hanako@example.com", "G1")
    access.withdraw(Access.objects.get(), actor=ACTOR)
    assert client.post("/join/ask/", {"number": "G1", "email": "hanako@example.com"}).status_code == 200
    assert not LinkCode.objects.exists()


def test_a_debit_customer_with_no_email_gets_the_bill_on_paper_with_the_way_in(world, settings):
    world.prices("2024-07", "2024-07")
    world.contract("G1", payment_method="debit")
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    assert Letter.objects.filter(kind="statement").count() == 1
    text = pdfs.text_of(paper.batch_pdf(printed("statement")))
    assert "5,475" in text  # 1,133 + 20 × 232.10 − 300
    assert f"{settings.SITE_URL}/join/" in text
