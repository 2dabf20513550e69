"""Names in a PDF are drawn as they are written, or with 〓 for what staff were warned of."""

import json

import pytest
from django.urls import reverse

from billing.contracts.models import Customer
from billing.lifecycle.models import Application
from core import blocks, fonts, pdf
from tests import pdfs
from tests.lifecycle import people

GAIJI = b"\xf0\x40".decode("cp932")  # the first user-defined character, U+E000


def has_a_glyph_for_all(text):
    """PDF/A forbids the box that stands for a missing glyph, so Typst refuses to write one."""
    data = {"title": "x", "language": "ja", "footer": "", "documents": [[blocks.paragraph(text)]]}
    try:
        pdf._compiler().compile(format="pdf", sys_inputs={"data": json.dumps(data)}, pdf_standards="a-2b")
    except Exception as error:
        if "could not be displayed" not in str(error):
            raise
        return False
    return True


@pytest.mark.parametrize(
    "name", ["张伟", "김민준", "髙﨑𠮷", "葛\U000e0100飾", "Nguyễn Thị", "Łukasz Çağrı", "Ольга", "㈱ﾐﾎﾝ①"]
)
def test_a_name_is_drawn_as_it_is_written(name):
    assert fonts.warnings(name) == []
    assert has_a_glyph_for_all(name)
    assert name.replace(" ", "") in pdfs.text_of(pdf.render("x", [blocks.paragraph(name)]))


def test_a_variation_selector_picks_the_other_form_of_its_kanji():
    plain, variant = (
        pdfs.picture(pdf.render("x", [blocks.heading(name, 1)]), dpi=100) for name in ("葛", "葛\U000e0100")
    )
    assert plain.tobytes() != variant.tobytes()


@pytest.mark.parametrize("character", [GAIJI, "😀", "ไ", "\x01"])
def test_what_no_font_has_is_a_geta_mark_in_every_kind_of_block(character):
    name = f"山{character}田"
    content = [
        blocks.letterhead("請求書", [name], ["見本ガス"]),
        blocks.facts([("氏名", name)]),
        blocks.table(["氏名"], [[name]]),
        blocks.bullets([name]),
    ]
    assert pdfs.text_of(pdf.render("x", content)).count("山〓田") == 4


def test_every_character_that_passes_without_a_warning_has_a_glyph():
    """All but the kanji and hangul, which are many, and which the fonts' own tables list."""
    everything = "".join(map(chr, [*range(0x3400), *range(0xE000, 0x10000)]))
    assert has_a_glyph_for_all(" ".join(sorted(set(fonts.as_drawn(everything)))))
    assert not has_a_glyph_for_all("😀")


def warned(response):
    return [str(message) for message in response.context["messages"] if message.level_tag == "warning"]


def test_staff_who_type_a_new_customer_are_warned_of_the_name_and_the_address(world):
    client = people.Clerk(world).client
    form = {
        "number": "C1",
        "name": f"{GAIJI}田 花子",
        "language": "ja",
        "premises-TOTAL_FORMS": 1,
        "premises-INITIAL_FORMS": 0,
        "premises-0-address": "見本市😀荘",
    }
    name, address = warned(client.post(reverse("admin:contracts_customer_add"), form, follow=True))
    assert "（U+E000）があり、「〓田 花子」と印字されます" in name
    assert "（U+1F600）があり、「見本市〓荘」と印字されます" in address
    assert Customer.objects.get().name == f"{GAIJI}田 花子"


@pytest.mark.parametrize(("name", "warnings"), [(f"{GAIJI}田 花子", 1), ("张 花子", 0)])
def test_staff_who_rename_a_customer_are_warned(world, name, warnings):
    path = reverse("admin:rename_customer", args=[world.contract("G1").customer.pk])
    form = {"name": name, "same_person": "on", "reason": "改姓"}
    assert len(warned(people.Clerk(world).client.post(path, form, follow=True))) == warnings
    assert Customer.objects.get().name == name


def test_an_applications_page_warns_before_it_is_accepted(world):
    world.complete_retailers()
    assert not people.Customer(world).apply("kyuden-gas", "2026-12-20", name="見本 花子🌸")
    clerk = people.Clerk(world)
    page = clerk.client.get(reverse("admin:application_page", args=[Application.objects.get().pk]))
    assert "「見本 花子〓」と印字されます" in page.text
    assert "警告があります" in clerk.admit("G1")
    assert not clerk.admit("G1", reason="承諾の後に氏名を直す")
