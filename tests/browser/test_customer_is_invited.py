import re

from django.core import mail

from billing.contracts.models import Customer
from core import outbox
from portal import roles
from tests.world import PASSWORD


def last_link(path):
    outbox.deliver()
    return re.search(rf"http\S+{path}\S*", mail.outbox[-1].body)[0]


def test_a_clerk_invites_and_a_newcomer_joins_on_a_phone_without_typing_the_code(world, visit, background):
    world.contract("G1", email="hanako@example.com")
    world.contract("G2", customer_number="C2")
    Customer.objects.filter(number="C1").update(language="en")
    clerk = visit(world.staff("clerk", roles.OPERATOR))
    clerk.go("/admin/invitations/")
    clerk.click("まとめて招待")
    clerk.click("2 人を招待する")
    clerk.wait_for("登録の状況")

    link = last_link("/join/")
    hanako = visit(width=360)
    requested = []
    hanako.page.on("request", lambda request: requested.append(f"{request.url} {request.headers}"))
    hanako.page.goto(link)
    hanako.check_usable()
    hanako.click("日本語", within="header")
    hanako.click("アカウントを作る")
    hanako.fill(email="hanako@example.com", password1=PASSWORD, password2=PASSWORD)
    hanako.submit("password2")
    hanako.page.goto(last_link("/confirm-email/"))
    with hanako.page.expect_navigation():
        hanako.page.locator("main button").click()
    hanako.check_usable()
    hanako.click("登録する")
    assert "ご契約を 1 件登録しました。" in hanako.text
    assert link.partition("#")[2] not in str(requested)

    clerk.click("登録の状況")
    clerk.go("/admin/invitations/?standing=joined")
    assert "C1" in clerk.text
    assert "C2" not in clerk.text
