"""A lost authenticator, a leaver, and a customer locked out of their mailbox."""

from allauth.mfa.models import Authenticator
from django.contrib.auth.models import Group, Permission

from billing.contracts.models import Customer
from core.models import AuditEntry, User
from portal import roles
from tests.sign_in.people import ENROL, Browser, api_status, mail_to, subjects

CHECKED = {"identified": "on", "reason": "本人に対面で確認"}
NEW = "new@example.com"


def audited(action):
    return list(AuditEntry.objects.filter(action=action).values_list("actor", "subject", "reason"))


def test_after_a_reset_a_clerk_must_enrol_again(clerk, root):
    token, old_code = clerk.browser.make_token(), clerk.browser.recovery_codes()[0]
    path = f"/admin/logins/{clerk.user.pk}/reset-second-factor/"
    assert path in root.browser.get(f"/admin/core/user/{clerk.user.pk}/change/").text
    assert root.browser.post(path, CHECKED).status_code == 302
    assert "設定されていません" in root.browser.post(path, CHECKED).text
    assert audited("2 段階認証のリセット") == [("root@example.com", "clerk@example.com", "本人に対面で確認")]
    assert subjects(clerk.user.email)[-1] == "2 段階認証をリセットしました"
    assert not clerk.browser.is_signed_in

    browser = Browser().sign_in(clerk.user.email)
    assert browser.get("/admin/").url == ENROL
    browser.enrol()
    assert (browser.lands_on("/admin/"), api_status(token)) == ("/admin/", 401)
    assert old_code not in browser.recovery_codes()


def test_the_mailbox_on_a_lost_phone_cannot_enrol_in_its_owners_place(clerk, root):
    email = clerk.user.email
    earlier_link = Browser().ask_for_reset(email)
    root.browser.post(f"/admin/logins/{clerk.user.pk}/reset-second-factor/", CHECKED)
    assert not Browser().follow_reset(earlier_link, "another passphrase")
    assert (Browser().ask_for_reset(email), Browser().ask_for_code(email)) == (None, None)
    Browser().sign_in(email).enrol()
    assert Browser().ask_for_reset(email)


def test_a_new_member_of_staff_can_choose_their_first_password_by_mail(world):
    email = world.staff("new", roles.SUPPORT).email
    assert Browser().follow_reset(Browser().ask_for_reset(email), "another passphrase")


def test_the_only_superuser_is_reset_from_the_command_line(world, root):
    assert (
        "自分のアカウント"
        in root.browser.post(f"/admin/logins/{root.user.pk}/reset-second-factor/", CHECKED).text
    )
    assert (
        "nobody@"
        in world.run("reset_second_factor", "nobody@example.com", "--reason", "紛失", fails=True).err
    )
    world.run("reset_second_factor", "Root@example.com", "--reason", "紛失")
    ((actor, subject, reason),) = audited("2 段階認証のリセット")
    assert (actor.split()[:2], subject, reason) == (
        ["kenshin", "reset_second_factor"],
        "root@example.com",
        "紛失",
    )
    assert Browser().sign_in(root.user.email).get("/admin/").url == ENROL


def test_a_clerk_resets_a_customers_factor_but_not_a_colleagues(hanako, clerk, root):
    Browser().sign_in(hanako.email).enrol()
    assert f"/admin/logins/{hanako.pk}/" in clerk.browser.get("/admin/contract/G1/", follow=True).text
    clerk.browser.post(f"/admin/logins/{hanako.pk}/reset-second-factor/", CHECKED)
    assert Browser().sign_in(hanako.email).is_signed_in
    assert Browser().ask_for_reset(hanako.email)

    form = {**CHECKED, "email": NEW, "email_again": NEW}
    for page in ("", "reset-second-factor/", "new-mailbox/", "leaver/"):
        assert clerk.browser.get(f"/admin/logins/{root.user.pk}/{page}").status_code == 403
        assert clerk.browser.post(f"/admin/logins/{root.user.pk}/{page}", form).status_code == 403


def test_a_leaver_keeps_nothing_even_if_the_login_is_enabled_again(clerk, root):
    token = clerk.browser.make_token()
    clerk.user.user_permissions.add(Permission.objects.get(codename="view_user"))
    path = f"/admin/logins/{clerk.user.pk}/leaver/"
    assert "夜間の取込" in root.browser.get(path).text
    assert root.browser.post(path, {"reason": "12 月末で退職"}).status_code == 302
    assert "担当者のアカウントではありません" in root.browser.post(path, {"reason": "もう一度"}).text
    assert audited("退職の手続き") == [("root@example.com", "clerk@example.com", "12 月末で退職")]
    assert AuditEntry.objects.get(action="退職の手続き").changes["グループ"] == [roles.OPERATOR, ""]
    assert Browser().ask_for_reset(clerk.user.email) is None

    User.objects.filter(pk=clerk.user.pk).update(is_active=True)
    user = User.objects.get(pk=clerk.user.pk)
    assert (user.is_staff, user.get_all_permissions(), Authenticator.objects.filter(user=user).count()) == (
        False,
        set(),
        0,
    )
    assert (clerk.browser.is_signed_in, api_status(token)) == (False, 401)
    assert not Browser().sign_in(user.email).is_signed_in


def test_a_customer_locked_out_of_their_mailbox_gets_back_in_and_whoever_has_it_does_not(hanako, clerk):
    intruder = Browser().sign_in(hanako.email)
    path = f"/admin/logins/{hanako.pk}/new-mailbox/"
    for first, second, cause in [
        (NEW, "mew@example.com", "2 つのメールアドレスが違います"),
        (clerk.user.email, clerk.user.email, "ほかのアカウントで使われています"),
        (hanako.email, hanako.email, "いまのメールアドレスと同じです"),
    ]:
        assert cause in clerk.browser.post(path, {**CHECKED, "email": first, "email_again": second}).text
    assert (
        clerk.browser.post(path, {**CHECKED, "email": "New@example.com", "email_again": NEW}).status_code
        == 302
    )

    assert audited("ログインの復旧") == [("clerk@example.com", "hanako@example.com", "本人に対面で確認")]
    assert subjects(hanako.email) == ["メールアドレスが変更されました"]
    assert "/accounts/password/reset/" in mail_to(NEW)[-1].body
    assert (intruder.is_signed_in, Browser().sign_in(NEW).is_signed_in) == (False, False)
    Browser().follow_reset(Browser().ask_for_reset(NEW), "another passphrase")
    assert Browser().sign_in(NEW, "another passphrase").get("/contracts/G1/").status_code == 200
    assert Customer.objects.get().email == NEW


def test_whoever_may_edit_logins_cannot_promote_anyone_or_touch_staff(hanako, clerk, root):
    clerk.user.user_permissions.set(Permission.objects.filter(codename__in=["change_user", "change_group"]))
    form = {"email": hanako.email, "name": "花子", "is_active": "on", "change_reason": "試し"}
    clerk.browser.post(
        f"/admin/core/user/{hanako.pk}/change/", {**form, "is_staff": "on", "is_superuser": "on"}
    )
    assert User.objects.values_list("name", "is_staff", "is_superuser").get(pk=hanako.pk) == (
        "花子",
        False,
        False,
    )
    paths = [
        f"/admin/core/user/{clerk.user.pk}/change/",
        f"/admin/core/user/{root.user.pk}/password/",
        f"/admin/logins/{root.user.pk}/leaver/",
        f"/admin/auth/group/{Group.objects.get(name=roles.OPERATOR).pk}/change/",
    ]
    assert [clerk.browser.post(path, form).status_code for path in paths] == [403] * 4
