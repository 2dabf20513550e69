"""Passkeys and mailed codes, with Chromium's virtual authenticator."""

import re

from django.core import mail

from portal import roles
from tests.browser.conftest import PHONE
from tests.world import PASSWORD


class Device:
    """A fingerprint reader that keeps passkeys."""

    def __init__(self, visitor):
        self.session = visitor.page.context.new_cdp_session(visitor.page)
        self.session.send("WebAuthn.enable")
        options = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True}
        options |= {"hasUserVerification": True, "isUserVerified": True}
        self.id = self.session.send("WebAuthn.addVirtualAuthenticator", {"options": options})

    def knows_the_finger(self, known):
        self.session.send("WebAuthn.setUserVerified", {**self.id, "isUserVerified": known})


def add_passkey(visitor):
    visitor.click("パスキーを登録")
    visitor.fill(password=PASSWORD)
    visitor.submit("password")
    visitor.check_usable()
    visitor.click("追加")
    assert "パスキーを登録しました。" in visitor.text


def sign_out(visitor):
    visitor.go("/settings/")
    visitor.click("ログアウト", within="header")
    visitor.go("/accounts/login/")


def test_a_customer_signs_in_by_mailed_code_and_then_by_passkey_alone(world, visit):
    world.contract("G1")
    email = world.customer("hanako@example.com", "G1").email
    customer = visit(width=PHONE)
    device = Device(customer)
    customer.go("/accounts/login/")
    customer.check_usable()
    customer.click("メールでコードを受け取る")
    customer.check_usable()
    customer.fill(email=email)
    customer.submit("email")
    customer.check_usable()
    customer.fill(code=re.search(r"(?m)^[A-Z0-9-]{6,}$", mail.outbox[-1].body)[0])
    customer.submit("code")
    assert "見本県見本市1-1" in customer.text

    for name in ("ログイン中の端末", "ログインに使うメールアドレス", "パスキーと 2 段階認証"):
        customer.click("設定", within="header")
        customer.click(name)
        customer.check_usable()
    add_passkey(customer)
    sign_out(customer)

    device.knows_the_finger(False)
    customer.page.get_by_role("button", name="パスキーでログイン").click()
    customer.wait_for("パスキーを使えませんでした。もう一度試すか、ほかの方法をお選びください。")
    device.knows_the_finger(True)
    customer.click("パスキーでログイン")
    assert "見本県見本市1-1" in customer.text

    customer.go("/accounts/2fa/")
    customer.click("名前を変える")
    customer.fill(password=PASSWORD)
    customer.submit("password")
    customer.fill(name="花子のスマホ")
    customer.submit("name")
    assert "花子のスマホ" in customer.text
    customer.check_usable()
    customer.click("削除する")
    customer.click("削除")
    assert "花子のスマホ" not in customer.text


def test_a_passkey_is_a_clerks_second_factor_until_it_is_reset(world, visit, settings):
    settings.STAFF_SECOND_FACTOR = True
    user = world.staff("clerk", roles.OPERATOR)
    clerk, early = visit(user), visit(user)
    Device(clerk)
    clerk.go("/accounts/2fa/")
    add_passkey(clerk)
    early.go("/admin/")
    assert "ご本人の確認" in early.text

    sign_out(clerk)
    clerk.sign_in(user.email)
    clerk.check_usable()
    clerk.click("パスキーを使う")
    assert "対応を待っているもの" in clerk.text
    sign_out(clerk)
    clerk.click("パスキーでログイン")
    assert "対応を待っているもの" in clerk.text

    sign_out(clerk)
    world.run("reset_second_factor", user.email, "--reason", "紛失")
    clerk.click("パスキーでログイン")
    clerk.go("/admin/")
    assert "/accounts/login/" in clerk.page.url
