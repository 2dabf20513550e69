import io

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from core import branding, colours
from core.models import AuditEntry, Brand

POLICY = {"code": "privacy", "title": "個人情報の扱い", "body": "**大切に** <b>扱います</b>", "position": 1}


def image(kind="PNG", size=(40, 20)):
    made = io.BytesIO()
    Image.new("RGB", size, "orange").save(made, kind)
    return made.getvalue()


@pytest.fixture
def admin(world, client):
    client.force_login(world.staff("boss"))
    return client


def save(admin, logo=None, **fields):
    files = {"logo_file": SimpleUploadedFile("logo.png", logo, "image/png")} if logo else {}
    return admin.post("/admin/brand/", fields | files)


def test_the_name_and_contacts_reach_pages_the_admin_and_mail(admin, django_capture_on_commit_callbacks):
    assert "| Kenshin</title>" in admin.get("/plans/").text
    save(admin, name="あおば<電力>", name_en="Aoba Power", phone="0120-000-000", hours="平日")
    page = admin.get("/plans/").text
    assert "| あおば&lt;電力&gt;</title>" in page
    assert "0120-000-000 (平日)" in page
    assert "あおば&lt;電力&gt; 管理画面" in admin.get("/admin/tariffs/plan/").text
    with django_capture_on_commit_callbacks(execute=True):
        assert admin.post("/admin/mail/test/", follow=True).status_code == 200
    (sent,) = mail.outbox
    assert (sent.to, sent.subject) == (["boss@example.com"], "[あおば<電力>] テストメール")
    assert sent.body.endswith("あおば<電力>\n0120-000-000 (平日)\n")
    assert AuditEntry.objects.get(subject_type="core.brand").changes["サイトの名前"] == ["", "あおば<電力>"]
    admin.cookies["django_language"] = "en"
    assert "| Aoba Power</title>" in admin.get("/plans/").text


def test_the_brand_is_read_once(db, django_assert_num_queries):
    branding.current()
    with django_assert_num_queries(0):
        branding.current()


def test_a_logo_is_served_as_what_it_is_until_it_is_removed(admin):
    save(admin, image("WEBP"))
    save(admin, name="あおば")
    url = f"/brand/logo?v={Brand.objects.get().logo_digest}"
    assert url in admin.get("/plans/").text
    served = admin.get(url)
    assert (served.content, served["Content-Type"]) == (image("WEBP"), "image/webp")
    assert (served["X-Content-Type-Options"], served["Cache-Control"]) == ("nosniff", "max-age=31536000")
    save(admin, remove_logo="on")
    assert admin.get(url).status_code == 404


def test_a_bad_logo_or_colour_is_refused_with_its_cause(admin):
    for logo, cause in (
        (b'<svg xmlns="http://www.w3.org/2000/svg"/>', "画像として読めません"),
        (image("GIF"), "画像として読めません"),
        (image()[:60], "画像として読めません"),
        (image(size=(2001, 1)), "ピクセルまでです"),
        (image() + bytes(512_000), "KB までです"),
    ):
        assert cause in save(admin, logo, name="あおば").text
    assert "の形で入力してください" in save(admin, colour="red;}").text
    assert not Brand.objects.exists()


def test_a_light_colour_is_darkened_until_it_can_be_read(admin):
    # The ground's luminance is 0.815, so text may have 0.865 / 4.5 - 0.05 = 0.142: grey #696969 has 0.141.
    assert colours.readable("#696969") == "#696969"
    assert "#666666" <= colours.readable("#ffffff") <= "#696969"
    save(admin, colour="#6a6a6a")  # 106 x 0.98 = 103, which is 0x67
    assert "/brand/colour.css?v=6a6a6a" in admin.get("/plans/").text
    assert "--brand: #676767;" in admin.get("/brand/colour.css?v=6a6a6a").text


def test_a_policy_page_is_linked_from_the_footer_while_it_is_public(admin):
    add = "/admin/core/policypage/add/"
    admin.get("/plans/")
    assert "ここでは使えません" in admin.post(add, POLICY | {"body": "{{料金表}}"}).text
    admin.post(add, POLICY | {"is_public": "on"})
    admin.post(add, POLICY | {"code": "terms"})
    page = admin.get("/policies/privacy/").text
    assert "<strong>大切に</strong> &lt;b&gt;扱います" in page
    assert 'href="/policies/privacy/"' in page
    assert "/policies/terms/" not in page
    assert admin.get("/policies/terms/").status_code == 404
