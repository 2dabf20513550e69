"""The fonts of our PDFs, and what becomes of a character that none of them has."""

import re
from functools import cache
from pathlib import Path

import pylopdf_fonts_jp
import pylopdf_fonts_ko
import pylopdf_fonts_zh_cn
from django.utils.translation import gettext as _

from core.excerpts import first_few

SUBSTITUTE = "〓"  # the geta mark, which Japanese printers set for a character that they lack

# In the order in which document.typ tries them, so that a kanji has its Japanese form if there is one.
FILES = (pylopdf_fonts_jp.sans_path(), pylopdf_fonts_zh_cn.sans_path(), pylopdf_fonts_ko.sans_path())
# Its last font is built into Typst, and is trusted only for the letters of European names, such as Ł and ğ.
# It has ligatures of its own in the private-use area, where an office keeps its 外字.
_EUROPEAN = re.compile(
    "[\u0100-\u021b\u0259\u0386\u0388-\u038a\u038c\u038e-\u03a1\u03a3-\u03ce\u0400-\u045f]"
)
# Spaces, line breaks, joiners, direction marks and variation selectors need no glyph.
_INVISIBLE = re.compile("[\t\n\r\u2000-\u200f\u202f\u2060\ufeff\ufe00-\ufe0f\U000e0100-\U000e01ef]")


@cache
def _characters_of(file: Path) -> frozenset[str]:
    from fontTools.ttLib import TTFont  # slow to import, and few commands need it

    with TTFont(file, lazy=True) as font:
        return frozenset(map(chr, font.getBestCmap()))


def undrawable(text: str) -> list[str]:
    """Each once, in the order of their code points. A font is read only if those before it fall short."""
    if text.isascii() and text.isprintable():
        return []
    missing = set(text)
    for file in FILES:
        missing = {each for each in missing - _characters_of(file) if not _needs_no_file(each)}
        if not missing:
            break
    return sorted(missing)


def _needs_no_file(character: str) -> bool:
    return bool(_INVISIBLE.match(character) or _EUROPEAN.match(character))


def as_drawn(text: str) -> str:
    for character in undrawable(text):
        text = text.replace(character, SUBSTITUTE)
    return text


def warnings(*texts: str) -> list[str]:
    """For staff who enter these texts: one for each that a PDF cannot show as it is."""
    found = []
    for text in texts:
        if missing := undrawable(text):
            codes = first_few(f"U+{ord(character):04X}" for character in missing)
            warning = _(
                "PDF と郵送物に印字できない文字（%(codes)s）があり、「%(drawn)s」と印字されます。外字や絵文字は、通常の文字に置き換えてください。"
            )
            found.append(warning % {"codes": codes, "drawn": as_drawn(text)})
    return found
