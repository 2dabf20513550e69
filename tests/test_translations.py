import gettext
import re
import shutil
from pathlib import Path

import allauth
import pytest
from django.utils import translation

from tools import messages
from tools.messages import Key

CATALOGUE = messages.ROOT / "locale/en/LC_MESSAGES/django.po"
JAPANESE = re.compile(r"[\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]+")
PLACEHOLDER = re.compile(r"%(?:\(\w+\))?.?|\{\w*\}")

MAY_BE_JAPANESE = re.compile(
    r"""
      \{%\s*translate\b.*?%\}
    | \{%\s*blocktranslate\b.*?\{%\s*endblocktranslate\s*%\}
    | \b_\("[^"]*"\)
    | \{\#.*?\#\}
    | <(\w+)\b[^<>]*\blang="ja"[^<>]*>.*?</\1>
    | \{\{\ label\ \}\}：\{\{\ value\b[^}]*\}\}  # the details of a legal notice, which are Japanese on both sides
    """,
    re.VERBOSE | re.DOTALL,
)


@pytest.fixture(scope="module")
def entries():
    return {Key.of(entry.id, entry.context): entry for entry in messages.read(CATALOGUE) if entry.id}


def forms(entry):
    return [entry.string] if isinstance(entry.string, str) else entry.string


def test_the_catalogue_holds_just_the_messages_in_use(entries):
    used = messages.used()
    assert {"missing": used - set(entries), "stale": set(entries) - used} == {
        "missing": set(),
        "stale": set(),
    }, "run `make messages`"
    assert not messages.read(CATALOGUE).obsolete


def test_every_message_has_a_finished_translation(entries):
    assert [
        key for key, entry in entries.items() if entry.fuzzy or not all(map(str.strip, forms(entry)))
    ] == []


def test_a_translation_has_the_placeholders_of_its_message(entries):
    assert [
        (key.id, form)
        for key, entry in entries.items()
        for form in forms(entry)
        if set(PLACEHOLDER.findall(form)) != set(PLACEHOLDER.findall(key.id))
    ] == []


def test_no_japanese_is_left_in_a_translation(entries):
    assert [form for entry in entries.values() for form in forms(entry) if JAPANESE.search(form)] == []


def test_a_label_that_is_glued_to_its_value_ends_in_a_space(entries):
    labels = [entry.string for key, entry in entries.items() if key.id.endswith("：")]
    assert labels
    assert [label for label in labels if not label.endswith(": ")] == []


@pytest.mark.parametrize("language", ["ja", "en"])
def test_django_gives_each_message_in_the_active_language(entries, language):
    with translation.override(language):
        given = {
            key: translation.pgettext(key.context, key.id) if key.context else translation.gettext(key.id)
            for key in entries
            if not key.plural
        }
    wanted = {key: key.id if language == "ja" else entries[key].string for key in given}
    assert given == wanted, "run `make messages`"


@pytest.mark.parametrize(("language", "words"), [("ja", "パスキーを使う"), ("en", "Use a passkey")])
def test_each_message_of_allauths_that_we_reword_is_one_that_it_has(language, words):
    ours = messages.read(messages.ROOT / f"locale/allauth/{language}/LC_MESSAGES/django.po")
    theirs = gettext.translation("django", Path(allauth.__file__).parent / "locale", ["ja"])
    assert [entry.id for entry in ours if entry.id and theirs.gettext(entry.id) == entry.id] == []
    with translation.override(language):
        assert translation.gettext("Use a security key") == words


def test_customer_templates_and_mail_have_no_japanese_outside_translate_tags():
    folder = messages.ROOT / "templates"
    found = {
        str(path.relative_to(folder)): JAPANESE.findall(MAY_BE_JAPANESE.sub("", path.read_text("utf-8")))
        for path in messages.templates()
        if not path.is_relative_to(folder / "admin")
    }
    assert {"portal/home.html", "mail/statement.txt"} <= set(found)
    assert {name: words for name, words in found.items() if words} == {}


def test_messages_are_found_in_python_in_f_strings_and_in_templates(tmp_path):
    for name, text in {
        "core/a.py": """_("一" "二"); gettext_lazy("三"); pgettext("tab", "三"); f"{_('四')}"; _(name); "五"\n"""
        'ngettext("六", "七", 2)\n',
        "templates/a.html": '    <p>\n  {% translate "八" context "list" %}\n {% blocktranslate %}{{ n }}%九{% endblocktranslate %}',
        "templates/mail/a.txt": "It's {% translate '十' %}",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    assert messages.used(tmp_path) == {
        *map(Key, ("一二", "三", "四", "%(n)s%%九", "十")),
        Key("三", "tab"),
        Key("六", plural="七"),
        Key("八", "list"),
    }


def test_updating_keeps_translations_adds_new_messages_drops_old_ones_and_compiles(tmp_path):
    path = shutil.copyfile(CATALOGUE, tmp_path / "django.po")
    new = [Key("一", plural="二"), Key('新しい"\n文')]
    assert messages.update(path, {Key("ガス"), *new}) == new
    assert [entry.id for entry in messages.read(path) if entry.id] == ["ガス", ("一", "二"), '新しい"\n文']
    with path.with_suffix(".mo").open("rb") as mo:
        compiled = gettext.GNUTranslations(mo)
    assert [compiled.gettext(text) for text in ("ガス", "電気", new[1].id)] == ["Gas", "電気", new[1].id]

    written = path.read_bytes()
    assert messages.update(path, {Key("ガス"), *new}) == new
    assert path.read_bytes() == written
